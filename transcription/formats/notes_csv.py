"""notes.csv: one row per note."""

import os
from collections.abc import Iterable
from typing import Any

from cochlea.support.errors import FileError, ParameterError
from cochlea.support.tables import read_columns
from transcription.notation.score import Score, WrittenNote
from transcription.notes import Note

REQUIRED = ("onset", "offset", "frequency")
OPTIONAL = ("voice", "confidence", "loudness", "vibrato_rate", "vibrato_extent")
WRITTEN = ("name", "pitch", "start", "length", "tuning", "melody", "phrase")


def encode(score: Score) -> bytes:
    rows = [row(fields_of(note).values()) for note in score.notes]
    return "".join([row([*REQUIRED, *OPTIONAL, *WRITTEN]), *rows]).encode()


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
    """
    notes = []
    for line, cells in read_columns(path, REQUIRED, OPTIONAL):
        values: dict[str, Any] = dict(cells)
        try:
            Note(**values)._check()
            notes.append(
                Note(**values | {n: int(cells[n]) for n in ("voice", "loudness") if n in cells})
            )
        except ParameterError as error:
            raise FileError(f"{path}, line {line}: {error}") from error
    return tuple(sorted(notes, key=lambda note: note.onset))
