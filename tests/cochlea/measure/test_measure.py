"""The expected tables were measured on Baumgarte's own program."""

import numpy as np
import pytest
from pytest import approx

from cochlea import HairCell, Parameters, measure
from cochlea.measure.probing import FREQUENCIES_HZ, best_section


def test_places():
    sections = [best_section(frequency) for frequency in FREQUENCIES_HZ]
    assert sections == [29, 53, 91, 137, 181, 217]
    best = measure.place_frequency().model["model"]
    assert best[np.array(sections) - 1] == approx(FREQUENCIES_HZ, rel=0.02)


def test_sharpness():
    result = measure.sharpness()
    assert result.model["Q_ERB"] == approx([3.7, 5.2, 6.7, 7.3, 7.3, 6.9], abs=0.1)
    assert result.model["passive"] == approx([2.3, 2.3, 2.2, 2.3, 2.5, 2.6], abs=0.1)
    glasberg, shera = result.published.values()
    assert glasberg[1:] == approx([6.4, 7.5, 8.3, 8.8, 9.0], abs=0.06)
    assert shera[1:] == approx([10.3, 12.7, 15.6, 19.2, 23.7], abs=0.06)


def test_gain():
    model = measure.gain().model
    assert model["basilar"] == approx([35.3, 35.6, 39.8, 40.2, 37.7, 34.3], abs=0.2)
    assert model["drive"] == approx([61.8, 62.3, 66.7, 67.5, 65.7, 62.9], abs=0.2)


def test_group_delay():
    assert measure.group_delay().model["model"] == approx([14.4, 10.2, 6.3, 3.2, 1.5, 0.7], abs=0.1)


def test_level_growth_and_compression():
    growth = measure.level_growth().model["4000 Hz"][::2]
    assert growth == approx([-45.2, -25.7, -9.1, 2.2, 10.2, 16.2, 21.3], abs=0.3)
    ranges = [(slopes.min(), slopes.max()) for slopes in measure.compression().model.values()]
    assert np.ravel(ranges) == approx([0.37, 0.48, 0.29, 0.36, 0.26, 0.30], abs=0.01)


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (48_000, [-43.8, -50.9, -70.5]),
        (96_000, [-46.9, -45.2, -50.0]),
        (400_000, [-49.8, -46.6, -45.3]),
    ],
)
def test_gain_by_model_rate(rate, expected):
    from cochlea.measure.probing import steady_response

    ear = Parameters(model_rate=rate)
    found = [
        steady_response(ear, [(f, -20)], "drive", None).std(axis=0).max()
        for f in (1000, 4000, 8000)
    ]
    assert 20 * np.log10(found) == approx(expected, abs=0.3)


def test_suppression():
    model = measure.suppression().model
    assert model["1000 Hz"] == approx([0.0, -0.1, -0.6, -4.2, -13.2, -24.1], abs=0.2)
    assert model["2400 Hz"] == approx([-0.1, -0.7, -8.3, -16.9, -26.8, -35.9], abs=0.2)
    assert model["4800 Hz"] == approx([-6.9, -9.7, -13.4, -18.1, -23.5, -29.5], abs=0.2)


def test_distortion():
    faint, loud = measure.distortion().model.values()
    assert faint == approx([-31.5, -27.2, -22.3], abs=0.3)
    assert loud == approx([-40.8, -46.9, -36.8], abs=0.3)


def test_tuning_curves_have_their_tips_in_place():
    result = measure.tuning_curves()
    tips = [result.x[np.nanargmin(curve)] for curve in result.model.values()]
    assert tips == [500, 1000, 2000, 4000]


def test_damage_raises_thresholds_by_the_gain_that_is_lost():
    healthy, damaged = Parameters(), Parameters(outer_hair_cells=0.7)
    before, after = (measure.threshold(ear).model["model"][4] for ear in (healthy, damaged))
    lost = measure.gain(healthy).model["drive"][2] - measure.gain(damaged).model["drive"][2]
    assert lost > 10 and after - before == approx(lost, abs=2)


def test_the_high_spontaneous_fibre_saturates_sooner():
    medium, high = (
        measure.rate_level(Parameters(hair_cell=HairCell.fibre(kind))).findings
        for kind in ("medium", "high")
    )
    assert high["saturation"].value < medium["saturation"].value - 30


def test_adaptation_recovery_and_phase_locking():
    findings = measure.adaptation().findings
    assert 1 < findings["rapid 90"].value < 13 and 55 < findings["short 90"].value < 130
    recovery = measure.forward_masking().model["model"]
    assert (np.diff(recovery) > 0).all() and recovery[0] < 80 < 95 < recovery[-1] < 100
    assert measure.vector_strength().model["model"][[2, 6]] == approx([0.64, 0.22], abs=0.02)


def test_a_passive_ear_has_a_whole_report_and_no_nonlinearity():
    report = measure.report(Parameters(mode="passive"))
    assert np.isnan(list(report["distortion"].model.values())).all()
    assert np.ravel(list(report["compression"].model.values())) == approx(1, abs=0.01)
    assert all(result.title in result.table() for result in report.values())
