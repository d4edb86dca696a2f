"""What the commands read, and where their results go."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import ending_of
from cochlea.support.text import split_words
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
