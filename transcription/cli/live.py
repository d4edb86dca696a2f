"""cochlea transcribe - --live"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, cast

from cochlea.decoding import require_finite
from cochlea.decoding.pipes import live_stream
from cochlea.decoding.stream import DamageError, Stream
from cochlea.errors import FileError, ParameterError
from cochlea.terminal import say
from transcription.batch.job import Recipe
from transcription.batch.processes import opened
from transcription.cli.interrupts import end_at_interrupt
from transcription.cli.targets import write_result
from transcription.formats import encode, notes_csv, table
from transcription.live.transcriber import LOWEST_RATE_HZ, Transcriber
from transcription.notes import Note

COLUMNS = notes_csv.REQUIRED + notes_csv.OPTIONAL
CSV_FORMATS = ("notes.csv", "csv")


def run_live(path: Path, output: Path | None, recipe: Recipe) -> None:
    """Prints each note as it ends. `output` is written when the stream ends, or at Ctrl-C."""
    (format,) = recipe.formats
    if format == "f0.csv" or (output is None and format not in ("txt", *CSV_FORMATS)):
        raise ParameterError("--live prints txt or notes.csv, and -o takes any format but f0.csv")
    as_csv, notes = output is None and format in CSV_FORMATS, []
    source, name = opened(path)
    with ExitStack() as stack:
        pipe = stack.enter_context(source.open("rb")) if isinstance(source, Path) else source
        stack.enter_context(end_at_interrupt(cast(BinaryIO, pipe)))
        stream = stack.enter_context(live_stream(cast(io.BufferedIOBase, pipe), name))
        _require_usable(stream, name, recipe.part.channel)
        try:
            _show(notes_csv.row(COLUMNS) if as_csv else table.HEADER, output)
            for note in _notes(stream, name, recipe):
                if output is not None:
                    notes.append(note)
                row = notes_csv.row(notes_csv.rounded(note, COLUMNS).values())
                _show(row if as_csv else table.row(note, round(note.pitch), note.name), output)
        finally:
            if output is not None and notes:
                score = recipe.score(notes, name)
                write_result(output, encode(score, format, recipe.quantize, recipe.pitch_bends))
    if output is not None and not notes:
        say(f"warning: {name}: no notes found, so {output} is not written")


def _show(row: str, output: Path | None) -> None:
    try:
        print(row, end="", flush=True)
    except BrokenPipeError:
        if output is None:
            raise
        # Ctrl-C also ends a program that reads the rows, and the take is still to be saved.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _require_usable(stream: Stream, name: str, channel: int | None) -> None:
    if stream.rate < LOWEST_RATE_HZ:
        raise FileError(f"{name}: --live needs at least {LOWEST_RATE_HZ} Hz, not {stream.rate}")
    if (channel or 1) > stream.channels:
        raise FileError(f"{name}: it has no channel {channel}, only {stream.channels}")


def _notes(stream: Stream, name: str, recipe: Recipe) -> Iterator[Note]:
    live, channel = Transcriber(stream.rate, settings=recipe.settings), recipe.part.channel
    try:
        for block in stream.blocks:
            require_finite(name, block)
            yield from live.process(block if channel is None else block[:, channel - 1])
    except DamageError as error:
        say(f"warning: {name}: {error}")
    yield from live.flush()
