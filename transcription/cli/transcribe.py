"""cochlea transcribe"""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from cochlea.commands.options import words
from cochlea.errors import FileError, ParameterError, require_choice
from cochlea.files import FIGURE_FORMATS, ending_of, make_folder, require_writable
from cochlea.terminal import FAILED_INPUT, progress_bar, say
from transcription import pipeline
from transcription.formats import FORMATS, save
from transcription.formats.notes_csv import read_notes
from transcription.pipeline import DEFAULT_METHOD, Method

Target = tuple[Path | None, str]  # where to write (None is standard output), and the format


def transcribe(
    inputs: Annotated[list[Path], typer.Argument(metavar="IN...", help="Recordings.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="File to write; its ending picks the format."),
    ] = None,
    out_dir: Annotated[
        Path | None, typer.Option(help="Folder to write NAME.FORMAT into, for each input NAME.ext.")
    ] = None,
    formats: Annotated[
        str | None,
        typer.Option(
            "--format",
            help="mid, notes.csv, f0.csv, json or txt; with --out-dir several, between commas.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(help=f"One of {', '.join(get_args(Method))}.")
    ] = DEFAULT_METHOD,
    voices: Annotated[
        str, typer.Option(metavar="N|auto", help="The most notes that may sound at once.")
    ] = "1",
    figure: Annotated[
        Path | None, typer.Option(help="Draw the stages into a .png, .svg or .pdf.")
    ] = None,
    stage: Annotated[
        str | None, typer.Option(help="Draw only these stages, between commas.")
    ] = None,
    reference: Annotated[
        Path | None, typer.Option(help="A notes.csv to draw under the notes found.")
    ] = None,
) -> None:
    """Turn recordings into notes. Without -o or --out-dir, print them."""
    require_choice("--method", method, get_args(Method))
    most = pipeline.require_voices(int(voices) if voices.isdecimal() else voices, method)
    plan = _plan(inputs, output, out_dir, formats)
    if figure is None and (stage or reference):
        raise ParameterError("--stage and --reference go with --figure")
    if figure is not None:
        from transcription.figures.overview import save_stages, stage_names

        if len(inputs) > 1:
            raise ParameterError("--figure takes one input")
        ending_of(figure, FIGURE_FORMATS)
        drawn = None if stage is None else stage_names(words(stage))
    expected = read_notes(reference) if reference else ()
    if out_dir is not None:
        make_folder(out_dir)
    for each in filter(None, [figure, *(path for targets in plan for path, _ in targets)]):
        require_writable(each, [*inputs, *filter(None, [reference])])

    failures = 0
    for number, (source, targets) in enumerate(zip(inputs, plan, strict=True), 1):
        count = f" ({number}/{len(inputs)})" if len(inputs) > 1 else ""
        try:
            with progress_bar(source.name + count) as progress:
                result = pipeline.transcribe(
                    source,
                    voices=most,
                    method=cast(Method, method),
                    keep_stages=figure is not None,
                    progress=progress,
                )
            for path, format in targets:
                if path is None:
                    sys.stdout.buffer.write(FORMATS[format](result))
                    sys.stdout.flush()
                else:
                    save(result, path, format=format)
        except FileError as error:
            say(f"error: {error}")
            failures += 1
            continue
        if not result.notes:
            say(f"warning: {source}: no notes found")
        if figure is not None:
            save_stages(result, figure, drawn, expected, source.name)
    if failures:
        raise typer.Exit(FAILED_INPUT)


def _plan(
    inputs: list[Path], output: Path | None, out_dir: Path | None, formats: str | None
) -> list[list[Target]]:
    names = [] if formats is None else words(formats)
    for name in names:
        require_choice("--format", name, FORMATS)
    if out_dir is not None:
        if output is not None:
            raise ParameterError("give -o or --out-dir, not both")
        stem, count = Counter(path.stem.casefold() for path in inputs).most_common(1)[0]
        if count > 1:
            raise ParameterError(f"{count} inputs are named {stem!r}, and would share an output")
        return [
            [(out_dir / f"{path.stem}.{name}", name) for name in names or ["mid"]]
            for path in inputs
        ]
    if len(inputs) > 1 or len(names) > 1:
        raise ParameterError("several inputs or formats need --out-dir")
    if output is not None:
        return [[(output, names[0] if names else ending_of(output, FORMATS))]]
    if names and names[0].startswith("mid") and sys.stdout.isatty():
        raise ParameterError("MIDI is not text: give -o FILE")
    return [[(None, names[0] if names else "txt")]]
