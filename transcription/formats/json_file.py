"""JSON: the music's key, meter and beats, the notes and the pitch track, on one line."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cochlea.support.errors import FileError, ParameterError, require_choice, require_number
from cochlea.support.tables import read_text
from transcription.formats.notes_csv import OPTIONAL, REQUIRED, correct_note, fields_of, note_of
from transcription.frames import LATEST_S, Floats
from transcription.notation.keys import Key
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.overrides import LAYOUTS
from transcription.notation.score import Score
from transcription.notes import Transcription, WrittenSource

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
        "beat": Meter.named(score.meter).beat / QUARTER,
        "beats": score.beats.round(3).tolist(),
        "notes": [fields_of(note) | {"staff": note.staff} for note in score.notes],
        "f0": {"time": result.times.round(3).tolist(), "frequency": result.f0.round(3).tolist()},
    }


def _time_of(score: Score, tick: Any) -> float:
    return round(float(score._timeline.seconds(float(tick))), 3)


def read(path: Path) -> tuple[Transcription, str]:
    """The performance in a file that `encode` wrote and a user may have edited, and its title."""
    try:
        stored = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not readable as JSON ({error})") from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise FileError(f"{path}: not a transcription, as its format is not {FORMAT!r}")
    if stored.get("version") != VERSION:
        raise FileError(f"{path}: version {stored.get('version')!r} needs a newer release")
    rows, track = stored.get("notes"), stored.get("f0") or {}
    if not isinstance(rows, list) or not isinstance(track, dict):
        raise FileError(f"{path}: notes must be a list, and f0 an object")
    notes = []
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, dict) or not set(REQUIRED) <= set(row):
                raise ParameterError(f"it needs {', '.join(REQUIRED)}")
            given = {name: row[name] for name in REQUIRED + OPTIONAL if row.get(name) is not None}
            notes.append(correct_note(note_of(given), row, f"{path}, note {number}"))
        except ParameterError as error:
            raise FileError(f"{path}, note {number}: {error}") from error
    times, f0 = (_numbers(f"f0's {name}", track.get(name, [])) for name in ("time", "frequency"))
    if len(times) != len(f0):
        raise FileError(f"{path}: f0 has {len(times)} times for {len(f0)} frequencies")
    performance = Transcription._of(notes)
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
        method=str(stored.get("method", performance.method)),
        _source=written_source(stored),
    ), str(stored.get("title") or "")


def written_source(stored: Mapping[str, Any]) -> WrittenSource:
    """What a document says of the score. Any of it may be missing, and is then estimated."""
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
    return WrittenSource(
        str(meter) if meter else None, beats, ticks, dict(sorted(keys.items())), layout
    )


def _numbers(name: str, values: object) -> Floats:
    if not isinstance(values, list) or not all(
        type(each) in (int, float) and abs(each) <= LATEST_S for each in values
    ):
        raise ParameterError(f"{name} must be a list of numbers")
    return np.array(values, float)
