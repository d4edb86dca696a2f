"""Fitting a method's thresholds to one singer, by Nelder-Mead as Ligges (2006) does."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from cochlea.support.batch.outcomes import Progress
from cochlea.support.errors import ParameterError, require_choice
from transcription.frames import nearest
from transcription.hearing.cues import RunOptions
from transcription.methods.settings import Settings, threshold_ranges
from transcription.methods.table import ADAPTABLE_METHODS, DEFAULT_METHOD, METHODS, MethodName
from transcription.notes import Note, Transcription
from transcription.recording.source import Recording, Source, open_recording

ONSET_S, PITCH_SEMITONES = 0.05, 0.5  # a note within these of the true one is right
# A note's credit fades around those tolerances with this exponent. A sharp edge would leave the
# search no slope to follow.
SOFTNESS = 4
FIRST_STEPS = 0.2, -0.2  # sizes of the two starting simplexes, as shares of each range
EVALUATIONS = 120  # the most evaluations of the loss in each search
CAUTION_NOTES = 6.0  # against overfitting: a move across a whole range must gain this many notes


@dataclass(frozen=True)
class Adaptation:
    """The `settings` that `adapt` fitted, with the F-measure `before` and `after` fitting.

    Both are measured on the notes that were fitted to, so other recordings gain less.
    """

    settings: Settings
    before: float
    after: float


def adapt(
    source: Source,
    notes: Sequence[Note],
    *,
    method: MethodName = DEFAULT_METHOD,
    progress: Progress | None = None,
) -> Adaptation:
    """Fit a one-voice method to a recording whose true `notes` are known.

    Hand the result's `settings` to `transcribe` for other recordings of that singer.

    `source` is a path, a binary file or a `Sound`. `method` names the one to fit. `progress` is
    called with the share done, from 0 to 1.
    """
    require_choice("method", method, ADAPTABLE_METHODS)
    recording, truth = open_recording(source), Transcription._of(notes).notes
    return fit_thresholds(recording, truth, method, RunOptions(progress=progress))


def fit_thresholds(
    recording: Recording, truth: Sequence[Note], method: str, run: RunOptions
) -> Adaptation:
    from scipy.optimize import minimize

    if not truth:
        raise ParameterError("there are no notes to adapt to")
    if truth[-1].onset > recording.duration:
        raise ParameterError(f"a note starts at {truth[-1].onset:g} s, after the recording's end")
    implementation, names = METHODS[method], list(threshold_ranges(method))
    analysis = implementation.analyse(recording, 1, run)
    low, high = np.array(list(threshold_ranges(method).values())).T
    defaults = (np.array(list(asdict(implementation.thresholds()).values())) - low) / (high - low)

    def settings(shares: np.ndarray) -> Settings:
        values = (low + shares * (high - low)).round(4).clip(low, high)
        return Settings(method, dict(zip(names, values.tolist(), strict=True)))

    def agreement(shares: np.ndarray, softness: float) -> float:
        return f_measure(
            implementation.decode(analysis, settings(shares)._thresholds).notes, truth, softness
        )

    def loss(shares: np.ndarray) -> float:
        return CAUTION_NOTES / len(truth) * np.square(shares - defaults).sum() - agreement(
            shares, SOFTNESS
        )

    searches = [
        minimize(
            loss,
            defaults,
            method="Nelder-Mead",
            bounds=[(0, 1)] * len(defaults),
            options={
                "initial_simplex": np.vstack(
                    [defaults, defaults + step * np.eye(len(defaults))]
                ).clip(0, 1),
                "maxfev": EVALUATIONS,
                "xatol": 0.01,
                "fatol": 0.001,
            },
        )
        for step in FIRST_STEPS
    ]
    best = min(searches, key=lambda search: search.fun).x
    before, after = agreement(defaults, np.inf), agreement(best, np.inf)
    return Adaptation(settings(best if after >= before else defaults), before, max(before, after))


def f_measure(found: Sequence[Note], truth: Sequence[Note], softness: float = np.inf) -> float:
    """The F-measure of one voice against another, pairing notes nearest to each other in onset."""
    if not found or not truth:
        return 0.0
    ours, theirs = (
        np.array([(note.onset, note.pitch) for note in voice]) for voice in (found, truth)
    )
    partners = nearest(theirs[:, 0], ours[:, 0])
    mutual = nearest(ours[:, 0], theirs[:, 0])[partners] == np.arange(len(ours))
    apart = np.abs(ours - theirs[partners])[mutual] / [ONSET_S, PITCH_SEMITONES]
    credit = 1 / (1 + (apart - 1e-9).clip(0) ** softness)
    return float(2 * credit.prod(axis=1).sum() / (len(found) + len(truth)))
