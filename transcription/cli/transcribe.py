"""cochlea transcribe"""

from pathlib import Path
from typing import Annotated, get_args

import typer

from cochlea.commands.options import words
from cochlea.errors import FileError, ParameterError, require_choice
from cochlea.files import FIGURE_FORMATS, ending_of, make_folder, require_writable
from cochlea.terminal import FAILED_INPUT, progress_bar, say
from transcription import pipeline
from transcription.cli.targets import plan_targets, write_result
from transcription.formats import MIDI_FORMATS, encode, svg
from transcription.formats.notes_csv import read_notes
from transcription.notation.score import DEFAULT_SHORTEST, notate, overrides
from transcription.pipeline import DEFAULT_METHOD, Method
from transcription.settings import Settings
from transcription.sources import sound_of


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
            help="mid, notes.csv, f0.csv, json, txt, labels.txt, musicxml, ly, svg or wav; "
            "with --out-dir several, between commas.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(get_args(Method))}.  [default: {DEFAULT_METHOD}]"),
    ] = None,
    voices: Annotated[
        str, typer.Option(metavar="N|auto", help="The most notes that may sound at once.")
    ] = "1",
    settings: Annotated[Path | None, typer.Option(help="What `cochlea adapt` wrote.")] = None,
    tempo: Annotated[float | None, typer.Option(help="Quarter notes a minute.")] = None,
    meter: Annotated[str | None, typer.Option(help="Such as 3/4 or 6/8.")] = None,
    key: Annotated[str | None, typer.Option(help="Such as Bb or F#m.")] = None,
    a4: Annotated[float | None, typer.Option(help="The tuning, in Hz.")] = None,
    shortest: Annotated[
        int, typer.Option(help="The shortest note value: 4, 8, 16 or 32.")
    ] = DEFAULT_SHORTEST,
    title: Annotated[str | None, typer.Option(help="Of the score.  [default: NAME]")] = None,
    quantize: Annotated[
        bool, typer.Option("--quantize", help="MIDI as written, not as performed.")
    ] = False,
    pitch_bends: Annotated[
        bool, typer.Option("--pitch-bends", help="MIDI that bends with the performed pitch.")
    ] = False,
    with_original: Annotated[
        bool, typer.Option("--with-original", help="A WAV with the recording on the left.")
    ] = False,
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
    if method is not None:
        require_choice("--method", method, get_args(Method))
    adapted = Settings.read(settings) if settings else None
    most, chosen = pipeline.checked_choices(_number_or_word(voices), method, adapted)
    overrides(tempo, meter, key, a4, shortest)
    plan = plan_targets(inputs, output, out_dir, formats)
    _check_formats({format for _, format in plan[0]}, quantize or pitch_bends, with_original)
    if figure is None and (stage or reference):
        raise ParameterError("--stage and --reference go with --figure")
    if figure is not None:
        from transcription.figures.overview import save_stages, stage_names

        if len(inputs) > 1:
            raise ParameterError("--figure takes one input")
        if figure.resolve() in (path.resolve() for path, _ in plan[0] if path):
            raise ParameterError(f"the figure and the score cannot both be {figure}")
        ending_of(figure, FIGURE_FORMATS)
        drawn = None if stage is None else stage_names(words(stage))
    expected = read_notes(reference) if reference else ()
    if out_dir is not None:
        make_folder(out_dir)
    for each in filter(None, [figure, *(path for targets in plan for path, _ in targets)]):
        require_writable(each, [*inputs, *filter(None, [reference, settings])])

    failures = 0
    for number, (source, targets) in enumerate(zip(inputs, plan, strict=True), 1):
        count = f" ({number}/{len(inputs)})" if len(inputs) > 1 else ""
        try:
            with progress_bar(source.name + count) as progress:
                sound = sound_of(source)
                result = pipeline.transcribe(
                    sound,
                    voices=most,
                    method=chosen,
                    settings=adapted,
                    keep_stages=figure is not None,
                    progress=progress,
                )
            name = source.stem if title is None else title
            score = notate(
                result, tempo=tempo, meter=meter, key=key, a4=a4, shortest=shortest, title=name
            )
            for path, format in targets:
                write_result(
                    path,
                    encode(score, format, quantize, pitch_bends, sound if with_original else None),
                )
        except FileError as error:
            say(f"error: {error}")
            failures += 1
            continue
        if not result.notes:
            say(f"warning: {source}: no notes found")
        if figure is not None:
            save_stages(score, figure, drawn, expected, source.name if title is None else title)
    if failures:
        raise typer.Exit(FAILED_INPUT)


def _number_or_word(text: str) -> int | str:
    return int(text) if text.isdecimal() and len(text) < 10 else text


def _check_formats(formats: set[str], midi_options: bool, with_original: bool) -> None:
    if midi_options and formats.isdisjoint(MIDI_FORMATS):
        raise ParameterError("--quantize and --pitch-bends go with MIDI output")
    if with_original and "wav" not in formats:
        raise ParameterError("--with-original goes with wav output")
    if "svg" in formats:
        svg.engraver()
