"""notes.csv: one row per note."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cochlea.support.errors import CochleaWarning, FileError, ParameterError, require_number
from cochlea.support.tables import read_columns
from transcription.frames import hertz, semitones
from transcription.notation.facts import TUNING_RANGE_HZ, NoteSketch
from transcription.notation.keys import pitch_of_name
from transcription.notation.score import Score, WrittenNote
from transcription.notes import FREQUENCY_RANGE_HZ, Note

REQUIRED = ("onset", "offset", "frequency")
OPTIONAL = ("voice", "confidence", "loudness", "vibrato_rate", "vibrato_extent")
WRITTEN = ("name", "pitch", "start", "length", "tuning", "melody", "phrase")
LOWEST_HZ = 8.0  # below MIDI's lowest key
FURTHEST_SEMITONES = 0.9  # that notation moves a note which is out of tune


def encode(score: Score) -> bytes:
    rows = [row([*fields_of(note).values(), int(note.omitted)]) for note in score.notes]
    return "".join([row([*REQUIRED, *OPTIONAL, *WRITTEN, "omitted"]), *rows]).encode()


def row(values: Iterable[object]) -> str:
    return ",".join("" if value is None else str(value) for value in values) + "\n"


def fields_of(note: WrittenNote) -> dict[str, float | str | None]:
    return round_fields(note.performed, REQUIRED + OPTIONAL) | round_fields(note, WRITTEN)


def round_fields(note: Note | WrittenNote, names: Iterable[str]) -> dict[str, float | str | None]:
    values = {name: getattr(note, name) for name in names}
    return {
        name: value if isinstance(value, int | str | None) else round(float(value), 4)
        for name, value in values.items()
    }


def read_notes(path: str | os.PathLike[str]) -> tuple[Note, ...]:
    """Read notes from a CSV file, in order of onset.

    The file needs the columns onset, offset (s) and frequency (Hz). Columns named after the other
    fields of `Note` are read if present. See `save` for an example.

    `path` names the file.
    """
    return tuple(sorted((note for _, note, _ in _read_rows(path)), key=lambda note: note.onset))


def read_corrected_notes(path: Path) -> list[tuple[Note, NoteSketch]]:
    """As `read_notes`, but a pitch may also have been corrected by its name or its MIDI key."""
    notes = []
    for line, note, cells in _read_rows(path, ("name", "pitch", "tuning")):
        try:
            notes.append(correct_note(note, cells, f"{path}, line {line}"))
        except ParameterError as error:
            raise FileError(f"{path}, line {line}: {error}") from error
    return notes


def note_of(values: Mapping[str, Any]) -> Note:
    Note(**values)._check()
    return Note(**{**values, **{n: int(values[n]) for n in ("voice", "loudness") if n in values}})


def correct_note(note: Note, written: Mapping[str, Any], place: str) -> tuple[Note, NoteSketch]:
    """A written row gives its pitch three times. If one of them differs, that one was corrected.

    Also returns the row's tuning, and its spelling if that still holds.
    """
    try:
        name, key = str(written["name"]), float(str(written["pitch"]).replace(",", "."))
        tuning = float(str(written.get("tuning") or 440).replace(",", "."))
    except (KeyError, ValueError):
        return note, NoteSketch()
    if not 0 <= key < 128:
        raise ParameterError(f"pitch {key:g} is no MIDI key")
    require_number("tuning", tuning, *FREQUENCY_RANGE_HZ, "Hz")
    sung, named = float(note.pitch - semitones(tuning) + 69), pitch_of_name(name)
    if named != key:
        sung = max(named, key, key=lambda each: abs(each - sung))
        note = in_tune(note, sung, tuning)
    elif abs(key - sung) > FURTHEST_SEMITONES:
        message = f"{place}: the frequency is read, which is not that of {name}"
        warnings.warn(message, CochleaWarning, stacklevel=2)
    is_tuning = bool(written.get("tuning")) and TUNING_RANGE_HZ[0] <= tuning <= TUNING_RANGE_HZ[1]
    is_name = abs(named - sung) < 0.5 and 0 <= named < 128
    return note, NoteSketch(name=name if is_name else None, tuning=tuning if is_tuning else None)


def in_tune(note: Note, key: float, tuning: float) -> Note:
    return replace(note, frequency=float(hertz(key)) * tuning / 440)


def _read_rows(
    path: str | os.PathLike[str], texts: tuple[str, ...] = ()
) -> Iterator[tuple[int, Note, dict[str, Any]]]:
    for line, cells in read_columns(path, REQUIRED, OPTIONAL, texts):
        if 0 < cells["frequency"] < LOWEST_HZ:
            cause = f"{cells['frequency']:g} Hz is no pitch; write thousands without a separator"
            raise FileError(f"{path}, line {line}: {cause}")
        try:
            yield line, note_of({n: v for n, v in cells.items() if n not in texts}), cells
        except ParameterError as error:
            raise FileError(f"{path}, line {line}: {error}") from error
