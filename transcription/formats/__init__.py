"""The output formats, one file each, named by the ending that picks them."""

import os
from collections.abc import Callable

from cochlea.errors import require_choice
from cochlea.files import ending_of, written
from transcription.formats import f0_csv, json_file, midi, notes_csv, table
from transcription.notes import Transcription

FORMATS: dict[str, Callable[[Transcription], bytes]] = {
    "mid": midi.encode,
    "midi": midi.encode,
    "notes.csv": notes_csv.encode,
    "csv": notes_csv.encode,
    "f0.csv": f0_csv.encode,
    "json": json_file.encode,
    "txt": table.encode,
}


def save(result: Transcription, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write .mid, .notes.csv, .f0.csv, .json or .txt, by the name's ending or by `format`.

    >>> import tempfile, numpy, cochlea, transcription
    >>> result = transcription.transcribe(cochlea.Sound(numpy.zeros(800), 8000))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(result, f"{folder}/silence.notes.csv")
    ...     transcription.read_notes(f"{folder}/silence.notes.csv")
    ()
    """
    format = ending_of(path, FORMATS) if format is None else format
    require_choice("format", format, FORMATS)
    with written(path) as file:
        file.write(FORMATS[format](result))
