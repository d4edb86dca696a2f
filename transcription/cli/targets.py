"""What the commands read, and where their results go."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import ending_of, write_atomically
from cochlea.support.text import split_words
from transcription.batch.plan import STANDARD_INPUT
from transcription.formats.outputs import FORMATS, MIDI_FORMATS

Start = Annotated[float, typer.Option(help="Seconds from which to listen.")]
End = Annotated[float | None, typer.Option(help="Seconds up to which to listen.")]
Channel = Annotated[int | None, typer.Option(help="Counted from 1.  [default: all, mixed]")]


def choose_formats(
    inputs: list[Path], output: Path | None, out_dir: Path | None, formats: str | None
) -> tuple[str, ...]:
    names = () if formats is None else tuple(dict.fromkeys(split_words(formats)))
    for name in names:
        require_choice("--format", name, FORMATS)
    if out_dir is not None:
        if output is not None:
            raise ParameterError("give -o or --out-dir, not both")
        return names or ("mid",)
    if len(inputs) > 1 or len(names) > 1 or inputs[0].is_dir():
        raise ParameterError("a folder, several inputs or several formats need --out-dir")
    if output is not None:
        return names or (ending_of(output, FORMATS),)
    if names and names[0] in (*MIDI_FORMATS, "wav", "pdf") and sys.stdout.isatty():
        raise ParameterError(f"{names[0]} is not text: give -o FILE")
    return names or ("txt",)


def protected_files(inputs: Iterable[Path | None]) -> list[Path | int]:
    """The files that no result may replace, including one redirected to standard input."""
    files: list[Path | int] = [path for path in inputs if path is not None]
    if STANDARD_INPUT in files:
        with suppress(AttributeError, OSError):
            files.append(sys.stdin.fileno())
    return files


def write_result(path: Path | None, data: bytes) -> None:
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    else:
        with write_atomically(path) as file:
            file.write(data)
