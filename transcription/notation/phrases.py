"""Melodies and phrases, after Heinz (2006). Both count from 1."""

from collections.abc import Sequence

import numpy as np

from transcription.notes import Note

MELODY_REST_S = 2.5
PHRASE_REST_S = 0.3
PHRASE_LEAP = 5.5  # semitones: a written leap of six or more starts a phrase, even if sung flat
STRAY_LEAP = 12.5


def melody_numbers(notes: Sequence[Note]) -> np.ndarray:
    """The number of each note's melody. A melody ends where all voices have a long rest."""
    onsets, offsets = np.array([(note.onset, note.offset) for note in notes]).T
    rests = onsets[1:] - np.maximum.accumulate(offsets)[:-1]
    return np.cumsum(np.append(True, rests > MELODY_REST_S))


def strays(voice: Sequence[Note]) -> np.ndarray:
    """Which notes of one voice are reached and left by over an octave, in opposite directions."""
    leaps = np.diff([voice[0].pitch, *(note.pitch for note in voice), voice[-1].pitch])
    return (np.minimum(abs(leaps[:-1]), abs(leaps[1:])) > STRAY_LEAP) & (leaps[:-1] * leaps[1:] < 0)


def phrase_numbers(voice: Sequence[Note]) -> np.ndarray:
    """The number of each note's phrase in one voice. Leaps to and from a stray do not count."""
    members = np.flatnonzero(~strays(voice))
    onsets, offsets, pitches = np.array([(n.onset, n.offset, n.pitch) for n in voice]).T
    starts = np.append(False, onsets[1:] - offsets[:-1] >= PHRASE_REST_S)
    starts[members[1:]] |= np.abs(np.diff(pitches[members])) > PHRASE_LEAP
    return 1 + np.cumsum(starts)
