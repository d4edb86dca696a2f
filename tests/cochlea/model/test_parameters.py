from dataclasses import fields

import numpy as np
import pytest

import cochlea
from cochlea import HairCell, Parameters, simulate, stimuli
from tests.signals import relative_error

TONE = stimuli.tone(1000, duration=0.05)
CHANGES = [
    {"mode": "linear"},
    {"mode": "passive"},
    {"outer_hair_cells": 0.5},
    {"outer_hair_cells": np.linspace(1, 0, 251)},
    {"model_rate": 48_000},
    {"hair_cell": HairCell.fibre("high")},
    *({"hair_cell": HairCell(**{each.name: 2 * each.default})} for each in fields(HairCell)),
]


def peak_db(frequency, parameters=None):
    tone = stimuli.tone(frequency, level=-20, duration=0.15)
    drive = simulate(tone, parameters, outputs="drive", output_rate=50_000).drive
    return 20 * np.log10(drive[4000:7000].std(axis=0).max())


@pytest.mark.parametrize("change", CHANGES)
def test_each_parameter_changes_the_output(change):
    changed = simulate(TONE, Parameters(**change)).firing_rate
    assert relative_error(changed, simulate(TONE).firing_rate) > 0.01


@pytest.mark.parametrize("mode", ["linear", "passive"])
def test_the_linear_modes_are_linear(mode):
    soft, loud = (
        simulate(TONE.at_level(level), Parameters(mode=mode), outputs="drive").drive
        for level in (20, 80)
    )
    assert relative_error(loud, 1000 * soft) < 1e-3


def test_an_audiogram_raises_the_thresholds_by_its_losses(tmp_path):
    losses = {500: 0, 1000: 5, 2000: 10, 4000: 40, 8000: 20}
    rows = "".join(f"{frequency};{loss},0\n" for frequency, loss in losses.items())
    (tmp_path / "left.csv").write_text("Frequency;Loss\n" + rows)
    damaged = Parameters(outer_hair_cells=cochlea.outer_hair_cells_for(tmp_path / "left.csv"))
    found = {frequency: peak_db(frequency) - peak_db(frequency, damaged) for frequency in losses}
    assert found == pytest.approx(losses, abs=3)


def test_a_loss_beyond_the_outer_hair_cells_is_reported():
    with pytest.warns(cochlea.CochleaWarning, match="for 90 at 4000 Hz"):
        cochlea.outer_hair_cells_for({4000: 90})


def test_an_ear_that_oscillates_is_not_passed_over():
    step = np.arange(251) > 90
    with pytest.warns(cochlea.CochleaWarning, match="oscillates"):
        cochlea.Ear(Parameters(outer_hair_cells=step * 1.0))
    with pytest.raises(cochlea.CochleaError, match="without bound"):
        cochlea.Ear(Parameters(outer_hair_cells=step * 1.0, mode="linear"))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Parameters(mode="active"),
        lambda: Parameters(outer_hair_cells=1.1),
        lambda: Parameters(outer_hair_cells=[1, 1]),
        lambda: Parameters(model_rate=15_999),
        lambda: Parameters(hair_cell=HairCell(loss=1e6)),
        lambda: HairCell(pool=0),
        lambda: HairCell.fibre("high", colour=1),
        lambda: cochlea.outer_hair_cells_for({4: 40}),
    ],
)
def test_impossible_ears_are_refused(make):
    with pytest.raises(cochlea.CochleaError, match="must be"):
        make()


def test_stereo_gives_two_independent_ears():
    left, right = stimuli.tone(500, rate=44_100), stimuli.white_noise(rate=44_100)
    both = simulate(cochlea.Sound(np.stack([left.pascals, right.pascals], axis=1), 44_100))
    assert both.transmitter.shape == (2000, 251, 2)
    np.testing.assert_array_equal(both.ear(0).transmitter, simulate(left).transmitter)
    np.testing.assert_array_equal(both.ear(1).transmitter, simulate(right).transmitter)


def test_what_cannot_fit_is_refused_with_options_that_do(monkeypatch):
    monkeypatch.setattr("cochlea.support.memory.usable_bytes", lambda: 100.4e6)
    with pytest.raises(MemoryError, match="at most 1000 Hz, or at most 25 sections"):
        simulate(stimuli.silence(100, rate=1000))
