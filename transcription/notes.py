"""What a transcription is made of. Times are seconds from the start of the recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import semitones
from transcription.stages import Stages

NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


@dataclass(frozen=True)
class Note:
    """One note as it was performed.

    `frequency` is in Hz, not rounded to a scale. `voice` counts from 1 at the top. `confidence`
    runs from 0 to 1. `loudness` is a MIDI velocity, 1 to 127, relative to the recording's
    other notes.

    >>> note = Note(0.5, 1.0, 442.0)
    >>> note.name, round(note.pitch, 2), note.duration
    ('A4', 69.08, 0.5)
    """

    onset: float
    offset: float
    frequency: float
    voice: int = 1
    confidence: float = 1.0
    loudness: int = 80

    @property
    def duration(self) -> float:
        """Seconds."""
        return self.offset - self.onset

    @property
    def pitch(self) -> float:
        """The MIDI note number at A4 = 440 Hz, unrounded."""
        return float(semitones(self.frequency))

    @property
    def name(self) -> str:
        """The nearest equal-tempered note, with sharps; middle C is C4."""
        return pitch_name(round(self.pitch))


def pitch_name(pitch: int) -> str:
    return f"{NAMES[pitch % 12]}{pitch // 12 - 1}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Transcription:
    """The `notes` in order of onset, and the pitch track: `f0` (Hz, 0 if unvoiced) at `times`."""

    notes: tuple[Note, ...]
    times: NDArray[np.floating]
    f0: NDArray[np.floating]
    duration: float
    method: str
    _stages: Stages | None = None

    def __repr__(self) -> str:
        return f"<Transcription: {len(self.notes)} notes in {self.duration:.1f} s>"
