"""Fitting a method's thresholds to one singer, by Nelder-Mead as Ligges (2006) does."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from cochlea.errors import ParameterError, require_choice
from transcription.notes import Note, Transcription
from transcription.pipeline import DEFAULT_METHOD, Method
from transcription.settings import Settings, ranges
from transcription.solo import decider
from transcription.sources import Source, recording_of
from transcription.spans import Progress
from transcription.thresholds import THRESHOLDS

ONSET_S, PITCH_SEMITONES = 0.05, 0.5  # within which a note is right
SOFTNESS = 4  # the power by which credit fades there: a sharp edge would leave no slope to follow
FIRST_STEPS = 0.2, -0.2  # of each range: the simplexes that the search starts from
EVALUATIONS = 120  # from each
CAUTION_NOTES = 6.0  # that a move over a whole range has to win, as a few notes prove little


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
    method: Method = DEFAULT_METHOD,
    progress: Progress | None = None,
) -> Adaptation:
    """Fit a one-voice method to a recording whose true `notes` are known.

    Hand the result's `settings` to `transcribe` for other recordings of that singer.
    """
    from scipy.optimize import minimize

    require_choice("method", method, THRESHOLDS)
    recording, truth = recording_of(source), Transcription._of(notes).notes
    if not truth:
        raise ParameterError("there are no notes to adapt to")
    if truth[-1].onset > recording.duration:
        raise ParameterError(f"a note starts at {truth[-1].onset:g} s, after the recording's end")
    decide, names = decider(method, recording, progress), list(ranges(method))
    low, high = np.array(list(ranges(method).values())).T
    usual = (np.array(list(asdict(THRESHOLDS[method]()).values())) - low) / (high - low)

    def settings(shares: np.ndarray) -> Settings:
        values = (low + shares * (high - low)).round(4).clip(low, high)
        return Settings(method, dict(zip(names, values.tolist(), strict=True)))

    def agreement(shares: np.ndarray, softness: float) -> float:
        return f_measure(decide(settings(shares)._thresholds).notes, truth, softness)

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
    """Of two lines in order, pairing notes that are each other's nearest in onset."""
    if not found or not truth:
        return 0.0
    ours, theirs = (
        np.array([(note.onset, note.pitch) for note in line]) for line in (found, truth)
    )
    nearest = _nearest(theirs[:, 0], ours[:, 0])
    mutual = _nearest(ours[:, 0], theirs[:, 0])[nearest] == np.arange(len(ours))
    apart = np.abs(ours - theirs[nearest])[mutual] / [ONSET_S, PITCH_SEMITONES]
    credit = 1 / (1 + (apart - 1e-9).clip(0) ** softness)
    return float(2 * credit.prod(axis=1).sum() / (len(found) + len(truth)))


def _nearest(among: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.searchsorted((among[1:] + among[:-1]) / 2, times)
