"""The one-voice methods in two halves: hearing, which is slow, and deciding by thresholds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cochlea import Sound
from transcription import auditory
from transcription.cues import Cues, Melody, gather
from transcription.frames import Floats, hertz
from transcription.hearing import Progress, hear
from transcription.notes import Note
from transcription.performance import performed_notes
from transcription.periodogram import by_periodogram, periodograms
from transcription.rules import by_rule


@dataclass(frozen=True)
class Found:
    notes: tuple[Note, ...]
    f0: Floats
    cues: Cues | None = None
    melody: Melody | None = None


Decide = Callable[[Any], Found]  # takes the method's thresholds


def decider(
    method: str, sound: Sound, progress: Progress | None = None, cues: Cues | None = None
) -> Decide:
    if method == "periodogram":
        spectra = periodograms(sound)
        if progress is not None:
            progress(1)
        return lambda thresholds: Found(*by_periodogram(spectra, thresholds))
    heard = cues or gather(hear(sound, progress))
    judged = auditory.judge(heard) if method == "auditory" else None

    def decide(thresholds: Any) -> Found:
        melody = auditory.decode(*judged, thresholds) if judged else by_rule(heard, thresholds)
        notes = performed_notes(melody, heard, sound.duration)
        if thresholds.delay_s:
            notes = tuple(_delayed(note, thresholds.delay_s, sound.duration) for note in notes)
        return Found(notes, np.where(melody.voiced, hertz(melody.pitch), 0), heard, melody)

    return decide


def _delayed(note: Note, seconds: float, duration: float) -> Note:
    onset, offset = (
        min(max(round(t + seconds, 6), 0), duration) for t in (note.onset, note.offset)
    )
    return replace(note, onset=onset, offset=offset) if offset > onset else note
