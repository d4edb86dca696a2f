"""What a transcription is made of. Times are seconds from the start of the recording."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cochlea.support.errors import ParameterError, require_integer, require_number
from transcription.band_odds import BandOdds
from transcription.frames import LATEST_S, semitones

NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
MOST_VOICES = 15  # a MIDI channel each
FREQUENCY_RANGE_HZ = 1.0, 100_000.0  # far beyond hearing on both sides
LARGEST_NUMBER = 1_000_000  # for a voice or a vibrato

Voices = int | Literal["auto"]  # the most notes that may sound at once


@dataclass(frozen=True)
class Note:
    """One note as it was performed.

    `frequency` is in Hz, not rounded to a scale. `voice` counts from 1 at the top. `confidence`
    runs from 0 to 1. `loudness` is a MIDI velocity, 1 to 127, relative to the recording's
    other notes. `vibrato_rate` is in Hz and `vibrato_extent` in cents to each side; both are 0
    for a steady note, and None for one that is too short to tell.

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
    vibrato_rate: float | None = None
    vibrato_extent: float | None = None

    @property
    def duration(self) -> float:
        """The time from onset to offset, in seconds."""
        return self.offset - self.onset

    @property
    def pitch(self) -> float:
        """The MIDI note number at A4 = 440 Hz, unrounded."""
        return float(semitones(self.frequency))

    @property
    def name(self) -> str:
        """The name of the nearest equal-tempered note, with sharps; middle C is C4."""
        return pitch_name(round(self.pitch))

    def _later(self, seconds: float) -> "Note":
        onset, offset = (round(time + seconds, 6) for time in (self.onset, self.offset))
        return replace(self, onset=onset, offset=offset) if seconds else self

    def _check(self) -> None:
        require_number("onset", self.onset, 0, LATEST_S, "s")
        require_number("offset", self.offset, self.onset, LATEST_S, "s")
        require_number("frequency", self.frequency, *FREQUENCY_RANGE_HZ, "Hz")
        require_integer("voice", self.voice, 1, LARGEST_NUMBER)
        require_number("confidence", self.confidence, 0, 1)
        require_integer("loudness", self.loudness, 1, 127)
        for name in ("vibrato_rate", "vibrato_extent"):
            if getattr(self, name) is not None:
                require_number(name, getattr(self, name), 0, LARGEST_NUMBER)


def note_rows(notes: Iterable[Note]) -> NDArray[np.floating]:
    """Rows of onset (s), offset (s), MIDI pitch and loudness."""
    return np.array([(n.onset, n.offset, n.pitch, n.loudness) for n in notes], float).reshape(-1, 4)


def pitch_name(pitch: int) -> str:
    return f"{NAMES[pitch % 12]}{pitch // 12 - 1}"


@dataclass(frozen=True, eq=False)
class NotationCues:
    """What notation learns of a performance, besides its notes."""

    free_voices: bool = False  # nobody said how many there are, so a score may regroup them
    attacks: NDArray[np.floating] | None = None  # of an accompaniment; see hearing/attacks.py
    band: BandOdds | None = None  # its beats and chords


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Transcription:
    """The notes and the pitch track of a recording.

    `notes` are in order of onset. `f0` is the pitch in Hz at `times` (s), and 0 where nothing is
    pitched. Both cover `duration` seconds of the recording, from `start`. `accompanied` says that
    more than the melody is sounding; only the method "auditory" can tell.
    """

    notes: tuple[Note, ...]
    times: NDArray[np.floating]
    f0: NDArray[np.floating]
    duration: float
    method: str
    start: float = 0.0
    accompanied: bool = False
    _cues: NotationCues = NotationCues()

    @classmethod
    def _of(cls, notes: "Transcription | Iterable[Note]") -> "Transcription":
        """Wrap bare notes, checked and sorted, in a transcription without a pitch track."""
        if isinstance(notes, Transcription):
            return notes
        given = list(notes) if isinstance(notes, Iterable) else [notes]
        for note in given:
            if not isinstance(note, Note):
                raise ParameterError(
                    f"a Transcription or Notes are needed, not {type(note).__name__}"
                )
            note._check()
        return cls(
            notes=tuple(sorted(given, key=lambda note: (note.onset, note.voice))),
            times=np.zeros(0),
            f0=np.zeros(0),
            duration=max([0, *(note.offset for note in given)]),
            method="given",
        )

    def __repr__(self) -> str:
        return f"<Transcription: {len(self.notes)} notes in {self.duration:.1f} s>"
