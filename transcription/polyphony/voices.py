"""From tones to notes in voices, and whether there is more than one voice at all."""

from collections.abc import Sequence

import numpy as np

from transcription.frames import Floats, frame_count, frames_in
from transcription.notes import Note
from transcription.performance import framed_note, vibrant
from transcription.polyphony.grid import STEP_S
from transcription.polyphony.streams import in_streams
from transcription.polyphony.tones import Tone, at_most, sounding_counts

MOST_VOICES = 15  # a MIDI channel each
SOLO_SHARE = 0.1  # of the sounding time: echoes and slides overlap up to this
PASSAGE_S, PASSAGE_SHARE = 5.0, 0.6  # so long and dense a passage is a duet even in a long solo


def is_solo(tones: list[Tone], share: float) -> bool:
    """Whether it has one note at a time, but for this `share` of the sounding time."""
    counts = sounding_counts(tones)
    together, passage = np.cumsum(np.append(0, counts > 1)), frames_in(PASSAGE_S)
    densest = (together[passage:] - together[:-passage]).max(initial=0)
    seldom = together[-1] <= share * np.count_nonzero(counts)
    return bool(seldom and densest < PASSAGE_SHARE * passage)


def voiced_notes(tones: list[Tone], voices: int, duration: float) -> tuple[Note, ...]:
    tones, notes = at_most(voices, tones), []
    loudest = max([tone.level for tone in tones], default=0)
    for tone in tones:
        frames, loudness = (tone.start, tone.stop), np.exp(tone.level - loudest)
        note = framed_note(frames, tone.pitch, tone.confidence, loudness, duration)
        notes.append(vibrant(note, tone.track, STEP_S))
    return in_streams(notes, voices, np.array([tone.timbre for tone in tones]))


def top_line(notes: Sequence[Note], duration: float) -> Floats:
    """The frequency of the first voice in each frame, or 0."""
    f0 = np.zeros(frame_count(duration))
    for note in notes:
        if note.voice == 1:
            f0[frames_in(note.onset) : frames_in(note.offset)] = note.frequency
    return f0
