"""cochlea adapt"""

from pathlib import Path
from typing import Annotated, cast

import typer

from cochlea.support.errors import FileError, ParameterError, require_choice
from cochlea.support.files import require_writable
from cochlea.support.terminal import progress_bar
from transcription import adaptation
from transcription.formats.notes_csv import read_notes
from transcription.methods.table import ADAPTABLE_METHODS, DEFAULT_METHOD, MethodName


def adapt(
    audio: Annotated[Path, typer.Argument(help="A recording of the singer.")],
    notes: Annotated[Path, typer.Argument(help="A notes.csv of what was really sung.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The settings file to write.")],
    method: Annotated[
        str, typer.Option(help=f"One of {', '.join(ADAPTABLE_METHODS)}.")
    ] = DEFAULT_METHOD,
) -> None:
    """Fit a method's thresholds to one singer, for transcribe --settings."""
    require_choice("--method", method, ADAPTABLE_METHODS)
    require_writable(output, [audio, notes])
    truth = read_notes(notes)
    try:
        with progress_bar(audio.name) as progress:
            result = adaptation.adapt(
                audio, truth, method=cast(MethodName, method), progress=progress
            )
    except ParameterError as error:
        raise FileError(f"{notes}: {error}") from error
    result.settings.save(output)
    print(
        f"F-measure of this recording's notes: {result.before:.3f} before, {result.after:.3f} after"
    )
