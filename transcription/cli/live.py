"""cochlea transcribe - --live"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, cast

from cochlea.cli.batch import write_result
from cochlea.io.batch import input_source
from cochlea.io.decoding import require_finite
from cochlea.io.decoding.pipes import live_stream
from cochlea.io.decoding.stream import DamageError, Stream
from cochlea.support.errors import FileError, ParameterError
from cochlea.support.terminal import say
from transcription.batch.job import Recipe, accompaniment_hint
from transcription.cli.interrupts import end_at_interrupt
from transcription.formats import notes_csv, table
from transcription.live.transcriber import Transcriber
from transcription.notes import Note, Transcription

COLUMNS = notes_csv.REQUIRED + notes_csv.OPTIONAL
CSV_FORMATS = ("notes.csv", "csv")


def run_live(path: Path, output: Path | None, recipe: Recipe) -> None:
    """Prints each note as it ends. `output` is written when the stream ends, or at Ctrl-C."""
    (format,) = recipe.writing.formats
    if format == "f0.csv" or (output is None and format not in ("txt", *CSV_FORMATS)):
        raise ParameterError("--live prints txt or notes.csv, and -o takes any format but f0.csv")
    as_csv, notes = output is None and format in CSV_FORMATS, []
    source, name = input_source(path)
    with ExitStack() as stack:
        pipe = stack.enter_context(source.open("rb")) if isinstance(source, Path) else source
        stack.enter_context(end_at_interrupt(cast(BinaryIO, pipe)))
        stream = stack.enter_context(
            live_stream(cast(io.BufferedIOBase, pipe), name, recipe.selection.track)
        )
        live = _start_transcriber(stream, name, recipe)
        try:
            _show(notes_csv.row(COLUMNS) if as_csv else table.HEADER, output)
            for note in _stream_notes(live, stream, name, recipe):
                if output is not None:
                    notes.append(note)
                row = notes_csv.row(notes_csv.round_fields(note, COLUMNS).values())
                _show(row if as_csv else table.row(note, round(note.pitch), note.name), output)
        finally:
            if output is not None and notes:
                outputs = recipe.writing.outputs(Transcription._of(notes), Path(name).stem)
                write_result(output, *recipe.writing.encode(outputs))
    if output is not None and not notes:
        say(f"warning: {name}: no notes found, so {output} is not written")


def _show(row: str, output: Path | None) -> None:
    try:
        print(row, end="", flush=True)
    except BrokenPipeError:
        if output is None:
            raise
        # Ctrl-C also ends the program that reads the rows, but `output` must still be saved.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _start_transcriber(stream: Stream, name: str, recipe: Recipe) -> Transcriber:
    """A transcriber for the stream. An unusable rate or channel raises FileError: a bad input."""

    def error(cause: object) -> FileError:
        return FileError(f"{name}: {cause}")

    recipe.selection.require_channel(stream.channels, error)
    try:
        return Transcriber(
            stream.rate, voices=recipe.choice.voices, settings=recipe.choice.settings
        )
    except ParameterError as cause:
        raise error(cause) from cause


def _stream_notes(live: Transcriber, stream: Stream, name: str, recipe: Recipe) -> Iterator[Note]:
    hinted = recipe.choice.voices != 1
    try:
        for block in stream.blocks:
            require_finite(name, block)
            yield from live.process(recipe.selection.pick_channel(block))
            if live.accompanied and not hinted:
                say(f"note: {accompaniment_hint(name, '--voices auto')}")
                hinted = True
    except DamageError as error:
        say(f"warning: {name}: {error}")
    yield from live.flush()
