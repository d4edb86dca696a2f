"""Fitting the harmonic model to a stretch of sound."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import soxr

from cochlea import Sound
from cochlea.errors import ParameterError, require_choice, require_integer, require_number
from transcription.frames import Floats
from transcription.pipeline import transcribe
from transcription.sources import Part, Source, recording_of
from transcription.vibrato.model import Stretch, demodulated_phase, first_guess, tried_rates
from transcription.vibrato.posterior import posterior_draws
from transcription.vibrato.spectral import fit_spectra

Estimator = Literal["least-squares", "bayes"]
SHORTEST_S, LONGEST_S = 0.04, 3.0  # no singer holds one rate for longer
LEAST_CYCLES = 8
MOST_PARTIALS = 12
HEADROOM = 1.15  # of the highest partial below half the sampling rate, for the vibrato's swing
WORKING_RATE_HZ = 11_025


@dataclass(frozen=True)
class VibratoFit:
    """A tone whose frequency swings about `f0` by `deviation` each way, `rate` times a second.

    All three are in Hz; `extent` is the deviation in cents. `amplitudes` are the partials' peak
    heights, the strongest being 1. `explained` is the share of the sound's power that the model
    accounts for: far below 1, it does not fit. `intervals` has the credible interval of "f0",
    "rate", "deviation" and "extent", and is empty for least squares.
    """

    f0: float
    rate: float
    deviation: float
    extent: float
    amplitudes: tuple[float, ...]
    explained: float
    intervals: dict[str, tuple[float, float]]


def fit_vibrato(
    source: Source,
    *,
    start: float = 0.0,
    end: float | None = None,
    method: Estimator = "least-squares",
    partials: int = 5,
    near: float | None = None,
    credibility: float = 0.95,
) -> VibratoFit:
    """Fit one steady tone with vibrato to a recording from `start` to `end` (s; 0.04 to 3 long).

    `method` is "least-squares" between periodograms, or "bayes" for the posterior's medians and
    its central intervals of `credibility`. `near` is the pitch in Hz, roughly; without it the
    ear finds one. The rate is sought from 2 to 12 Hz.

    >>> time = np.arange(4000) / 8000
    >>> phase = 2 * np.pi * 330 * time + 8 / 6 * np.sin(2 * np.pi * 6 * time)
    >>> fit = fit_vibrato(Sound(np.sin(phase) + 0.5 * np.sin(2 * phase), 8000))
    >>> round(fit.f0, 1), round(fit.rate, 1), round(fit.deviation, 1)
    (330.0, 6.0, 8.0)
    """
    require_choice("method", method, get_args(Estimator))
    partials = require_integer("partials", partials, 1, MOST_PARTIALS)
    tail = (1 - require_number("credibility", credibility, 0, 0.999, above=True)) / 2
    excerpt = _excerpt(source, start, end)
    highest = excerpt.rate / 2 / HEADROOM
    near = _heard_pitch(excerpt) if near is None else near
    near = require_number("the pitch", near, LEAST_CYCLES / excerpt.duration, highest, "Hz")
    partials = min(partials, int(highest / near))
    # Resampling keeps white noise white only well below the new rate's limit.
    rate = min(excerpt.rate, max(WORKING_RATE_HZ, 2.3 * HEADROOM * near * partials))
    samples = (
        excerpt.pascals
        if rate == excerpt.rate
        else soxr.resample(excerpt.pascals, excerpt.rate, rate)
    )
    stretch = Stretch((samples - samples.mean()) / samples.std(), rate, partials)

    phase, trust = demodulated_phase(stretch, near)
    if method == "bayes":
        rates, shapes = posterior_draws(stretch, phase, trust)
        draws = _named(rates, shapes.T)
        values = {name: float(np.median(each)) for name, each in draws.items()}
        bounds = {name: np.quantile(each, [tail, 1 - tail]) for name, each in draws.items()}
        typical = np.abs(rates - values["rate"]) <= np.quantile(
            np.abs(rates - values["rate"]), 0.02
        )
        vibrato_hz, shape = rates[typical].mean(), shapes[typical].mean(axis=0)
    else:
        guesses = [
            (each, *first_guess(stretch, each, phase, trust)) for each in tried_rates(stretch)
        ]
        vibrato_hz, shape = fit_spectra(stretch, *min(guesses, key=lambda guess: guess[2])[:2])
        values, bounds = {name: float(each) for name, each in _named(vibrato_hz, shape).items()}, {}

    basis = stretch.waves(stretch.phase_terms(vibrato_hz) @ shape).view(float)
    heights = np.linalg.lstsq(basis, stretch.samples)[0]
    amplitudes = np.abs(heights.view(complex))
    return VibratoFit(
        **values,
        amplitudes=tuple((amplitudes / amplitudes.max()).tolist()),
        explained=float(1 - np.var(stretch.samples - basis @ heights)),
        intervals={name: (float(low), float(high)) for name, (low, high) in bounds.items()},
    )


def _named(rate: Floats | float, shape: Floats) -> dict[str, Floats]:
    deviation = np.hypot(shape[1], shape[2])
    extent = 1200 / np.log(2) * deviation / shape[0]
    return {"f0": shape[0], "rate": np.asarray(rate), "deviation": deviation, "extent": extent}


def _excerpt(source: Source, start: float, end: float | None) -> Sound:
    recording = recording_of(source, Part(start, end))
    if end is not None and end - start > recording.duration + 1 / recording.rate:
        raise ParameterError(f"end must be at most {start + recording.duration:g} s, not {end!r}")
    require_number("the stretch from start to end", recording.duration, SHORTEST_S, LONGEST_S, "s")
    if not recording.levels.loudest:
        raise ParameterError("the stretch is silent")
    return Sound(recording.samples().astype(float) / recording.levels.loudest, recording.rate)


def _heard_pitch(excerpt: Sound) -> float:
    f0 = transcribe(excerpt).f0
    if not f0.any():
        raise ParameterError("no pitch is heard in the stretch; give one as near")
    return float(np.median(f0[f0 > 0]))
