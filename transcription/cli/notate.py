"""cochlea notate"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cochlea.cli.batch import pending_tasks, plan_tasks, prepare_targets, run_tasks
from cochlea.cli.options import OutDir, SkipExisting
from cochlea.support.batch.plan import STANDARD_INPUT
from cochlea.support.errors import ParameterError
from transcription.batch.notating import NOTES, notate_files
from transcription.batch.writing import Writing
from transcription.cli import notation_options as options
from transcription.cli.targets import choose_formats
from transcription.formats.outputs import Style


def notate(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="IN...", help="Files of notes (notes.csv, JSON, MIDI), or folders."),
    ],
    output: options.Output = None,
    out_dir: OutDir = None,
    formats: options.Formats = None,
    skip_existing: SkipExisting = False,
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
    estimate_again: Annotated[
        bool,
        typer.Option(
            "--estimate-again", help="Pass over the bars, keys and staves that a file has."
        ),
    ] = False,
) -> None:
    """Turn notes into a score or any other output. Without -o or --out-dir, print them."""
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
    if STANDARD_INPUT in inputs:
        raise ParameterError("notate reads files, whose endings say what they hold, and no pipe")
    chosen = choose_formats(inputs, output, out_dir, formats)
    writing = Writing(
        chosen, given, Style(quantize, pitch_bends, paper, chord_track), estimate_again
    )
    writing.style.check(chosen, flags=True)
    tasks, errors = plan_tasks(inputs, output, out_dir, chosen, kind=NOTES)
    pending = pending_tasks(tasks, skip_existing)
    prepare_targets(pending, out_dir, [*(task.source for task in tasks), beats, lyrics])
    run_tasks(pending, partial(notate_files, writing), len(tasks) - len(pending), errors, "Notated")
