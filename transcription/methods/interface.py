"""What every method offers. It works in two halves, so that `adapt` can repeat the quick one.

`analyse` listens to the recording, which is slow. `decode` applies thresholds to what that kept.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from transcription.band_odds import BandOdds
from transcription.frames import Floats
from transcription.grouping.melody import Melody
from transcription.grouping.performance import (
    LevelFrames,
    delay_notes,
    melody_notes,
    polyphonic_notes,
)
from transcription.grouping.roll_notes import RollNote
from transcription.grouping.seams import SpanNotes, join_spans
from transcription.grouping.texture import (
    SOLO_SHARE,
    is_rapid,
    is_solo,
    limit_sounding,
    voice_count,
)
from transcription.hearing.cues import RunOptions, hear_recording
from transcription.hearing.listener import CueFrames
from transcription.hearing.spectra import Detail
from transcription.notes import MOST_VOICES, Note, Voices
from transcription.recording.source import Recording
from transcription.recording.spans import FrameCollector, Span

Evidence = TypeVar("Evidence")
Frames = TypeVar("Frames")


@dataclass(frozen=True)
class Analysis(Generic[Evidence]):
    evidence: Evidence  # all that the method keeps of the recording; only its `decode` reads this
    voices: Voices
    duration: float
    cues: CueFrames | None = None  # if they were to be kept, and the method uses the ear


@dataclass(frozen=True)
class Hearing(Generic[Frames]):
    """The evidence of a method that uses the ear."""

    frames: Frames
    roll_notes: list[RollNote] | None  # None if only one voice was asked for


def analyse_spans(
    recording: Recording,
    voices: Voices,
    run: RunOptions,
    frames_of: Callable[[CueFrames, Span], Frames],
    notes_of: Callable[[CueFrames, Span], SpanNotes],
    detail: Detail,
) -> Analysis[Hearing[Frames]]:
    """`notes_of` is asked only for several voices, and is given cues of that `detail`."""
    several, frames = voices != 1, FrameCollector[Frames](recording)

    def analyse_span(cues: CueFrames, span: Span) -> SpanNotes | None:
        frames.add(span, frames_of(cues, span))
        return notes_of(cues, span) if several else None

    detail = detail if several else Detail.ONE_VOICE
    spans, cues = hear_recording(recording, analyse_span, run, detail=detail)
    roll_notes = join_spans([each for each in spans if each]) if several else None
    return Analysis(Hearing(frames.whole, roll_notes), voices, recording.duration, cues)


@dataclass(frozen=True)
class Decoding:
    """Notes in order of onset, and what stream integration needs to give them their voices."""

    notes: tuple[Note, ...]
    voices: Voices = 1
    timbres: Floats | None = None  # (notes, harmonics)
    f0: Floats | None = None  # Hz in each frame, if the method tracks a pitch
    melody: Melody | None = None
    attacks: Floats | None = None  # of what accompanies a melody
    band: BandOdds | None = None

    @classmethod
    def of_melody(
        cls, analysis: Analysis, melody: Melody, levels: LevelFrames, delay_s: float
    ) -> "Decoding":
        notes = melody_notes(melody, levels, analysis.duration)
        notes = delay_notes(notes, delay_s, analysis.duration)
        return cls(notes, analysis.voices, f0=melody.f0, melody=melody)

    @classmethod
    def unless_solo(cls, analysis: Analysis, notes: list[RollNote] | None) -> "Decoding | None":
        """A solo is left to be decoded as a melody, which is more accurate unless it is rapid."""
        allowed_overlap = SOLO_SHARE if analysis.voices == "auto" else 0
        if notes is None or analysis.voices == 1:
            return None
        if not is_solo(notes, allowed_overlap):
            return cls.of_roll(notes, analysis.voices, analysis.duration)
        if not is_rapid(notes):
            return None
        return cls(cls.of_roll(notes, 1, analysis.duration).notes, analysis.voices)

    @classmethod
    def of_roll(cls, notes: list[RollNote], voices: Voices, duration: float) -> "Decoding":
        if voices == "auto":
            voices = min(voice_count(notes), MOST_VOICES)
        kept = limit_sounding(voices, notes)
        timbres = np.array([note.timbre for note in kept])
        return cls(polyphonic_notes(kept, duration), voices, timbres)


@dataclass(frozen=True)
class Method:
    analyse: Callable[[Recording, Voices, RunOptions], Analysis]
    decode: Callable[[Analysis, Any], Decoding]  # takes an instance of `thresholds`
    thresholds: type  # a dataclass of thresholds.py
    is_polyphonic: bool = False
    runs_live: bool = False  # live/ runs its stages with a short look-ahead
