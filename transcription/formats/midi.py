"""Standard MIDI, type 1: tempo, meter and key in the first track, then a track for each voice.

As performed, every note keeps its time in seconds, and the tempo follows the beats so that they
fall on the sequencer's grid.
"""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from transcription.formats.text import plain_title
from transcription.frames import Floats, semitones
from transcription.notation.keys import Key, note_name
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.score import Score, WrittenNote

TICKS_PER_QUARTER = 960
PER_WRITTEN_TICK = TICKS_PER_QUARTER // QUARTER
SLOWEST_MICROSECONDS = 0xFFFFFF  # per quarter: the most that a tempo message can hold
# General MIDI keeps the tenth for drums.
CHANNELS = [channel for channel in range(16) if channel != 9]
BEND_RANGE = 2  # semitones: every synthesiser supports it, and a note seldom strays further
BEND_STEPS = 8191
# Controllers that choose the registered parameter "bend range", set it, and choose none again.
BEND_RANGE_CONTROLS = ((101, 0), (100, 0), (6, BEND_RANGE), (38, 0), (101, 127), (100, 127))
GRACE_TICKS = TICKS_PER_QUARTER // 16

TimedMessage = tuple[int, str, dict[str, Any]]  # tick, kind of message, its fields


class _Clock:
    """Converts seconds to ticks, with the rounded tempi that a MIDI player will read."""

    def __init__(self, score: Score, steady: bool) -> None:
        self.tempi = {0: round(60e6 / score.tempo)}
        self.ticks, self.seconds = [0], [0.0]
        for tick, second in [] if steady or not score.notes else _beats(score):
            per_quarter = (second - self.seconds[-1]) / (tick - self.ticks[-1]) * TICKS_PER_QUARTER
            self.tempi[self.ticks[-1]] = min(max(round(1e6 * per_quarter), 1), SLOWEST_MICROSECONDS)
            self._extend_to(tick)
        self.tempi[self.ticks[-1]] = self.tempi[0]
        self._extend_to(1 << 40)

    def __call__(self, seconds: Floats) -> np.ndarray:
        return np.rint(np.interp(seconds, self.seconds, self.ticks)).astype(int)

    def _extend_to(self, tick: int) -> None:
        quarters = (tick - self.ticks[-1]) / TICKS_PER_QUARTER
        self.seconds.append(self.seconds[-1] + quarters * self.tempi[self.ticks[-1]] / 1e6)
        self.ticks.append(tick)


def encode(score: Score, quantize: bool = False, pitch_bends: bool = False) -> bytes:
    import mido

    def track(events: list[TimedMessage], message: Any) -> Any:
        ordered = sorted(events, key=lambda event: event[0])
        waits = np.diff([0, *(tick for tick, _, _ in ordered)]).tolist()
        return mido.MidiTrack(
            message(kind, time=wait, **fields)
            for wait, (_, kind, fields) in zip(waits, ordered, strict=True)
        )

    clock = _Clock(score, quantize or score._steady)
    tracks = [track(_conductor_messages(score, clock), mido.MetaMessage)]
    for number, voice in enumerate(sorted({note.performed.voice for note in score.notes} or {1})):
        notes = [note for note in score.notes if note.performed.voice == voice]
        channel = CHANNELS[number % len(CHANNELS)]
        events = list(_note_messages(score, notes, None if quantize else clock, pitch_bends))
        tracks.append(
            track([(t, kind, f | {"channel": channel}) for t, kind, f in events], mido.Message)
        )
        tracks[-1].insert(0, mido.MetaMessage("track_name", name=f"Voice {voice}"))
    file = io.BytesIO()
    mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8", tracks=tracks).save(
        file=file
    )
    return file.getvalue()


def _beats(score: Score) -> list[tuple[int, float]]:
    """Ticks and seconds of the first note and the beats after it, with whole bars of lead-in."""
    meter, timeline = Meter.named(score.meter), score._timeline
    first, last = timeline.known_ticks[[0, -1]].astype(int)
    ticks = np.union1d(
        [first, last], np.arange(first - first % meter.beat + meter.beat, last, meter.beat)
    )
    seconds, quarter_s = timeline.seconds(ticks), 60 / score.tempo
    bars = max(round((seconds[0] / quarter_s * QUARTER - first) / meter.bar), 0)
    if first + bars == 0 and seconds[0] > 0:
        bars = 1
    points = zip(
        ((ticks + bars * meter.bar) * PER_WRITTEN_TICK).tolist(), seconds.tolist(), strict=True
    )
    # One tick at the mean tempo comes first, for programs that read only one tempo.
    return [(1, quarter_s / TICKS_PER_QUARTER), *(point for point in points if point[0] > 1)]


def _conductor_messages(score: Score, clock: _Clock) -> list[TimedMessage]:
    key, meter = Key.named(score.key), Meter.named(score.meter)
    signature = {
        "numerator": meter.count,
        "denominator": meter.unit,
        "clocks_per_click": meter.beat,
    }
    tempi = [now for before, now in pairwise([(0, 0), *clock.tempi.items()]) if before[1] != now[1]]
    return [
        (0, "track_name", {"name": plain_title(score.title)}),
        (0, "time_signature", signature),
        (0, "key_signature", {"key": note_name(key.tonic) + "m" * key.minor}),
        *((tick, "set_tempo", {"tempo": tempo}) for tick, tempo in tempi),
    ]


def _note_messages(
    score: Score, notes: list[WrittenNote], clock: _Clock | None, bends: bool
) -> Iterator[TimedMessage]:
    """One voice's messages, ordered so that a key is released before it is struck again.

    Without a clock, the notes have their written times.
    """
    if bends:
        yield from (
            (0, "control_change", {"control": c, "value": value})
            for c, value in BEND_RANGE_CONTROLS
        )
    for note in notes:
        times = np.array([note.performed.onset, note.performed.offset])
        if clock is not None:
            start, stop = clock(times).tolist()
        else:
            start, stop = (
                int(t * TICKS_PER_QUARTER) for t in (note.start, note.start + note.length)
            )
            if not note.length:
                start = max(start - GRACE_TICKS, 0)
        stop = max(stop, start + 1)
        if bends:
            shares, pitches = _pitch_curve(score, note)
            values = np.rint(((pitches - note.pitch) / BEND_RANGE).clip(-1, 1) * BEND_STEPS)
            for share, value in zip(shares, values, strict=True):
                yield start + int(share * (stop - start)), "pitchwheel", {"pitch": int(value)}
        yield start, "note_on", {"note": note.pitch, "velocity": note.performed.loudness}
        yield stop, "note_off", {"note": note.pitch, "velocity": 0}
        if bends:
            yield stop, "pitchwheel", {"pitch": 0}


def _pitch_curve(score: Score, note: WrittenNote) -> tuple[Floats, Floats]:
    """Positions within a note, from 0 to 1, and the performed pitch at each.

    The pitch track is used where it lies near the note; otherwise the note has one pitch.
    """
    played, result = note.performed, score.performance
    inside = slice(*np.searchsorted(result.times, [played.onset, played.offset]))
    times, pitches = result.times[inside], semitones(result.f0[inside].clip(1))
    near = (np.abs(pitches - played.pitch) < BEND_RANGE) & (played.voice == 1)
    if not near.any():
        return np.zeros(1), np.array([played.pitch])
    return np.append(0, (times[near][1:] - played.onset) / played.duration), pitches[near]
