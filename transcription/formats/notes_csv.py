"""notes.csv: one row per note."""

import os

from cochlea.errors import FileError, ParameterError, require_integer, require_number
from cochlea.tables import read_columns
from transcription.notes import Note, Transcription

REQUIRED = ("onset", "offset", "frequency")
OPTIONAL = ("voice", "confidence", "loudness")


def encode(result: Transcription) -> bytes:
    rows = [
        f"{note.onset:.4f},{note.offset:.4f},{note.frequency:.3f},{note.voice},"
        f"{note.confidence:.3f},{note.loudness},{note.name}\n"
        for note in result.notes
    ]
    return (",".join([*REQUIRED, *OPTIONAL, "name\n"]) + "".join(rows)).encode()


def read_notes(path: str | os.PathLike[str]) -> tuple[Note, ...]:
    """The notes of a CSV file with the columns onset, offset (s) and frequency (Hz), by onset.

    The columns voice, confidence and loudness are read where present. See `save` for an example.
    """
    notes = []
    for line, row in read_columns(path, REQUIRED, OPTIONAL):
        try:
            notes.append(
                Note(
                    require_number("onset", row["onset"], 0, unit="s"),
                    require_number("offset", row["offset"], row["onset"], unit="s"),
                    require_number("frequency", row["frequency"], 0, unit="Hz", above=True),
                    require_integer("voice", row.get("voice", Note.voice), 1),
                    require_number("confidence", row.get("confidence", Note.confidence), 0, 1),
                    require_integer("loudness", row.get("loudness", Note.loudness), 1, 127),
                )
            )
        except ParameterError as error:
            raise FileError(f"{path}, line {line}: {error}") from error
    return tuple(sorted(notes, key=lambda note: note.onset))
