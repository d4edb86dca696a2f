"""JSON: a score with its performance, on one line. json_reading.py reads it."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from transcription.formats.json_band import band_fields
from transcription.formats.notes_csv import fields_of
from transcription.notation.chords.names import Chord
from transcription.notation.meters import QUARTER
from transcription.notation.score import Score, WrittenNote
from transcription.notation.sketch import YIELDING
from transcription.notation.timeline import SAME_S

FORMAT, VERSIONS = "cochlea-transcription", (1, 2)
# Version 1 has a single meter, of up to so many of these units. All else fits into both.
FIRST_UNITS, FIRST_MOST_UNITS = (2, 4, 8), 12
# A document's `was` shows whether these fields have changed since its notes were written.
CHECKED = {
    "grid": ("meter", "beat", "beats", "meter_changes"),
    "key": ("key", "key_changes"),
    **{name: (name,) for name in ("layout", "shortest", "swing", "lyrics", "chords")},
}
NOTE_WAS = ("onset", "offset", "frequency", "voice", "pitch")  # and a note's `was` repeats these


def encode(score: Score) -> bytes:
    return (json.dumps(document(score), allow_nan=False) + "\n").encode()


def document(score: Score) -> dict[str, Any]:
    result, given, meter = score.performance, score._given, score._grid.meter
    attacks = result._cues.attacks
    is_plain = meter.unit in FIRST_UNITS and meter.count <= FIRST_MOST_UNITS
    told = [name for name in YIELDING if given._is_given(name)]
    fields = {
        "format": FORMAT,
        "version": VERSIONS[bool(score.meter_changes) or not is_plain],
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
        "shortest": given.shortest,
        "given": told + ["a4"] * (given.a4 is not None),
        "key_changes": [
            _place(score, at * QUARTER) | {"key": key} for at, key in score.key_changes
        ],
        "meter_changes": [_meter_change(score, *each) for each in score.meter_changes],
        "tempo_marks": [_place(score, t) | {"tempo": round(x, 2)} for t, x in score._tempo_marks],
        "fermatas": sorted({_place(score, n._ticks[1])["time"] for n in score.notes if n.fermata}),
        "beat": score._bars.meters[0].beat / QUARTER,
        "beats": score.beats.round(3).tolist(),
        "pins": [asdict(pin) for pin in given.pins],
        "parts": [asdict(part) | {"voices": list(part.voices)} for part in score.parts],
        "clefs": list(given.clefs),
        "marks": [asdict(mark) for mark in given.marks],
        "lyrics": given.lyrics or "",
        "chords": [_chord(each) for each in score.chords],
        "chord_symbols": given.chord_symbols,
    }
    return fields | {
        "was": checksums(fields),
        "attacks": [] if attacks is None else attacks.round(3).tolist(),
        "band": band_fields(result._cues.band),
        "notes": [_row(note) for note in score.notes],
        "f0": {"time": result.times.round(3).tolist(), "frequency": result.f0.round(3).tolist()},
    }


def checksums(fields: Mapping[str, Any]) -> dict[str, int]:
    """They are the same for any way of writing the same numbers, and for any order of the keys."""

    def checksum(values: list) -> int:
        plain = json.loads(json.dumps(values), parse_int=float)
        return zlib.crc32(json.dumps(plain, sort_keys=True).replace("-0.0,", "0.0,").encode())

    # A change of meter that has only a time is a wish, which the grid does not show yet.
    changes = fields.get("meter_changes")
    if isinstance(changes, list):
        placed = [each for each in changes if not isinstance(each, dict) or "start" in each]
        fields = {**fields, "meter_changes": placed}
    return {
        group: checksum([fields.get(name) for name in names]) for group, names in CHECKED.items()
    }


def _place(score: Score, tick: Any) -> dict[str, Any]:
    time = round(float(score._grid.timeline.seconds(float(tick))), 3)
    return {"start": float(tick / QUARTER), "time": time}


def _meter_change(score: Score, start: Any, meter: str) -> dict[str, Any]:
    place = _place(score, start * QUARTER)
    near = score._grid.timeline.quarter_s / 4 + SAME_S
    is_given = any(abs(time - place["time"]) < near for time, _ in score._given.meter_changes)
    return place | {"meter": meter, "given": is_given}


def _row(note: WrittenNote) -> dict[str, Any]:
    row: dict[str, Any] = fields_of(note) | {"staff": note.staff, "lyric": note.lyric}
    was = [row[name] for name in NOTE_WAS]
    return row | ({"omitted": True, "was": [*was, True]} if note.omitted else {"was": was})


def _chord(chord: Chord) -> dict[str, Any]:
    names = {"label": chord.label, "symbol": chord.symbol, "was": chord.label}
    return {"start": float(chord.start or 0), "time": chord.time} | names
