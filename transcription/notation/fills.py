"""The fills of an introduction: notes of the band that were followed before the singer came in."""

import numpy as np

from transcription.frames import Floats, semitones
from transcription.notes import Note, Transcription, note_rows

# The log odds that a note is sung, by its confidence, and by its pitch's median step from frame to
# frame in semitones. A voice wavers more than most instruments.
BY_CONFIDENCE = (0.4, 0.65, 0.8, 0.9, 0.95), (-2.2, -1.2, 0, 1.3, 2)
BY_WAVERING = (0.012, 0.03, 0.06), (-1.5, 0, 0.8)
LATEST_ENTRY_S, LEAST_BREAK_S = 90.0, 0.1  # after the first note, and before the singer's first
# An entry is clear if so many notes after it have these mean odds, and those before it the last.
ENTRY_NOTES, SUNG_ODDS, PLAYED_ODDS = 8, 1.0, -0.4
SUNG_WEIGHT = 3.0  # a sung note that is left out is so much worse than a fill that is printed
LEAST_EVIDENCE = 1.5  # against all the notes before it together


def find_fills(performance: Transcription) -> np.ndarray:
    """Which notes come before the singer's entry. None do, unless that is clear."""
    onsets, offsets, _, _ = note_rows(performance.notes).T
    early = performance.notes[: np.searchsorted(onsets, onsets[0] + LATEST_ENTRY_S)]
    odds = np.array([_sung_odds(note, performance.times, performance.f0) for note in early])
    against = np.cumsum(np.append(0, -np.where(odds > 0, SUNG_WEIGHT, 1) * odds))
    entry, most = 0, LEAST_EVIDENCE
    for n in range(1, len(odds) - ENTRY_NOTES + 1):
        is_clear = odds[n:][:ENTRY_NOTES].mean() > SUNG_ODDS and odds[:n].mean() < PLAYED_ODDS
        if is_clear and onsets[n] - offsets[n - 1] > LEAST_BREAK_S and against[n] > most:
            entry, most = n, against[n]
    return np.arange(len(onsets)) < entry


def _sung_odds(note: Note, times: Floats, f0: Floats) -> float:
    track = f0[slice(*np.searchsorted(times, [note.onset, note.offset]))]
    steps = np.abs(np.diff(semitones(track[track > 0])))
    wavering = np.interp(np.median(steps), *BY_WAVERING) if len(steps) > 2 else 0
    return float(np.interp(note.confidence, *BY_CONFIDENCE) + wavering)
