"""cochlea library"""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple, fields
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cochlea.support.cores import check_jobs
from cochlea.support.errors import FileError, ParameterError, require_choice, require_integer
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable
from cochlea.support.terminal import FAILED_INPUT, progress_bar, say
from cochlea.support.text import escape_controls
from transcription.batch.queries import Answer, answer_queries
from transcription.library import Hit, Library, Passage
from transcription.library.features import DEFAULT_FEATURE, FEATURES
from transcription.library.library import DEFAULT_TOP

FIGURE_INCHES = 9, 3.8

app = typer.Typer(no_args_is_help=True, help="Keep tunes and recordings, and search them.")
File = Annotated[Path, typer.Argument(metavar="LIBRARY", help="The library's file.")]
Top = Annotated[int, typer.Option(help="How many hits to give.")]
Jobs = Annotated[int | None, typer.Option(help="Cores for many queries.  [default: all]")]
AsJson = Annotated[bool, typer.Option("--json", help="Print lines of JSON.")]


@app.command(no_args_is_help=True)
def add(
    library: File,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.")],
    encoding: Annotated[
        str | None, typer.Option(help="Of titles that are not UTF-8.  [default: a guess]")
    ] = None,
) -> None:
    """Add MIDI, MusicXML, ABC, notes.csv and recordings. The library is made if it is missing."""
    with progress_bar(library.name) as progress:
        report = Library(library).add(paths, encoding=encoding, progress=progress)
    for cause in report.skipped:
        say(f"error: {cause}")
    say("Added {}, had {} already, skipped {}.".format(*map(len, astuple(report))))
    if report.skipped:
        raise typer.Exit(FAILED_INPUT)


@app.command("list", no_args_is_help=True)
def list_entries(library: File, as_json: AsJson = False) -> None:
    """List the entries."""
    entries = Library(library, create=False).entries()
    if not as_json:
        print("kind       length/s  notes  name")
    for entry in entries:
        if as_json:
            print(json.dumps(asdict(entry) | {"path": str(entry.path)}))
        else:
            kind = "recording" if entry.is_recording else "tune"
            name = _label(entry.name, entry.title)
            print(f"{kind:<9}  {entry.duration:8.1f}  {entry.notes:5d}  {name}")


@app.command(no_args_is_help=True)
def remove(
    library: File,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="Names, or files' paths.")],
) -> None:
    """Remove entries. Their files stay."""
    say(f"Removed {Library(library, create=False).remove(names)}.")


@app.command(no_args_is_help=True)
def search(
    library: File,
    queries: Annotated[list[str], typer.Argument(metavar="QUERY...", help="Recordings or notes.")],
    top: Top = DEFAULT_TOP,
    as_json: AsJson = False,
    jobs: Jobs = None,
) -> None:
    """Find a tune by humming, singing or playing any part of it."""
    require_integer("--top", top, 1)
    find = partial(Library(library, create=False).search, top=top)
    _print_answers(queries, answer_queries(find, queries, check_jobs(jobs)), as_json)


@app.command(no_args_is_help=True)
def match(
    library: File,
    excerpts: Annotated[list[str], typer.Argument(metavar="EXCERPT...", help="Recordings.")],
    top: Top = DEFAULT_TOP,
    as_json: AsJson = False,
    feature: Annotated[str, typer.Option(help=f"One of {', '.join(FEATURES)}.")] = DEFAULT_FEATURE,
    transpose: Annotated[bool, typer.Option("--transpose", help="Match in any key.")] = False,
    figure: Annotated[
        Path | None, typer.Option(help="Draw the matching curve into a .png, .svg or .pdf.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Find the same passage in the library's recordings, whatever the tempo and instruments."""
    require_integer("--top", top, 1)
    require_choice("--feature", feature, FEATURES)
    if figure is not None:
        if len(excerpts) > 1:
            raise ParameterError("--figure takes one excerpt")
        ending_of(figure, FIGURE_FORMATS)
        require_writable(figure, [library, Path(excerpts[0])])
    collection = Library(library, create=False)
    find = partial(collection.match, top=top, feature=feature, transpose=transpose)
    answers = answer_queries(find, excerpts, check_jobs(jobs))
    _print_answers(excerpts, answers if figure is None else _draw_each(answers, figure), as_json)


def _draw_each(answers: Iterable[Answer[Passage]], figure: Path) -> Iterator[Answer[Passage]]:
    from cochlea.support.drawing import figure_for_file
    from transcription.figures import matching_curve

    for matches in answers:
        if not isinstance(matches, FileError):
            with figure_for_file(figure, *FIGURE_INCHES) as drawing:
                matching_curve(matches, ax=drawing.add_subplot())
        yield matches


def _print_answers(
    queries: list[str], answers: Iterable[Sequence[Hit | Passage] | FileError], as_json: bool
) -> None:
    failed = False
    for query, hits in zip(queries, answers, strict=True):
        if isinstance(hits, FileError):
            say(f"error: {hits}")
            failed = True
            continue
        if not hits:
            say(f"warning: {query}: no hits; it needs more notes, or the library more entries")
        if as_json:
            rows = [{f.name: getattr(hit, f.name) for f in fields(hit) if f.repr} for hit in hits]
            print(json.dumps({"query": query, "hits": rows}), flush=True)
        elif hits:
            print(f"{escape_controls(query)}\nrank  score  start/s    end/s  name")
            for rank, hit in enumerate(hits, 1):
                semitones = getattr(hit, "transposition", 0)
                name = _label(hit.name, hit.title) + f", {semitones:+d} semitones" * bool(semitones)
                print(f"{rank:4d}  {hit.score:5.3f}  {hit.start:7.1f}  {hit.end:7.1f}  {name}")
            if isinstance(hits[0], Hit):
                print(_verdict(hits[0]), flush=True)
    if failed:
        raise typer.Exit(FAILED_INPUT)


def _verdict(best: Hit) -> str:
    if best.is_match:
        return f"the first tune matches, with a confidence of {best.confidence:.2f}"
    return "no tune matches; those above are only the nearest"


def _label(name: str, title: str) -> str:
    return escape_controls(name if title == name else f"{name}: {title}")
