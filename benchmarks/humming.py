"""Query by humming over all of the corpus's tunes: ranks, and time and memory as the library grows.

The held-out weights of the search are fitted on every second singer, and the others are reported.
"""

import csv
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.corpus import (
    clips_in,
    corpus_parser,
    transcribe_with,
    weights_for,
)
from benchmarks.printing import percent, print_table
from transcription import Transcription
from transcription.library import Hit, Library
from transcription.library.store import FileContents, Piece

SETS = ("humming", "humming-anywhere")
DEEPEST_RANK = 50
LARGE_LIBRARY = 100_000
UNNAMED_RUN = 50  # queries that name no singer count as one singer per 50 consecutive numbers

Sung = tuple[Transcription, str]  # a query, and its tune


def singer_of(clip: Path) -> str:
    if clip.stem.startswith("query"):
        return f"query {int(clip.stem.removeprefix('query')) // UNNAMED_RUN}"
    return clip.stem.replace("_", "-").split("-")[0]


def queries(folder: Path, share: str) -> dict[Path, str]:
    """The clips of the "tuning" or the "test" singers, each with its tune."""
    with (folder / "answers.csv").open() as file:
        answers = {row["query"]: row["tune"] for row in csv.DictReader(file)}
    singers = sorted(set(map(singer_of, clips_in(folder))))[share == "test" :: 2]
    return {clip: answers[clip.stem] for clip in clips_in(folder) if singer_of(clip) in singers}


def transcribe_query(clip: Path, held_out: bool, gsm: bool) -> Transcription:
    with tempfile.TemporaryDirectory() as folder:
        if gsm:
            coded = Path(folder, "coded.wav")
            options = ["-ar", "8000", "-ac", "1", "-c:a", "libgsm_ms"]
            subprocess.run(["ffmpeg", "-v", "error", "-i", clip, *options, coded], check=True)
        return transcribe_with(weights_for(held_out, clip), coded if gsm else clip)


def find(library: Library, query: Transcription, held_out: bool, top: int = 10) -> list[Hit]:
    return library._search(query, top, weights_for(held_out))


def rank_of(hits: list[Hit], tune: str) -> float:
    names = [hit.name for hit in hits]
    return names.index(tune) + 1 if tune in names else np.inf


def shares_of(ranks: list[float]) -> list[object]:
    values = np.array(ranks)
    first, in_ten, reciprocal = np.mean([values == 1, values <= 10, 1 / values], axis=1)
    return [percent(first), percent(in_ten), reciprocal]


def describe_ranks(ranks: list[float]) -> str:
    return "first {}, in ten {}, mean reciprocal rank {:.3f}".format(*shares_of(ranks))


def grow_library(library: Library, size: int) -> None:
    """Fill the library up to `size` tunes, made of the real tunes' intervals and gaps."""
    numbers, bounds, notes = library._store.melodies()
    random, inner = np.random.default_rng(size), np.setdiff1d(np.arange(len(notes)), bounds)
    files = []
    for number in range(len(numbers), size):
        count = random.choice(np.diff(bounds))
        picks = inner[
            (random.integers(len(inner) - 4, size=count)[:, None] + np.arange(4)).ravel()[:count]
        ]
        gaps, _, intervals = (notes[picks] - notes[picks - 1]).T
        melody = np.column_stack([gaps.cumsum() - gaps, gaps.cumsum(), 65 + intervals.cumsum()])
        name = f"rendered-{number}"
        files.append(
            FileContents(name, Path(name), b"", [Piece(name, float(gaps.sum()), melody, {})])
        )
    library._store.put(files)


def report_sureness(
    library: Library, heard: list[Sung], answers: list[list[Hit]], held_out: bool
) -> None:
    """Each query is also searched without its own tune."""
    pairs = zip(answers, heard, strict=True)
    withheld = [not hits[0].is_match for hits, (_, tune) in pairs if rank_of(hits, tune) == 1]
    refused = []
    for result, tune in heard:
        paths = [entry.path for entry in library.entries() if entry.name == tune]
        library.remove(tune)
        refused.append(not any(hit.is_match for hit in find(library, result, held_out)))
        library.add(paths)
    print(
        f"right first hits withheld {np.mean(withheld):.3f}, absent refused {np.mean(refused):.3f}"
    )


def report_growth(path: Path, wanted: dict[Path, str], held_out: bool) -> None:
    """Each search opens the library anew, and takes turns with the query's transcription."""
    rows = []
    for size in (len(Library(path).entries()), LARGE_LIBRARY):
        grow_library(Library(path), size)
        ranks, hearing_s, searching_s = [], 0.0, 0.0
        for clip, tune in wanted.items():
            weights, start = weights_for(held_out, clip), time.process_time()
            result = transcribe_with(weights, clip)
            heard = time.process_time()
            ranks.append(rank_of(find(Library(path), result, held_out), tune))
            hearing_s, searching_s = (
                hearing_s + heard - start,
                searching_s + time.process_time() - heard,
            )
        tracemalloc.start()
        find(Library(path), result, held_out)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        cost = f"{searching_s / hearing_s:.1f}", f"{peak / 1e6:.0f} MB"
        rows.append([f"{size:,}", *cost, *shares_of(ranks)[:2]])
    print_table(["Tunes", "Time", "Memory", "First", "In the first ten"], rows)


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--share", choices=["test", "tuning"], default="test")
    parser.add_argument("--gsm", action="store_true", help="send the queries through a telephone")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        library = Library(path := Path(folder, "tunes.db"))
        added = library.add(options.corpus / "tunes")
        print(f"{len(added.added)} tunes, {len(added.skipped)} skipped")
        all_heard, all_answers, rows = [], [], []
        for name in SETS:
            wanted = queries(options.corpus / name, options.share).items()
            heard = [(transcribe_query(c, options.held_out, options.gsm), t) for c, t in wanted]
            answers = [find(library, result, options.held_out, DEEPEST_RANK) for result, _ in heard]
            ranks = [rank_of(hits, tune) for hits, (_, tune) in zip(answers, heard, strict=True)]
            rows.append(
                [f"`{name}`, {len(ranks)}" + ", through GSM" * options.gsm, *shares_of(ranks)]
            )
            all_heard, all_answers = all_heard + heard, all_answers + answers
        print_table(["Set and queries", "First", "In the first ten", "Mean reciprocal rank"], rows)
        if not options.gsm:
            report_sureness(library, all_heard, all_answers, options.held_out)
            report_growth(path, queries(options.corpus / SETS[0], options.share), options.held_out)


if __name__ == "__main__":
    main()
