"""Standard MIDI, type 1: tempo, meter and key in the first track, then a track for each voice.

As performed, every note keeps its time in seconds, and the tempo follows the beats so that they
fall on the sequencer's grid.
"""

import io
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from transcription.formats.midi_chords import struck_chords
from transcription.formats.midi_clock import TICKS_PER_QUARTER, Clock, midi_ticks
from transcription.formats.midi_events import PEDAL
from transcription.formats.text import plain_title
from transcription.frames import Floats, semitones
from transcription.notation.facts import PEDAL_DOWN, PEDAL_UP, Part
from transcription.notation.keys import Key, note_name
from transcription.notation.lyrics import HELD
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.score import Score, WrittenNote

# General MIDI keeps the tenth for drums.
CHANNELS = [channel for channel in range(16) if channel != 9]
BEND_RANGE = 2  # semitones: every synthesiser supports it, and a note seldom strays further
BEND_STEPS = 8191
# Controllers that choose the registered parameter "bend range", set it, and choose none again.
BEND_RANGE_CONTROLS = ((101, 0), (100, 0), (6, BEND_RANGE), (38, 0), (101, 127), (100, 127))
PEDAL_VALUES = {PEDAL_DOWN: 127, PEDAL_UP: 0}
CLOCKS_PER_QUARTER = 24  # of MIDI's metronome
CHORD_VELOCITY = 56  # under the melody, whose loudest note has 127
GRACE_TICKS = TICKS_PER_QUARTER // 16

TimedMessage = tuple[int, str, dict[str, Any]]  # tick, kind of message, its fields


def encode(
    score: Score, quantize: bool = False, pitch_bends: bool = False, chord_track: bool = False
) -> bytes:
    import mido

    def track(events: list[TimedMessage]) -> Any:
        ordered = sorted(events, key=lambda event: event[0])
        waits = np.diff([0, *(tick for tick, _, _ in ordered)]).tolist()
        return mido.MidiTrack(
            message(kind, time=wait, **fields)
            for wait, (_, kind, fields) in zip(waits, ordered, strict=True)
        )

    def message(kind: str, **fields: Any) -> Any:
        return (
            mido.Message(kind, **fields)
            if "channel" in fields
            else mido.MetaMessage(kind, **fields)
        )

    clock = Clock(score, quantize)
    tracks, playing = [track(_conductor_messages(score, clock))], None if quantize else clock
    voices = _voices_with_parts(score)
    for number, (voice, part) in enumerate(voices):
        played = score._printed if quantize else score.notes
        notes = [note for note in played if note.performed.voice == voice]
        port, channel = number // len(CHANNELS), CHANNELS[number % len(CHANNELS)]
        opening: list[TimedMessage] = [
            (0, "track_name", {"name": plain_title(part.name) or f"Voice {voice}"})
        ]
        opening += [(0, "midi_port", {"port": port % 128})] * (len(voices) > len(CHANNELS))
        events: list[TimedMessage] = []
        events += [(0, "program_change", {"program": part.program})] * (part.program is not None)
        events += _note_messages(score, notes, playing, pitch_bends)
        events += _pedal_messages(score, part, playing)
        on_channel = [(tick, kind, fields | {"channel": channel}) for tick, kind, fields in events]
        tracks.append(track([*opening, *_lyric_messages(notes, playing), *on_channel]))
    if chord_track and score.chords:
        port, channel = len(voices) // len(CHANNELS), CHANNELS[len(voices) % len(CHANNELS)]
        opening = [(0, "track_name", {"name": "Chords"})]
        opening += [(0, "midi_port", {"port": port % 128})] * bool(port)
        tracks.append(track([*opening, *_chord_messages(score, playing, channel)]))
    file = io.BytesIO()
    mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8", tracks=tracks).save(
        file=file
    )
    return file.getvalue()


def _voices_with_parts(score: Score) -> list[tuple[int, Part]]:
    """In the order of the parts."""
    heard = sorted({note.performed.voice for note in score.notes} or {1})
    if len(score.parts) == 1:
        return [(voice, replace(score.parts[0], voices=())) for voice in heard]
    parts = {voice: part for part in score.parts for voice in part.voices if voice in heard}
    return [
        *parts.items(),
        *((voice, Part(voices=(voice,))) for voice in heard if voice not in parts),
    ]


def _conductor_messages(score: Score, clock: Clock) -> list[TimedMessage]:
    # The music's own meter comes first even before a short bar, for programs that read only one.
    meter, lead_in = score._bars.bar_at(clock.first)[1], clock.lead_in
    meters = [(0, meter)]
    if lead_in is not None:
        meters += [(0, lead_in), (midi_ticks(lead_in.bar), meter)]
    meters += [(clock.line(t), each) for t, each in score._bars.changes.items() if t > clock.first]
    keys = {
        clock.line(int(at * QUARTER)): key
        for at, key in ((Fraction(), score.key), *score.key_changes)
    }
    tempi = [now for before, now in pairwise([(0, 0), *clock.tempi.items()]) if before[1] != now[1]]
    return [
        (0, "track_name", {"name": plain_title(score.title)}),
        *((tick, "time_signature", _time_signature(each)) for tick, each in meters),
        *((tick, "key_signature", _key_signature(Key.named(key))) for tick, key in keys.items()),
        *((tick, "set_tempo", {"tempo": tempo}) for tick, tempo in tempi),
    ]


def _lyric_messages(notes: list[WrittenNote], clock: Clock | None) -> Iterator[TimedMessage]:
    """A space ends a word, as the MIDI Association recommends (RP-017)."""
    if any(note.lyric for note in notes):
        for note, (start, _) in zip(notes, _note_ticks(notes, clock), strict=True):
            if (text := plain_title(note.lyric)) not in ("", HELD):
                yield start, "lyrics", {"text": text[:-1] if text.endswith("-") else f"{text} "}


def _chord_messages(score: Score, clock: Clock | None, channel: int) -> Iterator[TimedMessage]:
    for first, last, keys in struck_chords(score):
        seconds = score._grid.timeline.seconds([first, last])
        start, stop = map(midi_ticks, (first, last)) if clock is None else clock(seconds).tolist()
        for key in keys if start < stop else ():
            yield start, "note_on", {"note": key, "velocity": CHORD_VELOCITY, "channel": channel}
            yield stop, "note_off", {"note": key, "velocity": 0, "channel": channel}


def _pedal_messages(score: Score, part: Part, clock: Clock | None) -> Iterator[TimedMessage]:
    for mark in score._given.marks:
        if mark.sign in PEDAL_VALUES and (not part.voices or mark.voice in part.voices):
            written = max(midi_ticks(float(score._grid.timeline.ticks(mark.time))), 0)
            tick = written if clock is None else int(clock(np.array(mark.time)))
            yield tick, "control_change", {"control": PEDAL, "value": PEDAL_VALUES[mark.sign]}


def _time_signature(meter: Meter) -> dict[str, Any]:
    click = min(meter.beat * CLOCKS_PER_QUARTER // QUARTER, 255)
    return {
        "numerator": min(meter.count, 255),
        "denominator": meter.unit,
        "clocks_per_click": click,
    }


def _key_signature(key: Key) -> dict[str, Any]:
    return {"key": note_name(key.tonic) + "m" * key.minor}


def _note_ticks(notes: list[WrittenNote], clock: Clock | None) -> list[list[int]]:
    """Each note's start and stop. Without a clock, they are the written ones."""
    if clock is not None:
        ticks = clock(np.array([(n.performed.onset, n.performed.offset) for n in notes])).tolist()
    else:
        ticks = [list(map(midi_ticks, note._ticks)) for note in notes]
        for n in reversed(range(len(notes))):  # grace notes go before their note, one by one
            if not notes[n].length:
                is_followed = n + 1 < len(notes) and notes[n + 1].start == notes[n].start
                stop = ticks[n + 1][0] if is_followed else ticks[n][0]
                ticks[n] = [max(stop - GRACE_TICKS, 0), stop]
    latest: dict[int, list[int]] = {}
    for note, own in sorted(zip(notes, ticks, strict=True), key=lambda pair: pair[1]):
        # A key is released before it is struck again.
        if before := latest.get(note.pitch):
            own[0] = max(own[0], before[0] + 1)
            before[1] = min(before[1], own[0])
        own[1], latest[note.pitch] = max(own[1], own[0] + 1), own
    return ticks


def _note_messages(
    score: Score, notes: list[WrittenNote], clock: Clock | None, bends: bool
) -> Iterator[TimedMessage]:
    """One voice's messages. On one tick, those of an earlier note come first."""
    if bends:
        yield from (
            (0, "control_change", {"control": c, "value": value})
            for c, value in BEND_RANGE_CONTROLS
        )
    timed = zip(notes, _note_ticks(notes, clock), strict=True)
    for note, (start, stop) in sorted(timed, key=lambda pair: pair[1]):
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
