"""A melody over a band, as a songbook has it: without slides and fills, and on the band's beat."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import EIGHTH, QUARTER
from transcription.notes import Note, note_rows

TOUCHING_S = 0.04  # a shorter gap between two notes is no break in the voice
# A note is a slide if it is shorter than this: up into a phrase or down from it, on the way between
# two notes, or anywhere. The note that it belongs to is so much longer, and this near.
SCOOP_S, PASSING_S, BLIP_S = 0.15, 0.11, 0.07
LONGER, NEAR_SEMITONES = 1.5, 3.5
LAGS_S, LAG_SPREAD_S = np.linspace(-0.04, 0.08, 25), 0.04  # by which a singer may trail the band


def find_slides(notes: Sequence[Note]) -> np.ndarray:
    """Which notes of one voice only lead into another, or away from one."""
    onsets, offsets, pitches, _ = note_rows(notes).T
    lengths, steps = offsets - onsets, np.diff(pitches)
    is_slurred = (onsets[1:] - offsets[:-1] < TOUCHING_S) & (np.abs(steps) < NEAR_SEMITONES)
    leads = np.append(is_slurred & (lengths[1:] > LONGER * lengths[:-1]), False)
    trails = np.append(False, is_slurred & (lengths[:-1] > LONGER * lengths[1:]))
    is_first, is_last = np.append(True, ~is_slurred), np.append(~is_slurred, True)
    into, out = np.append(0, steps), np.append(steps, 0)
    is_scoop = (leads & is_first & (out > 0)) | (trails & is_last & (into < 0))
    is_passing = (leads | trails) & (into * out > 0)
    return lengths < np.select([is_scoop, is_passing], [SCOOP_S, PASSING_S], BLIP_S)


def with_their_slides(notes: Sequence[Note], is_omitted: np.ndarray) -> list[Note]:
    """The notes that are written. Each starts and ends with the omitted slides that touch it."""
    kept = list(notes)
    for n in np.flatnonzero(is_omitted).tolist():
        slide = notes[n]
        if slide.duration > SCOOP_S:
            continue
        if n + 1 < len(notes) and not is_omitted[n + 1] and _touch(slide, notes[n + 1]):
            kept[n + 1] = replace(kept[n + 1], onset=slide.onset)
        elif n and not is_omitted[n - 1] and _touch(notes[n - 1], slide):
            kept[n - 1] = replace(kept[n - 1], offset=slide.offset)
    return [note for note, omitted in zip(kept, is_omitted, strict=True) if not omitted]


def singer_lag(ticks: Floats, quarter_s: float) -> float:
    """The ticks by which the onsets usually come after the eighths."""
    per_s = QUARTER / quarter_s
    misses = (ticks - LAGS_S[:, None] * per_s + EIGHTH / 2) % EIGHTH - EIGHTH / 2
    fits = np.exp(-0.5 * np.square(misses / per_s / LAG_SPREAD_S)).sum(axis=1)
    return float(LAGS_S[(fits - np.abs(LAGS_S) / LAG_SPREAD_S).argmax()] * per_s)


def _touch(earlier: Note, later: Note) -> bool:
    return abs(later.onset - earlier.offset) < TOUCHING_S
