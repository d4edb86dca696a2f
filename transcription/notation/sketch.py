"""What is known of a piece. Every estimate reads it, and fills only its gaps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any, Literal, get_args

import numpy as np

from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number
from transcription.frames import LATEST_S
from transcription.notation.chords.names import Chord
from transcription.notation.facts import Mark, NoteSketch, Part, Pin, require_flag, require_text
from transcription.notation.keys import Key
from transcription.notation.meters import QUARTER, SHORTEST_VALUES, TEMPO_RANGE, WHOLE, Meter
from transcription.notation.timeline import Grid
from transcription.notes import Note, Transcription

Layout = Literal["auto", "parts", "piano", "staff"]
LAYOUTS = get_args(Layout)
CLEFS = ("auto", "treble", "bass", "alto", "tenor", "treble down", "treble up", "bass down")
A4_RANGE_HZ = 300, 600  # wider than any historical pitch
WIDEST_TRANSPOSITION = 48  # semitones
LONGEST_PICKUP = 6  # quarters: the longest bar of the meters that are found
LONGEST_LYRICS = 200_000  # characters: an opera's
CLOSEST_PINS_S = 0.03  # half of an eighth at the fastest tempo, less a margin
REPLACED_PIN_S = 0.2  # a newer pin that is this near to an older one takes its place
# What was written of each note under a fact, and is void once that fact changes.
DEPENDENTS = {
    "key": ("name", "tuning"),
    "key_changes": ("name",),
    "a4": ("name", "tuning"),
    "layout": ("staff", "length"),
    "parts": ("staff", "length"),
    "shortest": ("start", "length"),
    "swing": ("start", "length"),
    "lyrics": ("lyric",),
}
YIELDING = ("key", "meter", "swing", "chords")  # a score's estimates of these give way to facts
UNKNOWN = NoteSketch()


@dataclass(frozen=True, eq=False, kw_only=True)
class Sketch:
    """Whatever is known of a piece before it is written down. The rest is estimated.

    `title`, `tempo`, `meter`, `key`, `a4`, `shortest`, `pickup`, `transpose` and `layout` are as in
    `notate`. `key_changes` and `meter_changes` pair the time of a bar line, in seconds, with the
    key or the meter from there on. The beats meet all `pins` exactly. `swing` says whether the
    eighths are swung.

    `parts` lists the players from the top, and `clefs` each staff's clef: "treble", "bass", "alto",
    "tenor", "treble down", "treble up", "bass down" or "auto". `marks` are dynamics and pedalling.
    `lyrics` go under the melody, a syllable to a note: hyphens divide words, and an underscore
    holds a syllable for one more note. `notes` says of single notes how they are written.

    `chords` are all the chords, as they were played; each goes to its nearest beat. `chord_symbols`
    says whether they are printed. By default they are if you gave them, or the score is a melody.

    A finished score's `sketch` knows everything, so an edit changes only the notes that it touches.

    >>> from transcription import notate
    >>> sung = [Note(n / 2, n / 2 + 0.45, hz) for n, hz in enumerate([262, 294, 330, 349, 392])]
    >>> score = notate(sung, sketch=Sketch(pins=[Pin(0.5), Pin(2.0)], lyrics="A mer-ry tune _"))
    >>> score.meter, str(score.pickup), [note.lyric for note in score.notes]
    ('3/4', '1', ['A', 'mer-', 'ry', 'tune', '_'])
    >>> notate(sung[:2] + sung[3:], sketch=score.sketch).notes[2].start == score.notes[3].start
    True
    """

    title: str | None = None
    tempo: float | None = None
    meter: str | None = None
    meter_changes: Sequence[tuple[float, str]] = ()
    pickup: float | None = None
    pins: Sequence[Pin] = ()
    swing: bool | None = None
    shortest: int | None = None
    key: str | None = None
    key_changes: Sequence[tuple[float, str]] = ()
    a4: float | None = None
    transpose: int = 0
    layout: Layout = "auto"
    parts: Sequence[Part] = ()
    clefs: Sequence[str] = ()
    marks: Sequence[Mark] = ()
    lyrics: str | None = None
    chords: Sequence[Chord] | None = None
    chord_symbols: bool | None = None
    notes: Mapping[Note, NoteSketch] = field(default_factory=dict, repr=False)
    _grid: Grid | None = field(default=None, repr=False)  # the bars in which `notes` have places
    _basis: "Sketch | None" = field(default=None, repr=False)  # under which those were written
    _estimated: frozenset[str] = field(default=frozenset(), repr=False)  # fields that may yield

    def __post_init__(self) -> None:
        for name, value in _checked(self).items():
            object.__setattr__(self, name, value)

    def _is_given(self, name: str) -> bool:
        """Whether someone said what that field holds, so that it is no mere estimate."""
        return getattr(self, name) is not None and name not in self._estimated


def as_written(sketch: Sketch, estimated: Iterable[str] = ()) -> Sketch:
    """The sketch of a score that has been written. Of its fields, some were `estimated`."""
    return replace(sketch, _basis=replace(sketch, _basis=None), _estimated=frozenset(estimated))


def without_writing(sketch: Sketch) -> Sketch:
    """Less the notes and the beats that were written."""
    return replace(sketch, notes={}, _grid=None, _basis=None)


def updated(older: Sketch, newer: Sketch) -> Sketch:
    """The newer word wins, and pins add up."""
    said: dict[str, Any] = {
        each.name: value
        for each in fields(Sketch)
        if (value := getattr(newer, each.name)) != getattr(NOTHING, each.name)
    }
    for name in {"key", "meter"} & set(said):
        if getattr(older, name) is not None:
            said.setdefault(f"{name}_changes", ())
    newer_times = np.array([-np.inf, *(pin.time for pin in newer.pins), np.inf])
    windows = np.searchsorted(
        newer_times, np.add.outer([p.time for p in older.pins], [-REPLACED_PIN_S, REPLACED_PIN_S])
    )
    kept = (pin for pin, (first, last) in zip(older.pins, windows, strict=True) if first == last)
    notes = dict(older.notes)
    for note, facts in newer.notes.items():
        known = {name: value for name, value in vars(facts).items() if value is not None}
        notes[note] = replace(notes[note], **known) if note in notes else facts
    estimated = older._estimated - set(said) | newer._estimated
    said |= {"pins": (*kept, *newer.pins), "notes": notes, "_estimated": estimated}
    return replace(older, **said)


def without_stale(sketch: Sketch) -> Sketch:
    """Less what was written under facts that have changed since."""
    if (basis := sketch._basis) is None:
        return sketch
    changed = {n for n in (*DEPENDENTS, "meter") if getattr(sketch, n) != getattr(basis, n)}
    if not changed:
        return sketch
    void, notes = {name for each in changed for name in DEPENDENTS.get(each, ())}, {}
    for note, facts in sketch.notes.items():
        was = basis.notes.get(note, UNKNOWN)
        stale = (name for name in void if getattr(facts, name) == getattr(was, name))
        notes[note] = replace(facts, **dict.fromkeys(stale)) if void else facts
    sketch = replace(sketch, notes=notes, _estimated=sketch._estimated - changed)
    # Another tuning may turn every note into its neighbour, and so the chords and the key.
    if "a4" in changed and "chords" in sketch._estimated:
        sketch = replace(sketch, chords=None)
    is_key_void = "a4" in changed and "key" in sketch._estimated
    return replace(sketch, key=None, key_changes=()) if is_key_void else sketch


def estimated_again(performance: Transcription, sketch: Sketch) -> tuple[Transcription, Sketch]:
    """Only what no estimate can give back: the words, the players and their marks."""
    kept = {name: getattr(sketch, name) for name in ("title", "lyrics", "marks")}
    named = [part for part in sketch.parts if part.name or part.program is not None]
    sung = {note: NoteSketch(lyric=each.lyric) for note, each in sketch.notes.items()}
    freed = replace(performance, _cues=replace(performance._cues, free_voices=True))
    return freed, Sketch(**kept, parts=named, notes={} if sketch.lyrics else sung)


def parse_clefs(text: str | None) -> list[str]:
    """From their names between commas."""
    return [" ".join(name.replace("-", " ").split()) for name in text.split(",")] if text else []


def facts_of(sketch: Sketch, notes: Sequence[Note]) -> list[NoteSketch]:
    """A note that has only moved to another voice is still known, but for its staff."""
    if not sketch.notes:
        return [UNKNOWN] * len(notes)
    by_sound = {(n.onset, n.offset, n.frequency): each for n, each in sketch.notes.items()}
    return [
        sketch.notes.get(n)
        or replace(by_sound.get((n.onset, n.offset, n.frequency), UNKNOWN), staff=None)
        for n in notes
    ]


def _checked(sketch: Sketch) -> dict[str, Any]:
    """Its fields in one form, so that equal facts compare as equal."""
    if sketch.shortest is not None and sketch.shortest not in SHORTEST_VALUES:
        raise ParameterError(f"shortest must be 4, 8, 16 or 32, not {sketch.shortest!r}")
    require_choice("layout", sketch.layout, LAYOUTS)
    for clef in (clefs := _listed("clefs", sketch.clefs, str)):
        require_choice("clef", clef, CLEFS)
    require_flag("swing", sketch.swing)
    require_flag("chord_symbols", sketch.chord_symbols)
    if sketch.lyrics is not None:
        require_text("lyrics", sketch.lyrics, LONGEST_LYRICS)
    if not isinstance(sketch.notes, Mapping) or not all(
        isinstance(note, Note) and isinstance(each, NoteSketch)
        for note, each in sketch.notes.items()
    ):
        raise ParameterError("notes must map each Note to a NoteSketch")
    meter, widest = (
        None if sketch.meter is None else Meter.named(sketch.meter),
        WIDEST_TRANSPOSITION,
    )
    if sketch.pickup is not None:
        _check_pickup(sketch.pickup, None if "meter" in sketch._estimated else meter, sketch)
    ranges = {"tempo": (*TEMPO_RANGE, "quarters a minute"), "a4": (*A4_RANGE_HZ, "Hz")}
    return {
        **{
            n: require_number(n, v, *r)
            for n, r in ranges.items()
            if (v := vars(sketch)[n]) is not None
        },
        "meter": meter and str(meter),
        "meter_changes": _changes("meter", sketch.meter_changes, Meter),
        "key": None if sketch.key is None else str(Key.named(sketch.key)),
        "key_changes": _changes("key", sketch.key_changes, Key),
        "pins": _ordered_pins(_listed("pins", sketch.pins, Pin)),
        "transpose": require_integer("transpose", sketch.transpose, -widest, widest, "semitones"),
        "parts": _distinct_parts(_listed("parts", sketch.parts, Part)),
        "clefs": clefs,
        "chords": sketch.chords if sketch.chords is None else _ordered_chords(sketch.chords),
        "marks": tuple(sorted(_listed("marks", sketch.marks, Mark), key=lambda mark: mark.time)),
    }


def _listed(name: str, values: object, kind: Any) -> tuple:
    if not isinstance(values, list | tuple) or not all(isinstance(each, kind) for each in values):
        raise ParameterError(f"{name} must be a list of {getattr(kind, '__name__', 'pairs')}")
    return tuple(values)


def _changes(name: str, given: object, kind: type[Key | Meter]) -> tuple[tuple[float, str], ...]:
    pairs = _listed(f"{name}_changes", given, list | tuple)
    if any(len(pair) != 2 for pair in pairs):
        raise ParameterError(f"{name}_changes must be pairs of a time and a {name}")
    by_time = {
        require_number(f"a {name} change's time", time, -LATEST_S, LATEST_S): str(kind.named(value))
        for time, value in pairs
    }
    return tuple(sorted(by_time.items()))


def _ordered_chords(chords: object) -> tuple[Chord, ...]:
    return tuple(sorted(_listed("chords", chords, Chord), key=lambda chord: chord.time))


def _ordered_pins(pins: tuple[Pin, ...]) -> tuple[Pin, ...]:
    ordered = sorted(set(pins), key=lambda pin: pin.time)
    for before, after in pairwise(ordered):
        if after.time - before.time < CLOSEST_PINS_S:
            raise ParameterError(f"two beats are pinned at {after.time:g} s")
    return tuple(ordered)


def _distinct_parts(parts: tuple[Part, ...]) -> tuple[Part, ...]:
    voices = [voice for part in parts for voice in part.voices]
    if len(set(voices)) < len(voices) or (len(parts) > 1 and not all(p.voices for p in parts)):
        raise ParameterError("each of several parts needs voices of its own")
    return parts


def _check_pickup(pickup: float, meter: Meter | None, sketch: Sketch) -> None:
    quarters = require_number("pickup", pickup, 0, unit="quarters")
    bar = LONGEST_PICKUP if meter is None else meter.bar / QUARTER
    if quarters >= bar:
        raise ParameterError(f"pickup must be shorter than a bar of {bar:g} quarters, not {pickup}")
    step = WHOLE // max(sketch.shortest or 16, meter.unit if meter else 4)
    if quarters * QUARTER % step:
        raise ParameterError(
            f"pickup must be a multiple of {step / QUARTER:g} quarters, the shortest value, "
            f"not {pickup}"
        )


NOTHING = Sketch()
