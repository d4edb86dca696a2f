"""A plucked-string recording as events, after Kantak (2011), from the notes of several voices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from transcription.frames import FRAME_S, Floats, frames_in, smoothed
from transcription.notes import Note
from transcription.polyphony.cleft import LISTENING_THREADS, listen
from transcription.polyphony.grid import shifted
from transcription.polyphony.roll import fitted_roll
from transcription.polyphony.seams import SpanTones, joined_tones, placed
from transcription.polyphony.tones import sounding_counts, tones_of
from transcription.polyphony.voices import MOST_VOICES, voiced_notes
from transcription.sources import Part, Recording, Source, recording_of
from transcription.spans import Progress, Span, over_spans

Label = Literal["single tone", "chord", "arpeggio", "unknown"]

STRUM_S = 0.035  # strings plucked within this of the one before are heard as one attack
ARPEGGIO_S = 0.135  # and within this, as one gesture: Kantak's shortest event is 0.113 s
ARPEGGIO_ATTACKS = 3
RINGING_S = 0.1  # for which an arpeggio's notes go on sounding together, unlike a run's
BURST_RISE = 0.55  # of the log envelope within 30 ms, as a mean over the sections
BURST_ALONE_S = 0.12  # from any note's onset
LONGEST_BURST_S = 0.5


@dataclass(frozen=True)
class Event:
    """One pluck, strum, broken chord or noise, from `onset` to `offset` (s).

    `label` is "single tone", "chord", "arpeggio" or "unknown", which has no `notes`. `peak_level`
    is that of the largest sample, in dB re a file's full scale, or re 1 Pa for a `Sound`.
    """

    onset: float
    offset: float
    label: Label
    notes: tuple[Note, ...]
    peak_level: float


def find_events(
    source: Source,
    *,
    start: float = 0.0,
    end: float | None = None,
    channel: int | None = None,
    progress: Progress | None = None,
) -> tuple[Event, ...]:
    """The events of a recording of a guitar or another plucked instrument, in order.

    The options are those of `transcribe`.

    >>> from cochlea import Sound
    >>> time = np.arange(16_000) / 16_000
    >>> pluck = sum(np.sin(2 * np.pi * 196 * k * time) / k for k in (1, 2, 3)) * np.exp(-4 * time)
    >>> [(event.label, event.notes[0].name) for event in find_events(Sound(pluck, 16_000))]
    [('single tone', 'G3')]
    """
    return events_of(recording_of(source, Part(start, end, channel)), progress)


def events_of(recording: Recording, progress: Progress | None = None) -> tuple[Event, ...]:
    parts = over_spans(recording, _analysed, progress, most_threads=LISTENING_THREADS)
    tones = joined_tones([tones for tones, _ in parts])
    strings = int(min(sounding_counts(tones).max(initial=0) + 1, MOST_VOICES))
    notes = voiced_notes(tones, strings, recording.duration)
    found = [
        (group[0].onset, max(note.offset for note in group), label, tuple(group))
        for label, group in gestures(notes)
    ]
    rise, total = np.concatenate([levels for _, levels in parts]).T
    bursts = _bursts(rise, total, [note.onset for note in notes])
    found += [(*burst, "unknown", ()) for burst in bursts]
    found.sort(key=lambda event: event[0])
    limits = [*(event[0] for event in found[1:]), recording.duration]
    peaks, events = recording.in_steps(FRAME_S, lambda rows: np.abs(rows).max(axis=1)), []
    for (onset, offset, label, group), limit in zip(found, limits, strict=False):
        offset = min(offset, limit)
        peak = peaks[frames_in(onset) : frames_in(offset)].max(initial=1e-10)
        onset, offset = (round(recording.start + time, 6) for time in (onset, offset))
        group = tuple(note._later(recording.start) for note in group)
        events.append(Event(onset, offset, label, group, float(20 * np.log10(peak))))
    return tuple(events)


def _analysed(span: Span, progress: Progress) -> tuple[SpanTones, Floats]:
    """The tones, and for each frame the ear's mean rise and its mean level."""
    cues, cleft = listen(span, progress)
    levels = np.log1p(cues.envelopes.clip(0)).astype(np.float32)
    rise = (shifted(levels, 1, 0) - shifted(levels, -2, 0)).clip(0).mean(axis=1)
    means = np.column_stack([smoothed(rise, (1, 2, 1)), levels.mean(axis=1)])
    return placed(tones_of(fitted_roll(cues, cleft), span.frames), span), span.own_part(means)


def gestures(notes: tuple[Note, ...]) -> Iterator[tuple[Label, list[Note]]]:
    runs: list[list[list[Note]]] = []  # of attacks, each a list of notes
    for note in notes:
        before = [each for attack in runs[-1] for each in attack] if runs else []
        gap = note.onset - before[-1].onset if before else np.inf
        if gap <= STRUM_S:
            runs[-1][-1].append(note)
        elif gap <= ARPEGGIO_S and min(each.offset for each in before) > note.onset + RINGING_S:
            runs[-1].append([note])
        else:
            runs.append([[note]])
    for attacks in runs:
        if len(attacks) >= ARPEGGIO_ATTACKS:
            yield "arpeggio", [note for attack in attacks for note in attack]
        else:
            for attack in attacks:
                yield "chord" if len(attack) > 1 else "single tone", attack


def _bursts(rise: Floats, total: Floats, onsets: list[float]) -> Iterator[tuple[float, float]]:
    """Sudden rises across the ear at which no note starts, each until it has died down."""
    alone = frames_in(BURST_ALONE_S)
    taken = np.zeros(len(rise), bool)
    for frame in map(frames_in, onsets):
        taken[max(frame - alone, 0) : frame + alone] = True
    for frame in np.flatnonzero((rise > BURST_RISE) & (rise >= shifted(rise, 1, 0))).tolist():
        if not taken[frame]:
            after = total[frame + 1 :][: frames_in(LONGEST_BURST_S)]
            faded = np.append(after < np.maximum.accumulate(after) / 4, True)
            stop = frame + 1 + int(faded.argmax())
            taken[frame : max(stop, frame + alone)] = True
            yield round(max(frame - 1, 0) * FRAME_S, 6), round(stop * FRAME_S, 6)
