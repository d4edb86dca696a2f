"""JSON: the music's key, meter and beats, the notes and the pitch track, on one line."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cochlea.support.errors import FileError, ParameterError, require_choice, require_number
from transcription.formats.notes_csv import OPTIONAL, REQUIRED, correct_note, fields_of, note_of
from transcription.frames import LATEST_S, Floats
from transcription.hearing.attacks import ATTACK_CUES
from transcription.notation.keys import Key
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.overrides import LAYOUTS
from transcription.notation.score import Score
from transcription.notes import Note, Transcription, WrittenSource

FORMAT, VERSION = "cochlea-transcription", 1
EARLY_NOTE_S = 0.05  # the first note of a bar may be played this long before it


def encode(score: Score) -> bytes:
    return (json.dumps(document(score), allow_nan=False) + "\n").encode()


def document(score: Score) -> dict[str, Any]:
    result = score.performance
    return {
        "format": FORMAT,
        "version": VERSION,
        "method": result.method,
        "start": round(result.start, 4),
        "duration": round(result.duration, 4),
        "title": score.title,
        "key": score.key,
        "meter": score.meter,
        "tempo": round(score.tempo, 2),
        "a4": round(score.a4, 2),
        "pickup": round(float(score.pickup), 4),
        "swing": score.swing,
        "layout": score.layout,
        "key_changes": [
            {"start": float(start), "time": _time_of(score, start * QUARTER), "key": key}
            for start, key in score.key_changes
        ],
        "fermatas": sorted(
            {_time_of(score, (n.start + n.length) * QUARTER) for n in score.notes if n.fermata}
        ),
        "beat": Meter.named(score.meter).beat / QUARTER,
        "beats": score.beats.round(3).tolist(),
        "attacks": [] if result._attacks is None else result._attacks.round(3).tolist(),
        "notes": [fields_of(note) | {"staff": note.staff} for note in score.notes],
        "f0": {"time": result.times.round(3).tolist(), "frequency": result.f0.round(3).tolist()},
    }


def _time_of(score: Score, tick: Any) -> float:
    return round(float(score._timeline.seconds(float(tick))), 3)


def decode(data: str | bytes, name: str) -> tuple[Transcription, str]:
    """The performance in a file that `encode` wrote and a user may have edited, and its title."""
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise FileError(f"{name}: not readable as JSON ({error})") from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise FileError(f"{name}: not a transcription, as its format is not {FORMAT!r}")
    if stored.get("version") != VERSION:
        raise FileError(f"{name}: version {stored.get('version')!r} needs a newer release")
    if not isinstance(stored.get("notes"), list):
        raise FileError(f"{name}: notes must be a list")
    notes = [_read_note(row, f"{name}, note {n}") for n, row in enumerate(stored["notes"], 1)]
    try:
        return with_details(notes, stored), str(stored.get("title") or "")
    except ParameterError as error:
        raise FileError(f"{name}: {error}") from error


def _read_note(row: object, place: str) -> Note:
    try:
        if not isinstance(row, dict) or not set(REQUIRED) <= set(row):
            raise ParameterError(f"it needs {', '.join(REQUIRED)}")
        given = {n: row[n] for n in REQUIRED + OPTIONAL if n in REQUIRED or row.get(n) is not None}
        return correct_note(note_of(given), row, place)
    except ParameterError as error:
        raise FileError(f"{place}: {error}") from error


def with_details(notes: Sequence[Note], stored: Mapping[str, Any]) -> Transcription:
    """The notes, with what the other fields of a document say. Any of those may be missing."""
    performance, track = Transcription._of(notes), stored.get("f0") or {}
    if not isinstance(track, dict):
        raise ParameterError("f0 must be an object")
    times, f0 = (_numbers(f"f0's {name}", track.get(name, [])) for name in ("time", "frequency"))
    if len(times) != len(f0):
        raise ParameterError(f"f0 has {len(times)} times for {len(f0)} frequencies")
    start, duration = (
        require_number(n, stored.get(n, 0), 0, LATEST_S, "s") for n in ("start", "duration")
    )
    start = min([start, *(note.onset for note in notes)])
    return replace(
        performance,
        times=times,
        f0=f0,
        start=start,
        duration=max(duration, round(performance.duration - start, 4)),
        method=str(stored.get("method") or performance.method),
        _attacks=_read_attacks(stored.get("attacks") or []),
        _source=_written_source(stored),
    )


def _read_attacks(rows: object) -> Floats | None:
    if not isinstance(rows, list):
        raise ParameterError("attacks must be a list")
    attacks = [_numbers("an attack", row) for row in rows]
    if any(len(row) != 1 + ATTACK_CUES or row.min() < 0 for row in attacks):
        raise ParameterError(f"an attack must be {1 + ATTACK_CUES} numbers, none of them negative")
    return np.array(attacks) if attacks else None


def _written_source(stored: Mapping[str, Any]) -> WrittenSource:
    meter = None if stored.get("meter") is None else Meter.named(stored["meter"])
    beats = _numbers("beats", stored.get("beats") or [])
    if (np.diff(beats) <= 0).any():
        raise ParameterError("beats must rise")
    # Release 1.0.0 did not store the length of a beat, and counted what is beamed together.
    beat = stored.get("beat") or (meter.group if meter else QUARTER) / QUARTER
    keys, changes = {}, stored.get("key_changes") or []
    if not isinstance(changes, list) or not all(isinstance(each, dict) for each in changes):
        raise ParameterError("key_changes must be a list of objects")
    if stored.get("key") is not None:
        keys = {-np.inf: str(Key.named(stored["key"]))}
        for each in changes:
            time = require_number("a key change's time", each.get("time")) - EARLY_NOTE_S
            keys[time] = str(Key.named(each.get("key")))
    require_choice("layout", layout := stored.get("layout") or "auto", LAYOUTS)
    ticks = round(require_number("beat", beat, 0.5, 6, "quarters") * QUARTER)
    fermatas = tuple(_numbers("fermatas", stored.get("fermatas") or []))
    return WrittenSource(
        str(meter) if meter else None, beats, ticks, dict(sorted(keys.items())), layout, fermatas
    )


def _numbers(name: str, values: object) -> Floats:
    if not isinstance(values, list) or not all(
        type(each) in (int, float) and abs(each) <= LATEST_S for each in values
    ):
        raise ParameterError(f"{name} must be a list of numbers")
    return np.array(values, float)
