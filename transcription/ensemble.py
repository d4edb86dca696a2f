"""Several voices: each span's tones, and from all of them the notes in streams."""

from dataclasses import dataclass, replace
from typing import Literal

from transcription.cues import Cues
from transcription.polyphony.cleft import LISTENING_THREADS, Cleft, listen
from transcription.polyphony.grid import STEP_FRAMES
from transcription.polyphony.iterative import iterative_roll
from transcription.polyphony.roll import fitted_roll
from transcription.polyphony.seams import SpanTones, joined_tones, placed
from transcription.polyphony.streams import in_streams, split_if_alternating
from transcription.polyphony.tones import tones_of, voice_count
from transcription.polyphony.voices import MOST_VOICES, SOLO_SHARE, is_solo, top_line, voiced_notes
from transcription.solo import Found, Line, decided, line_of
from transcription.sources import Recording
from transcription.spans import Progress, Span, joined, over_spans
from transcription.thresholds import AuditoryThresholds

Voices = int | Literal["auto"]


@dataclass(frozen=True)
class _Heard:
    tones: SpanTones
    line: Line | None = None  # unless the span shows that the recording is no solo
    cues: Cues | None = None
    cleft: Cleft | None = None


def several_voices(
    method: str,
    recording: Recording,
    voices: Voices,
    progress: Progress | None,
    jobs: int | None,
    keep_cues: bool,
) -> Found:
    overlap = SOLO_SHARE if voices == "auto" else 0

    def analyse(span: Span, advance: Progress) -> _Heard:
        if method == "summary-spectrum":
            roll = iterative_roll(span, MOST_VOICES if voices == "auto" else voices, advance)
            return _Heard(placed(tones_of(roll, span.frames), span))
        cues, cleft = listen(span, advance)
        tones = tones_of(fitted_roll(cues, cleft), span.frames)
        heard = _Heard(placed(tones, span))
        # Other spans may make up for this one's overlaps, if any are allowed.
        if is_solo(tones, overlap if span.is_whole else bool(overlap)):
            heard = replace(heard, line=line_of(method, cues, span))
        if keep_cues:
            return replace(heard, cues=span.own_part(cues), cleft=span.own_part(cleft, STEP_FRAMES))
        return heard

    parts = over_spans(recording, analyse, progress, jobs, LISTENING_THREADS)
    tones = joined_tones([part.tones for part in parts])
    lines = [part.line for part in parts if part.line is not None]
    if len(lines) == len(parts) and is_solo(tones, overlap):
        found = decided(joined(lines), AuditoryThresholds(), recording.duration)
        line = found.notes
        line = split_if_alternating(line) if voices == "auto" else in_streams(line, voices)
        found = replace(found, notes=line)
    else:
        count = min(voice_count(tones), MOST_VOICES) if voices == "auto" else voices
        notes = voiced_notes(tones, count, recording.duration)
        found = Found(notes, top_line(notes, recording.duration))
    cues, cleft = joined([part.cues for part in parts]), joined([part.cleft for part in parts])
    return replace(found, cues=cues, cleft=cleft)
