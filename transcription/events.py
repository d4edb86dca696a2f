"""A plucked-string recording as events, after Kantak (2011), from the notes of several voices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from cochlea.support.batch.outcomes import Progress
from transcription.frames import FRAME_S, Floats, shift, smooth, to_frames
from transcription.grouping.seams import SpanNotes, join_spans
from transcription.grouping.streams import integrate_streams
from transcription.grouping.texture import sounding_counts
from transcription.hearing.cues import RunOptions, hear_recording
from transcription.hearing.listener import CueFrames
from transcription.hearing.spectra import Detail
from transcription.methods.auditory.key_roll import predict_span_notes
from transcription.methods.interface import Decoding
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notes import MOST_VOICES, Note
from transcription.recording.source import Recording, Selection, Source, open_recording
from transcription.recording.spans import Span

Label = Literal["single tone", "chord", "arpeggio", "unknown"]

STRUM_S = 0.035  # strings plucked within this of the one before are heard as one attack
ARPEGGIO_S = 0.135  # attacks within this are one gesture; Kantak's shortest event is 0.113 s
ARPEGGIO_ATTACKS = 3
RINGING_S = 0.1  # an arpeggio's notes sound together for this long, and a scale's do not
BURST_RISE = 0.55  # a noise raises the log envelope by this in 30 ms, averaged over sections
BURST_ALONE_S = 0.12  # a noise must be this far from every note's onset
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
    track: int | None = None,
    progress: Progress | None = None,
) -> tuple[Event, ...]:
    """The events of a recording of a guitar or another plucked instrument, in order.

    The options are those of `transcribe`.

    `source` is a path, a binary file or a `Sound`. `start` and `end` are in seconds, and `channel`
    and `track` count from 1. `progress` is called with the share done, from 0 to 1.

    >>> from cochlea import Sound
    >>> time = np.arange(16_000) / 16_000
    >>> pluck = sum(np.sin(2 * np.pi * 196 * k * time) / k for k in (1, 2, 3)) * np.exp(-4 * time)
    >>> [(event.label, event.notes[0].name) for event in find_events(Sound(pluck, 16_000))]
    [('single tone', 'G3')]
    """
    return events_in(open_recording(source, Selection(start, end, channel, track)), progress)


def events_in(
    recording: Recording, progress: Progress | None = None, weights: WeightFiles = SHIPPED
) -> tuple[Event, ...]:
    spans, _ = hear_recording(
        recording,
        partial(_analyse_span, weights),
        RunOptions(progress=progress),
        detail=Detail.SPECTRA,
    )
    roll_notes = join_spans([notes for notes, _ in spans])
    strings = int(min(sounding_counts(roll_notes).max(initial=0) + 1, MOST_VOICES))
    decoding = Decoding.of_roll(roll_notes, strings, recording.duration)
    notes = integrate_streams(decoding.notes, strings, decoding.timbres)
    candidates = [
        (group[0].onset, max(note.offset for note in group), label, tuple(group))
        for label, group in group_gestures(notes)
    ]
    rise, total = np.concatenate([levels for _, levels in spans]).T
    bursts = _find_bursts(rise, total, [note.onset for note in notes])
    candidates += [(*burst, "unknown", ()) for burst in bursts]
    candidates.sort(key=lambda event: event[0])
    limits = [*(event[0] for event in candidates[1:]), recording.duration]
    peaks, events = recording.measure_windows(FRAME_S, lambda rows: np.abs(rows).max(axis=1)), []
    for (onset, offset, label, group), limit in zip(candidates, limits, strict=False):
        offset = min(offset, limit)
        peak = peaks[to_frames(onset) : to_frames(offset)].max(initial=1e-10)
        onset, offset = (round(recording.start + time, 6) for time in (onset, offset))
        group = tuple(note._later(recording.start) for note in group)
        events.append(Event(onset, offset, label, group, float(20 * np.log10(peak))))
    return tuple(events)


def _analyse_span(weights: WeightFiles, cues: CueFrames, span: Span) -> tuple[SpanNotes, Floats]:
    """The notes, and for each frame the ear's mean rise and its mean level."""
    levels = np.log1p(cues.envelopes.clip(0)).astype(np.float32)
    rise = (shift(levels, 1, 0) - shift(levels, -2, 0)).clip(0).mean(axis=1)
    means = np.column_stack([smooth(rise, (1, 2, 1)), levels.mean(axis=1)])
    return predict_span_notes(weights, cues, span), span.trim(means)


def group_gestures(notes: tuple[Note, ...]) -> Iterator[tuple[Label, list[Note]]]:
    runs: list[list[list[Note]]] = []  # a run is a list of attacks, and an attack of notes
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


def _find_bursts(rise: Floats, total: Floats, onsets: list[float]) -> Iterator[tuple[float, float]]:
    """The start and end (s) of each noise: a sudden rise across the ear where no note starts."""
    alone = to_frames(BURST_ALONE_S)
    taken = np.zeros(len(rise), bool)
    for frame in map(to_frames, onsets):
        taken[max(frame - alone, 0) : frame + alone] = True
    for frame in np.flatnonzero((rise > BURST_RISE) & (rise >= shift(rise, 1, 0))).tolist():
        if not taken[frame]:
            after = total[frame + 1 :][: to_frames(LONGEST_BURST_S)]
            faded = np.append(after < np.maximum.accumulate(after) / 4, True)
            stop = frame + 1 + int(faded.argmax())
            taken[frame : max(stop, frame + alone)] = True
            yield round(max(frame - 1, 0) * FRAME_S, 6), round(stop * FRAME_S, 6)
