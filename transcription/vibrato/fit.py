"""Fitting the harmonic model to the samples of one tone."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import soxr

from cochlea import Sound
from cochlea.support.errors import require_number
from transcription.frames import Floats
from transcription.vibrato.model import Tone, demodulated_phase, first_guess, tried_rates
from transcription.vibrato.posterior import posterior_draws
from transcription.vibrato.spectral import fit_spectra

Estimator = Literal["least-squares", "bayes"]
LEAST_CYCLES = 8  # the excerpt must hold this many periods of the fundamental
HEADROOM = 1.15  # partials stay this factor below half the sampling rate, to leave room for vibrato
WORKING_RATE_HZ = 11_025


@dataclass(frozen=True)
class VibratoFit:
    """The tone with vibrato that `fit_vibrato` found.

    Its frequency swings about `f0` by `deviation` each way, `rate` times a second. All three are
    in Hz; `extent` is the deviation in cents. `amplitudes` are the partials' peak heights, the
    strongest being 1. `explained` is the share of the sound's power that the model accounts for;
    a value far below 1 means a poor fit. `intervals` has the credible interval of "f0", "rate",
    "deviation" and "extent", and is empty for least squares.
    """

    f0: float
    rate: float
    deviation: float
    extent: float
    amplitudes: tuple[float, ...]
    explained: float
    intervals: dict[str, tuple[float, float]]


def fit_tone(
    excerpt: Sound, method: Estimator, partials: int, near: float, tail: float
) -> VibratoFit:
    """Fit the model near the pitch `near` (Hz). `tail` is the probability beyond each bound."""
    highest = excerpt.rate / 2 / HEADROOM
    near = require_number("the pitch", near, LEAST_CYCLES / excerpt.duration, highest, "Hz")
    partials = min(partials, int(highest / near))
    # Resampling keeps white noise white only well below the new rate's limit.
    rate = min(excerpt.rate, max(WORKING_RATE_HZ, 2.3 * HEADROOM * near * partials))
    samples = (
        excerpt.pascals
        if rate == excerpt.rate
        else soxr.resample(excerpt.pascals, excerpt.rate, rate)
    )
    tone = Tone((samples - samples.mean()) / samples.std(), rate, partials)

    phase, trust = demodulated_phase(tone, near)
    if method == "bayes":
        rates, shapes = posterior_draws(tone, phase, trust)
        draws = _named_quantities(rates, shapes.T)
        values = {name: float(np.median(each)) for name, each in draws.items()}
        bounds = {name: np.quantile(each, [tail, 1 - tail]) for name, each in draws.items()}
        typical = np.abs(rates - values["rate"]) <= np.quantile(
            np.abs(rates - values["rate"]), 0.02
        )
        vibrato_hz, shape = rates[typical].mean(), shapes[typical].mean(axis=0)
    else:
        guesses = [(each, *first_guess(tone, each, phase, trust)) for each in tried_rates(tone)]
        vibrato_hz, shape = fit_spectra(tone, *min(guesses, key=lambda guess: guess[2])[:2])
        values, bounds = (
            {name: float(each) for name, each in _named_quantities(vibrato_hz, shape).items()},
            {},
        )

    basis = tone.waves(tone.phase_terms(vibrato_hz) @ shape).view(float)
    heights = np.linalg.lstsq(basis, tone.samples)[0]
    amplitudes = np.abs(heights.view(complex))
    return VibratoFit(
        **values,
        amplitudes=tuple((amplitudes / amplitudes.max()).tolist()),
        explained=float(1 - np.var(tone.samples - basis @ heights)),
        intervals={name: (float(low), float(high)) for name, (low, high) in bounds.items()},
    )


def _named_quantities(rate: Floats | float, shape: Floats) -> dict[str, Floats]:
    deviation = np.hypot(shape[1], shape[2])
    extent = 1200 / np.log(2) * deviation / shape[0]
    return {"f0": shape[0], "rate": np.asarray(rate), "deviation": deviation, "extent": extent}
