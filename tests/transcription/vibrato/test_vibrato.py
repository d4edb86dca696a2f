import numpy as np
import pytest

from cochlea import CochleaError, Sound
from tests.signals import played
from transcription import fit_vibrato, transcribe

RATE = 11_025


def tone(f0, rate, deviation, phase=1.0, count=2048):
    turns = 2 * np.pi * np.arange(count) / RATE
    angle = f0 * turns + deviation / rate * np.sin(rate * turns + phase)
    return 3 * np.cos(angle + 1) + 2 * np.cos(2 * angle + 4) + np.cos(3 * angle)


@pytest.mark.parametrize("f0", [131, 440])
@pytest.mark.parametrize(("rate", "cents"), [(4, 150), (5.5, 20), (6, 130), (7, 60), (9, 80)])
def test_vibrato_is_measured_and_never_splits_a_note(f0, rate, cents):
    sound = Sound(tone(f0, rate, f0 * cents / 1731, count=2 * RATE), RATE)
    (note,) = transcribe(sound).notes
    assert note.frequency == pytest.approx(f0, rel=0.012)
    assert note.vibrato_rate == pytest.approx(rate, abs=0.15)
    assert note.vibrato_extent == pytest.approx(cents, rel=0.2)


def test_a_trill_stays_notes():
    trill = [(0.2 + n / 8, 0.2 + (n + 1) / 8, 67 + 2 * (n % 2)) for n in range(10)]
    assert [round(note.pitch) for note in transcribe(played(trill)).notes] == [67, 69] * 5


def test_a_steady_note_has_none_and_a_short_one_is_not_judged():
    steady, short = transcribe(played([(0.1, 1.1, 60), (1.3, 1.5, 64)])).notes
    assert (steady.vibrato_rate, steady.vibrato_extent) == (0, 0)
    assert short.vibrato_rate is short.vibrato_extent is None


@pytest.mark.parametrize("method", ["least-squares", "bayes"])
@pytest.mark.parametrize(("f0", "rate", "deviation"), [(250, 5, 15), (1000, 9, 5)])
def test_the_model_is_recovered(method, f0, rate, deviation):
    fit = fit_vibrato(Sound(tone(f0, rate, deviation), RATE), method=method)
    assert fit.f0 == pytest.approx(f0, rel=2e-4)
    assert (fit.rate, fit.deviation) == pytest.approx((rate, deviation), rel=0.02)
    assert fit.amplitudes == pytest.approx([1, 2 / 3, 1 / 3, 0, 0][: len(fit.amplitudes)], abs=0.02)
    assert fit.explained > 0.99 and bool(fit.intervals) == (method == "bayes")


def test_intervals_hold_the_truth_as_often_as_they_claim():
    random, inside = np.random.default_rng(0), []
    for _ in range(25):
        truth = dict(
            zip(("f0", "rate", "deviation"), random.uniform([200, 5, 5], [400, 8, 12]), strict=True)
        )
        noisy = Sound(tone(*truth.values(), count=1500) + random.standard_normal(1500), RATE)
        fit = fit_vibrato(noisy, method="bayes", partials=3, near=truth["f0"], credibility=0.6)
        inside += [fit.intervals[n][0] < value < fit.intervals[n][1] for n, value in truth.items()]
    assert 0.4 < np.mean(inside) < 0.8


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (np.zeros(4000), {}, "silent"),
        (np.random.default_rng(0).standard_normal(4000), {}, "no pitch"),
        (tone(250, 5, 5), {"end": 9}, "end"),
        (tone(250, 5, 5), {"start": 0.17}, "stretch"),
        (tone(250, 5, 5), {"near": 9000}, "pitch"),
        (tone(250, 5, 5), {"method": "guess"}, "method"),
    ],
)
def test_what_cannot_be_fitted_is_refused(samples, options, cause):
    with pytest.raises(CochleaError, match=cause):
        fit_vibrato(Sound(samples, RATE), **options)
