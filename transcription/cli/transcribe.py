"""cochlea transcribe"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cochlea.cli.batch import pending_tasks, plan_tasks, prepare_targets, run_tasks
from cochlea.cli.options import Jobs, OutDir, Scheduler, SkipExisting, Track
from cochlea.io.batch import runner_of
from cochlea.support.cores import check_jobs
from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import FIGURE_FORMATS, ending_of
from cochlea.support.text import split_words
from transcription.batch.job import Recipe, run_job
from transcription.batch.writing import Writing
from transcription.cli import notation_options as options
from transcription.cli.live import run_live
from transcription.cli.targets import (
    Channel,
    End,
    Start,
    choose_formats,
)
from transcription.formats.notes_csv import read_notes
from transcription.formats.outputs import Style
from transcription.live.transcriber import require_live
from transcription.methods.choice import choose_method, parse_voices
from transcription.methods.settings import Settings
from transcription.methods.table import DEFAULT_METHOD, METHODS
from transcription.recording.source import Selection


def transcribe(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="Recordings, folders, or - for a pipe.")
    ],
    output: options.Output = None,
    out_dir: OutDir = None,
    formats: options.Formats = None,
    method: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(METHODS)}.  [default: {DEFAULT_METHOD}]"),
    ] = None,
    voices: Annotated[
        str,
        typer.Option(
            metavar="N|auto", help="1 is the melody; more is the most notes that may sound at once."
        ),
    ] = "1",
    settings: Annotated[Path | None, typer.Option(help="What `cochlea adapt` wrote.")] = None,
    start: Start = 0.0,
    end: End = None,
    channel: Channel = None,
    track: Track = None,
    jobs: Jobs = None,
    skip_existing: SkipExisting = False,
    scheduler: Scheduler = None,
    live: Annotated[
        bool, typer.Option("--live", help="Print each note as soon as it ends.")
    ] = False,
    tempo: options.Tempo = None,
    meter: options.Meter = None,
    pickup: options.Pickup = None,
    key: options.Key = None,
    transpose: options.Transpose = 0,
    layout: options.Layout = "auto",
    a4: options.Tuning = None,
    shortest: options.Shortest = None,
    beats: options.Beats = None,
    swing: options.Swing = None,
    chords: options.Chords = None,
    clef: options.Clef = None,
    lyrics: options.Lyrics = None,
    title: options.Title = None,
    paper: options.Paper = None,
    quantize: options.Quantize = False,
    pitch_bends: options.PitchBends = False,
    chord_track: options.ChordTrack = False,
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
        require_choice("--method", method, METHODS)
    adapted = Settings.read(settings) if settings else None
    choice = choose_method(parse_voices(voices), method, adapted)
    given = options.sketch_of(
        beats,
        lyrics,
        clef,
        title=title,
        swing=swing,
        chord_symbols=chords,
        tempo=tempo,
        meter=meter,
        key=key,
        a4=a4,
        shortest=shortest,
        pickup=pickup,
        transpose=transpose,
        layout=layout,
    )
    chosen = choose_formats(inputs, output, out_dir, formats)
    writing = Writing(chosen, given, Style(quantize, pitch_bends, paper, chord_track))
    writing.style.check(chosen, flags=True)
    if with_original and "wav" not in chosen:
        raise ParameterError("--with-original goes with wav output")
    recipe = Recipe(writing, choice, Selection(start, end, channel, track), with_original)
    cores = check_jobs(jobs)
    if figure is None and (stage or reference):
        raise ParameterError("--stage and --reference go with --figure")
    if scheduler is not None and (out_dir is None or figure or jobs):
        raise ParameterError("--scheduler goes with --out-dir, and not with --figure or --jobs")
    if live:
        require_live(choice)
    if live and (out_dir or figure or start or end or with_original or skip_existing):
        raise ParameterError("--live takes one stream from start to end, and draws or keeps none")
    if transpose and (figure or (live and output is None)):
        raise ParameterError("--transpose goes with neither --figure nor the rows of --live")

    if figure is not None and (len(inputs) > 1 or inputs[0].is_dir()):
        raise ParameterError("--figure takes one input")

    tasks, errors = plan_tasks(inputs, output, out_dir, chosen, figure)
    if figure is not None:
        recipe = _with_figure(recipe, figure, stage, reference, tasks[0].targets)
    pending = pending_tasks(tasks, skip_existing)
    prepare_targets(
        pending, out_dir, [*(task.source for task in tasks), reference, settings, beats, lyrics]
    )
    if live:
        run_live(inputs[0], output, recipe)
        return
    runner = runner_of(partial(run_job, recipe), cores, scheduler)
    run_tasks(pending, runner, len(tasks) - len(pending), errors, "Transcribed")


def _with_figure(
    recipe: Recipe,
    figure: Path,
    stage: str | None,
    reference: Path | None,
    targets: list[Path | None],
) -> Recipe:
    from transcription.figures.overview import needed_detail, save_stages, stage_names

    if figure.resolve() in (path.resolve() for path in targets if path):
        raise ParameterError(f"the figure and the score cannot both be {figure}")
    ending_of(figure, FIGURE_FORMATS)
    names = None if stage is None else stage_names(split_words(stage))
    expected = read_notes(reference) if reference else ()
    return replace(
        recipe,
        draw=lambda score: save_stages(score, figure, names, expected, score.title),
        detail=needed_detail(names, recipe.choice.voices),
    )
