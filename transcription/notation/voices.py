"""Notes that overlap and have no voices are polyphony, and get voices like those of a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transcription.grouping.streams import number_voices
from transcription.notation.sketch import NOTHING, Sketch
from transcription.notes import MOST_VOICES, Note, Transcription

OVERLAP_S, OVERLAP_SHARE = 0.08, 0.5  # in legato, notes overlap by less than one of these


def held_across(earlier: Note, later: Note) -> bool:
    """Whether the two sound together, and not just in passing."""
    overlap = min(earlier.offset, later.offset) - later.onset
    shorter = min(earlier.duration, later.duration)
    return overlap > max(OVERLAP_S, OVERLAP_SHARE * shorter) or earlier.onset == later.onset


def is_one_line(notes: Sequence[Note]) -> bool:
    return not any(map(held_across, notes, notes[1:]))


def with_voices(performance: Transcription, sketch: Sketch = NOTHING) -> Transcription:
    notes = performance.notes
    if len(sketch.parts) > 1 or (sketch._basis is not None and sketch._basis.layout != "auto"):
        return performance  # the voices are those of a score, where one may have chords
    if len({note.voice for note in notes}) != 1 or is_one_line(notes):
        return performance
    onsets, offsets = np.array([(note.onset, note.offset) for note in notes]).T
    # A note is counted where it has begun and is not about to end.
    leaving = np.maximum(offsets - OVERLAP_S, (onsets + offsets) / 2 + 1e-6)
    sounding = np.searchsorted(onsets, onsets, "right") - np.searchsorted(np.sort(leaving), onsets)
    numbers = number_voices(notes, int(np.clip(sounding.max(), 2, MOST_VOICES)))
    voiced = (replace(note, voice=voice) for note, voice in zip(notes, numbers, strict=True))
    ordered = tuple(sorted(voiced, key=lambda note: (note.onset, note.voice)))
    return replace(performance, notes=ordered, _cues=replace(performance._cues, free_voices=True))
