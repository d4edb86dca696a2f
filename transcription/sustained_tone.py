"""`fit_vibrato`: the harmonic model of one sustained tone, with the ear to find its pitch."""

from typing import get_args

import numpy as np

from cochlea import Sound
from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number
from transcription.pipeline import transcribe
from transcription.recording.source import Selection, Source, open_recording
from transcription.vibrato.fit import Estimator, VibratoFit, fit_tone

SHORTEST_S, LONGEST_S = 0.04, 3.0  # no singer holds one rate of vibrato for over 3 s
MOST_PARTIALS = 12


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
    """Fit a model of one sustained tone with vibrato to a recording.

    The selection from `start` to `end` (s) must last 0.04 to 3 s.

    `method` is "least-squares" between periodograms, or "bayes" for the posterior's medians and
    its central intervals of `credibility`. `near` is the pitch in Hz, roughly; without it the
    ear finds one. The rate is sought from 2 to 12 Hz.

    `source` is a path, a binary file or a `Sound`. `partials` is the number of harmonics in the
    model.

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
    near = _median_pitch(excerpt) if near is None else near
    return fit_tone(excerpt, method, partials, near, tail)


def _excerpt(source: Source, start: float, end: float | None) -> Sound:
    recording = open_recording(source, Selection(start, end))
    if end is not None and end - start > recording.duration + 1 / recording.rate:
        raise ParameterError(f"end must be at most {start + recording.duration:g} s, not {end!r}")
    require_number("the stretch from start to end", recording.duration, SHORTEST_S, LONGEST_S, "s")
    if not recording.levels.loudest:
        raise ParameterError("the stretch is silent")
    return Sound(recording.samples().astype(float) / recording.levels.loudest, recording.rate)


def _median_pitch(excerpt: Sound) -> float:
    f0 = transcribe(excerpt).f0
    if not f0.any():
        raise ParameterError("no pitch is heard in the stretch; give one as near")
    return float(np.median(f0[f0 > 0]))
