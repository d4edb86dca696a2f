"""The one-voice methods in two halves: hearing, which is slow, and deciding by thresholds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from transcription import auditory, rules
from transcription.cues import Cues, Melody, gather
from transcription.frames import Floats, hertz
from transcription.hearing import hear
from transcription.notes import Note
from transcription.performance import activity_of, performed_notes
from transcription.periodogram import by_periodogram, periodograms
from transcription.polyphony.cleft import Cleft
from transcription.sources import Recording
from transcription.spans import Progress, Span, joined, over_spans


@dataclass(frozen=True)
class Found:
    notes: tuple[Note, ...]
    f0: Floats
    cues: Cues | None = None
    melody: Melody | None = None
    cleft: Cleft | None = None


@dataclass(frozen=True)
class Line:
    """All that is kept of each frame for one voice."""

    evidence: auditory.Judged | rules.Tracked
    activity: Floats
    lifts: Floats


Decide = Callable[[Any], Found]  # takes the method's thresholds


def decider(
    method: str,
    recording: Recording,
    progress: Progress | None = None,
    jobs: int | None = None,
    keep_cues: bool = False,
) -> Decide:
    if method == "periodogram":
        spectra = periodograms(recording)
        if progress is not None:
            progress(1)
        return lambda thresholds: Found(*by_periodogram(spectra, thresholds))

    def analyse(span: Span, advance: Progress) -> tuple[Line, Cues | None]:
        cues = gather(hear(span, advance))
        return line_of(method, cues, span), span.own_part(cues) if keep_cues else None

    line, cues = map(joined, zip(*over_spans(recording, analyse, progress, jobs), strict=True))
    return lambda thresholds: replace(decided(line, thresholds, recording.duration), cues=cues)


def line_of(method: str, cues: Cues, span: Span) -> Line:
    evidence = auditory.judge(cues) if method == "auditory" else rules.track(cues)
    return span.own_part(Line(evidence, activity_of(cues), span.lifts))


def decided(line: Line, thresholds: Any, duration: float) -> Found:
    if isinstance(line.evidence, auditory.Judged):
        melody = auditory.decode(line.evidence, thresholds)
    else:
        melody = rules.by_rule(line.evidence, thresholds)
    notes = performed_notes(melody, line.activity, line.lifts, duration)
    notes = delayed(notes, thresholds.delay_s, duration)
    return Found(notes, np.where(melody.voiced, hertz(melody.pitch), 0), melody=melody)


def delayed(notes: tuple[Note, ...], seconds: float, duration: float) -> tuple[Note, ...]:
    return tuple(_delayed(note, seconds, duration) for note in notes) if seconds else notes


def _delayed(note: Note, seconds: float, duration: float) -> Note:
    onset, offset = (
        min(max(round(t + seconds, 6), 0), duration) for t in (note.onset, note.offset)
    )
    return replace(note, onset=onset, offset=offset) if offset > onset else note
