"""From tones to notes in voices, and whether there is more than one voice at all."""

from collections.abc import Sequence

import numpy as np

from transcription.frames import FRAME_S, Floats, frame_count, frames_in, hertz
from transcription.notes import Note
from transcription.performance import LOUDEST_VELOCITY, vibrant
from transcription.polyphony.grid import STEP_S
from transcription.polyphony.streams import in_streams
from transcription.polyphony.tones import Tone, at_most, sounding_counts

MOST_VOICES = 15  # a MIDI channel each
SOLO_SHARE = 0.1  # of the sounding time: echoes and slides overlap up to this
PASSAGE_S, PASSAGE_SHARE = 5.0, 0.6  # so long and dense a passage is a duet even in a long solo


def is_solo(tones: list[Tone], expected: bool) -> bool:
    """Whether it has one note at a time; unless that is `expected`, without any exception."""
    counts = sounding_counts(tones)
    together, passage = np.cumsum(np.append(0, counts > 1)), frames_in(PASSAGE_S)
    densest = (together[passage:] - together[:-passage]).max(initial=0)
    seldom = together[-1] <= expected * SOLO_SHARE * np.count_nonzero(counts)
    return bool(seldom and densest < PASSAGE_SHARE * passage)


def voiced_notes(tones: list[Tone], voices: int, duration: float) -> tuple[Note, ...]:
    tones = at_most(voices, tones)
    loudest = max([tone.level for tone in tones], default=0)
    notes = [
        Note(
            onset=round(tone.start * FRAME_S, 6),
            offset=min(round(tone.stop * FRAME_S, 6), duration),
            frequency=float(hertz(tone.pitch)),
            confidence=tone.confidence,
            loudness=max(round(LOUDEST_VELOCITY * np.exp(tone.level - loudest)), 1),
        )
        for tone in tones
    ]
    notes = [vibrant(note, tone.track, STEP_S) for note, tone in zip(notes, tones, strict=True)]
    return in_streams(notes, voices, np.array([tone.timbre for tone in tones]))


def top_line(notes: Sequence[Note], duration: float) -> Floats:
    """The frequency of the first voice in each frame, or 0."""
    f0 = np.zeros(frame_count(duration))
    for note in notes:
        if note.voice == 1:
            f0[frames_in(note.onset) : frames_in(note.offset)] = note.frequency
    return f0
