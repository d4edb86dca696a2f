"""The notes of several spans as those of one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import COARSE_STRIDE, to_frames
from transcription.grouping.note_decoding import SHORTEST_S
from transcription.grouping.roll_notes import SAME_PITCH, RollNote
from transcription.recording.spans import Span

SAME_ONSET_FRAMES = to_frames(SHORTEST_S)  # by which two spans may differ on one note's start


@dataclass(frozen=True)
class SpanNotes:
    notes: list[RollNote]  # in the recording's frames; they reach into the margins
    seam: int  # the span's first own frame


def place_in_recording(notes: list[RollNote], span: Span) -> SpanNotes:
    """The notes that sound in the span's own frames, or start just beyond them."""
    kept = [
        replace(
            note,
            start=note.start + span.first,
            stop=note.stop + span.first,
            level=note.level - np.log(span.lifts[(note.start + note.stop) // 2]) / 2,
        )
        for note in notes
        if note.stop > span.own.start and note.start < span.own.stop + SAME_ONSET_FRAMES
    ]
    return SpanNotes(kept, span.first + span.own.start)


def join_spans(spans: Sequence[SpanNotes]) -> list[RollNote]:
    """At a seam the earlier span knows how a note began, and the later how it ends."""
    notes = list(spans[0].notes)
    for span in spans[1:]:
        crossing = [number for number, note in enumerate(notes) if note.stop > span.seam]
        for later in span.notes:
            same = [number for number in crossing if _are_one_note(notes[number], later, span.seam)]
            if same:
                number = max(same, key=lambda each: notes[each].start)
                notes[number] = _join_halves(notes[number], later)
            else:
                notes.append(later)
    return sorted(notes, key=lambda note: (note.start, -note.pitch))


def _are_one_note(earlier: RollNote, later: RollNote, seam: int) -> bool:
    began_together = abs(earlier.start - later.start) <= SAME_ONSET_FRAMES
    both_cross = max(earlier.start, later.start) < seam - SAME_ONSET_FRAMES
    return abs(earlier.pitch - later.pitch) < SAME_PITCH and (began_together or both_cross)


def _join_halves(earlier: RollNote, later: RollNote) -> RollNote:
    longer = max(earlier, later, key=lambda note: note.stop - note.start)
    rows = max(later.start - earlier.start, 0) // COARSE_STRIDE
    track = np.append(earlier.track[:rows], later.track)
    return replace(longer, start=earlier.start, stop=later.stop, track=track)
