"""Sequential integration: each note joins the stream that it continues best.

A beam search over the notes in order, so time and memory grow with their number. Costs are in
semitones of a leap. A stream is a voice in the making: the finished ones are numbered from the top.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, frame_count, to_frames
from transcription.grouping._streams import best_streams
from transcription.notes import Note, Voices

BEAM = 24
COSTS = {
    # With this, ABA tones split at about 5 semitones when 100 ms apart, and 10 when 200 ms.
    "gap": 25.0,  # per second
    "longest_gap": 1.0,  # seconds
    "overlap": 120.0,  # per second
    "register_distance": 0.5,  # per semitone from where the stream has lately been
    "loudness": 2.0,  # per factor of e in velocity
    "timbre": 8.0,  # per factor of e in the harmonics' strengths, RMS
    "crossing": 1.0,  # per semitone beyond the latest note of a stream above or below
    "opening": 27.0,  # more than any gap, or every rest would start a new stream
    "memory": 0.8,  # share of a stream's register and timbre that outlasts a note
}
ALTERNATING_SHARE = 0.5  # of the notes of a solo: if so many change stream, it is two


def integrate_streams(
    notes: tuple[Note, ...], voices: Voices, timbres: Floats | None = None
) -> tuple[Note, ...]:
    """The notes in at most so many voices. "auto" is for notes that never overlap."""
    if voices == "auto":
        return _split_if_alternating(notes)
    return notes if voices == 1 else assign_voices(notes, voices, timbres)


def first_voice_f0(notes: Sequence[Note], duration: float) -> Floats:
    """The frequency of the first voice in each frame, or 0."""
    f0 = np.zeros(frame_count(duration))
    for note in notes:
        if note.voice == 1:
            f0[to_frames(note.onset) : to_frames(note.offset)] = note.frequency
    return f0


def assign_voices(
    notes: Sequence[Note], most: int, timbres: Floats | None = None
) -> tuple[Note, ...]:
    """`notes`, by onset, with their voices: at most `most`, counted from the top.

    A note that overlaps the next of its voice is cut there.
    """
    if not notes:
        return ()
    following, numbered = dict[int, float](), []
    for note, voice in zip(notes[::-1], number_voices(notes, most, timbres)[::-1], strict=True):
        offset, following[voice] = min(note.offset, following.get(voice, np.inf)), note.onset
        numbered.append(replace(note, offset=offset, voice=voice))
    return tuple(sorted(numbered, key=lambda note: (note.onset, note.voice)))


def number_voices(notes: Sequence[Note], most: int, timbres: Floats | None = None) -> list[int]:
    """The voice of each of the `notes`, which are in order of onset."""
    streams = _best_assignment(
        notes, most, np.zeros((len(notes), 1)) if timbres is None else timbres
    )
    pitches = np.array([note.pitch for note in notes])
    from_top = sorted(set(streams), key=lambda stream: -pitches[streams == stream].mean())
    return [from_top.index(stream) + 1 for stream in streams]


def _split_if_alternating(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """One voice, or two if it keeps leaping too far and too fast to be followed."""
    split = assign_voices(notes, 2)
    changes = np.count_nonzero(np.diff([note.voice for note in split]))
    return split if changes > ALTERNATING_SHARE * len(notes) else notes


def _best_assignment(notes: Sequence[Note], most: int, timbres: Floats) -> NDArray[np.intp]:
    rows = [(note.onset, note.offset, np.log(note.loudness), note.pitch) for note in notes]
    return best_streams(np.hstack([np.reshape(rows, (-1, 4)), timbres]), most, BEAM, COSTS)
