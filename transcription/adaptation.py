"""Fitting a method's thresholds to one singer, by Nelder-Mead as Ligges (2006) does."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from cochlea.support.errors import ParameterError, require_choice
from transcription.hearing.cues import RunOptions
from transcription.methods.settings import Settings, threshold_ranges
from transcription.methods.table import ADAPTABLE_METHODS, DEFAULT_METHOD, METHODS, MethodName
from transcription.notes import Note, Transcription
from transcription.recording.source import Source, open_recording
from transcription.recording.spans import Progress

ONSET_S, PITCH_SEMITONES = 0.05, 0.5  # within which a note is right
SOFTNESS = 4  # the power by which credit fades there: a sharp edge would leave no slope to follow
FIRST_STEPS = 0.2, -0.2  # of each range: the simplexes that the search starts from
EVALUATIONS = 120  # of the loss, from each simplex
CAUTION_NOTES = 6.0  # a move across a whole range must gain this many notes: a few prove little


@dataclass(frozen=True)
class Adaptation:
    """The fitted `settings`, and the F-measure of the notes they were fitted to, without and with.

    Both figures flatter: the gain on other recordings is smaller.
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
    """
    from scipy.optimize import minimize

    require_choice("method", method, ADAPTABLE_METHODS)
    recording, truth = open_recording(source), Transcription._of(notes).notes
    if not truth:
        raise ParameterError("there are no notes to adapt to")
    if truth[-1].onset > recording.duration:
        raise ParameterError(f"a note starts at {truth[-1].onset:g} s, after the recording's end")
    chosen, names = METHODS[method], list(threshold_ranges(method))
    analysis = chosen.analyse(recording, 1, RunOptions(progress=progress))
    low, high = np.array(list(threshold_ranges(method).values())).T
    usual = (np.array(list(asdict(chosen.thresholds()).values())) - low) / (high - low)

    def settings(shares: np.ndarray) -> Settings:
        values = (low + shares * (high - low)).round(4).clip(low, high)
        return Settings(method, dict(zip(names, values.tolist(), strict=True)))

    def agreement(shares: np.ndarray, softness: float) -> float:
        return f_measure(
            chosen.decode(analysis, settings(shares)._thresholds).notes, truth, softness
        )

    def loss(shares: np.ndarray) -> float:
        return CAUTION_NOTES / len(truth) * np.square(shares - usual).sum() - agreement(
            shares, SOFTNESS
        )

    searches = [
        minimize(
            loss,
            usual,
            method="Nelder-Mead",
            bounds=[(0, 1)] * len(usual),
            options={
                "initial_simplex": np.vstack([usual, usual + step * np.eye(len(usual))]).clip(0, 1),
                "maxfev": EVALUATIONS,
                "xatol": 0.01,
                "fatol": 0.001,
            },
        )
        for step in FIRST_STEPS
    ]
    best = min(searches, key=lambda search: search.fun).x
    before, after = agreement(usual, np.inf), agreement(best, np.inf)
    return Adaptation(settings(best if after >= before else usual), before, max(before, after))


def f_measure(found: Sequence[Note], truth: Sequence[Note], softness: float = np.inf) -> float:
    """The F-measure of one voice against another, pairing notes nearest to each other in onset."""
    if not found or not truth:
        return 0.0
    ours, theirs = (
        np.array([(note.onset, note.pitch) for note in voice]) for voice in (found, truth)
    )
    nearest = _nearest_indices(theirs[:, 0], ours[:, 0])
    mutual = _nearest_indices(ours[:, 0], theirs[:, 0])[nearest] == np.arange(len(ours))
    apart = np.abs(ours - theirs[nearest])[mutual] / [ONSET_S, PITCH_SEMITONES]
    credit = 1 / (1 + (apart - 1e-9).clip(0) ** softness)
    return float(2 * credit.prod(axis=1).sum() / (len(found) + len(truth)))


def _nearest_indices(among: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.searchsorted((among[1:] + among[:-1]) / 2, times)
