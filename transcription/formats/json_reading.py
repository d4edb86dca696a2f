"""Reading a document that json_file.py wrote, and that a user or a program may have edited.

What is written of a note holds unless something newer contradicts it, which the fields `was` show.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cochlea.support.errors import FileError, ParameterError, require_number
from transcription.formats.json_band import read_band
from transcription.formats.json_file import FORMAT, NOTE_WAS, VERSIONS, checksums
from transcription.formats.json_values import (
    DEEPEST,
    Json,
    is_nested_deeper,
    numbers_of,
    objects_of,
)
from transcription.formats.notes_csv import OPTIONAL, REQUIRED, correct_note, in_tune, note_of
from transcription.frames import LATEST_S, Floats
from transcription.hearing.attacks import ATTACK_CUES
from transcription.notation.bars import Bars
from transcription.notation.chords.names import Chord
from transcription.notation.facts import (
    LATEST_QUARTER,
    Mark,
    NoteSketch,
    Part,
    Pin,
    require_text,
    writable_ticks,
)
from transcription.notation.keys import pitch_of_name
from transcription.notation.meters import QUARTER, SIXTEENTH, WHOLE, Meter
from transcription.notation.sketch import DEPENDENTS, YIELDING, Sketch, as_written
from transcription.notation.timeline import Grid, Timeline
from transcription.notes import NotationCues, Note, Transcription

# The fields of a note that are void when each group has changed.
VOID_WITH = {**DEPENDENTS, "grid": ("start", "length"), "chords": ()}
VOID_WITH_NOTE = {
    "onset": ("start", "length"),
    "offset": ("length",),
    "frequency": ("name",),
    "voice": ("staff",),
}


def decode(data: str | bytes, name: str) -> tuple[Transcription, Sketch]:
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise FileError(f"{name}: not readable as JSON ({error})") from error
    if is_nested_deeper(stored, DEEPEST):
        raise FileError(f"{name}: its values are nested over {DEEPEST} deep")
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise FileError(f"{name}: not a transcription, as its format is not {FORMAT!r}")
    if stored.get("version") not in VERSIONS:
        raise FileError(f"{name}: version {stored.get('version')!r:.20} needs a newer release")
    if not isinstance(stored.get("notes"), list):
        raise FileError(f"{name}: notes must be a list")
    try:
        return read_document(stored, None, name)
    except ParameterError as error:
        raise FileError(f"{name}: {error}") from error


def read_document(
    stored: Json, notes: Sequence[Note] | None, name: str = ""
) -> tuple[Transcription, Sketch]:
    """Any field may be missing. If the `notes` come parsed, rows without `was` add nothing."""
    was = stored.get("was")
    changed = None
    if isinstance(was, dict):
        changed = {group for group, now in checksums(stored).items() if was.get(group) != now}
        changed -= {"chords"} - set(was) - set(stored)  # the first releases had none
    void = {field for group in changed or () for field in VOID_WITH[group]}
    read = []
    for number, row in enumerate(stored["notes"], 1):
        try:
            note = _performed(row) if notes is None else notes[number - 1]
            if changed is not None and isinstance(row.get("was"), list):
                read.append(_written(note, row, void))
            elif notes is None:
                note, facts = correct_note(note, row, f"{name}, note {number}")
                read.append((note, _without(facts, void)))
            else:
                read.append((note, NoteSketch()))
        except ParameterError as error:
            raise ParameterError(f"note {number}: {error}") from error
    if changed is not None:
        read = _with_neighbours_open(read, stored["notes"])
    return _performance([note for note, _ in read], stored), _sketch(stored, dict(read), changed)


def _performed(row: object) -> Note:
    if not isinstance(row, dict) or not set(REQUIRED) <= set(row):
        raise ParameterError(f"it needs {', '.join(REQUIRED)}")
    return note_of(
        {n: row[n] for n in REQUIRED + OPTIONAL if n in REQUIRED or row.get(n) is not None}
    )


def _written(note: Note, row: Json, void: set[str]) -> tuple[Note, NoteSketch]:
    was = dict(zip(NOTE_WAS, row["was"], strict=False))
    void = void.union(*(own for n, own in VOID_WITH_NOTE.items() if getattr(note, n) != was.get(n)))
    name = None if row.get("name") is None else require_text("name", row["name"])
    named, key = None if name is None else pitch_of_name(name), row.get("pitch")
    facts = NoteSketch(**{field: row.get(field) for field in vars(NoteSketch())})
    facts = replace(facts, omitted=bool(facts.omitted))
    if len(row["was"]) > len(NOTE_WAS):  # it was left out, and so had no place of its own
        void |= {"start", "length"}
    meant: float | None
    if key not in (None, was.get("pitch")):
        meant = require_number("pitch", key, 0, 127)
    else:
        meant = None if named == was.get("pitch") else named
    if meant is not None:  # a corrected name or key, whose frequency may have been put right too
        tuning = facts.tuning or 440
        is_same = abs(note.pitch - in_tune(note, meant, tuning).pitch) < 0.5
        if is_same or note.frequency == was.get("frequency"):
            note = note if is_same else in_tune(note, meant, tuning)
            return note, replace(_without(facts, void), name=name if named == meant else None)
    return note, _without(facts, void)


def _with_neighbours_open(
    read: list[tuple[Note, NoteSketch]], rows: list[Json]
) -> list[tuple[Note, NoteSketch]]:
    """A note that ended where one has moved away may now last longer."""
    left = {
        (facts.staff, writable_ticks(row["start"]))
        for (_, facts), row in zip(read, rows, strict=True)
        if facts.start is None and facts.staff and row.get("start") is not None
    }

    def is_open(facts: NoteSketch) -> bool:
        if not left or facts.start is None or not facts.length:
            return False
        return (facts.staff, writable_ticks(facts.start + facts.length)) in left

    return [(note, replace(f, length=None) if is_open(f) else f) for note, f in read]


def _without(facts: NoteSketch, fields: set[str]) -> NoteSketch:
    return replace(facts, **dict.fromkeys(fields)) if fields else facts


def _performance(notes: Sequence[Note], stored: Json) -> Transcription:
    performance, track = Transcription._of(notes), stored.get("f0") or {}
    if not isinstance(track, dict):
        raise ParameterError("f0 must be an object")
    times, f0 = (numbers_of(f"f0's {name}", track.get(name, [])) for name in ("time", "frequency"))
    if len(times) != len(f0):
        raise ParameterError(f"f0 has {len(times)} times for {len(f0)} frequencies")
    start, duration = (
        require_number(n, stored.get(n) or 0, 0, LATEST_S, "s") for n in ("start", "duration")
    )
    start = min([start, *(note.onset for note in notes)])
    return replace(
        performance,
        times=times,
        f0=f0,
        start=start,
        duration=max(duration, round(performance.duration - start, 4)),
        method=str(stored.get("method") or performance.method),
        _cues=NotationCues(
            attacks=_attacks(stored.get("attacks") or []), band=read_band(stored.get("band"))
        ),
    )


def _attacks(rows: object) -> Floats | None:
    if not isinstance(rows, list):
        raise ParameterError("attacks must be a list")
    attacks = [numbers_of("an attack", row) for row in rows]
    if any(len(row) != 1 + ATTACK_CUES or row.min() < 0 for row in attacks):
        raise ParameterError(f"an attack must be {1 + ATTACK_CUES} numbers, none of them negative")
    return np.array(attacks) if attacks else None


def _sketch(stored: Json, notes: dict[Note, NoteSketch], changed: set[str] | None) -> Sketch:
    """`changed` has the groups of fields that were edited, or is None if that cannot be told."""
    given = stored.get("given")
    given = {*map(str, given)} if isinstance(given, list) else {"key"}
    given |= (changed or set()) & {"swing", "chords"}
    grid, key = _grid(stored, changed), stored.get("key")
    meter_changes = [
        (_time_at(grid, each) if grid and "start" in each else each.get("time"), each.get("meter"))
        for each in objects_of(stored, "meter_changes")
        if each.get("given", True)
    ]
    parts = [Part(**_some(each, Part)) for each in objects_of(stored, "parts")]
    if changed is None and not any(part.name or part.program is not None for part in parts):
        parts = []
    if grid is None:
        notes = {note: _without(facts, {"start", "length"}) for note, facts in notes.items()}
    sketch = Sketch(
        title=str(stored.get("title") or "") or None,
        meter=stored.get("meter"),
        meter_changes=meter_changes,
        pins=[Pin(each.get("time"), each.get("beat")) for each in objects_of(stored, "pins")],
        swing=None if changed is None else stored.get("swing"),
        shortest=stored.get("shortest"),
        key=key,
        key_changes=[
            (x.get("time"), x.get("key")) for x in objects_of(stored, "key_changes") if key
        ],
        a4=stored.get("a4") if "a4" in given else None,
        layout=stored.get("layout") or "auto",
        parts=parts,
        clefs=stored.get("clefs") or (),
        marks=[
            Mark(x.get("time"), x.get("sign"), x.get("voice", 1))
            for x in objects_of(stored, "marks")
        ],
        lyrics=stored.get("lyrics") or None,
        chords=_chords(stored),
        chord_symbols=stored.get("chord_symbols"),
        notes=notes,
        _grid=grid,
    )
    return as_written(sketch, set(YIELDING) - given)


def _chords(stored: Json) -> list[Chord] | None:
    """A chord has its name twice. If the two differ, the one that `was` does not have is newer."""
    if stored.get("chords") is None:
        return None
    chords = []
    for each in objects_of(stored, "chords"):
        label, symbol = each.get("label"), each.get("symbol")
        is_label_old = label is None or (label == each.get("was") and symbol is not None)
        chords.append(Chord(each.get("time"), symbol if is_label_old else label))
    return chords


def _grid(stored: Json, changed: set[str] | None) -> Grid | None:
    meter = None if stored.get("meter") is None else Meter.named(stored["meter"])
    beats = numbers_of("beats", stored.get("beats") or [])
    if (np.diff(beats) <= 0).any():
        raise ParameterError("beats must rise")
    # The first release did not store the length of a beat, and counted what is beamed together.
    is_dotted = meter is not None and meter.unit == 8 and meter.count % 3 == 0
    beat = require_number("beat", stored.get("beat") or 1 + is_dotted / 2, 1 / 8, 12, "quarters")
    fermatas = numbers_of("fermatas", stored.get("fermatas") or [])
    is_fresh = changed is not None and "grid" not in changed
    marks = [
        (_tick(each), require_number("tempo", each.get("tempo"), 1e-6, 1e6))
        for each in (objects_of(stored, "tempo_marks") if changed is not None else ())
    ]
    if meter is None or len(beats) < (1 if is_fresh and marks else 2):
        return None
    placed = (each for each in objects_of(stored, "meter_changes") if "start" in each)
    changes = {_tick(each): Meter.named(each.get("meter")) for each in placed}
    bars, ticks = Bars.of({0: meter} | changes), np.arange(len(beats)) * beat * QUARTER
    if bars.changes:
        longest = max(each.beat for each in bars.meters)
        ticks = bars.beats(len(beats) * longest)[0][: len(beats)].astype(float)
    quarters_s = np.diff(beats) / np.diff(ticks) * QUARTER
    timeline = Timeline(
        ticks, beats, float(np.median(quarters_s)) if len(beats) > 1 else 60 / marks[0][1]
    )
    holds = np.rint(timeline.ticks(fermatas) / SIXTEENTH).astype(int) * SIXTEENTH
    span = () if changed is None else (float(beats[0]), float(beats[-1]))
    return Grid(
        bars, timeline, tuple(holds.tolist()), tuple(sorted(marks)) if is_fresh else (), span
    )


def _tick(event: Json) -> int:
    step = WHOLE // 32
    return (
        round(require_number("start", event.get("start"), 0, LATEST_QUARTER) * QUARTER / step)
        * step
    )


def _time_at(grid: Grid, event: Json) -> float:
    return float(grid.timeline.seconds(_tick(event)))


def _some(given: Json, kind: type) -> dict[str, Any]:
    return {name: given[name] for name in vars(kind()) if given.get(name) is not None}
