"""Query by humming over all of the corpus's tunes: ranks, and time and memory as the library grows.

The search's costs were tuned on every second singer, and the others are reported.
"""

import csv
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.corpus import clips_in, corpus_parser, held_out_weights
from transcription import Transcription, transcribe
from transcription.library import Library
from transcription.library.store import FileContents, Piece

SETS = ("humming", "humming-anywhere")
DEEPEST_RANK = 100
TIMED_QUERIES = 12
UNNAMED_RUN = 50  # queries that name no singer count as one singer per 50 consecutive numbers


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
    with tempfile.TemporaryDirectory() as folder, held_out_weights(held_out, clip):
        if gsm:
            coded = Path(folder, "coded.wav")
            options = ["-ar", "8000", "-ac", "1", "-c:a", "libgsm_ms"]
            subprocess.run(["ffmpeg", "-v", "error", "-i", clip, *options, coded], check=True)
        return transcribe(coded if gsm else clip)


def rank_of(library: Library, query: Transcription, tune: str) -> float:
    names = [hit.name for hit in library.search(query, top=DEEPEST_RANK)]
    return names.index(tune) + 1 if tune in names else np.inf


def describe_ranks(ranks: list[float]) -> str:
    values = np.array(ranks)
    first, in_ten, reciprocal = np.mean([values == 1, values <= 10, 1 / values], axis=1)
    return f"first {first:.3f}, in ten {in_ten:.3f}, mean reciprocal rank {reciprocal:.3f}"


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


def report_growth(path: Path, chosen: dict[Path, str]) -> None:
    start = time.process_time()
    results = [transcribe(clip) for clip in chosen]
    transcribe_s, tunes = time.process_time() - start, len(Library(path).entries())
    for size in (tunes, 10 * tunes, 40 * tunes, 100_000):
        grow_library(Library(path), size)
        start = time.process_time()
        hits = [Library(path).search(result) for result in results]
        cold = time.process_time() - start
        library = Library(path)
        tracemalloc.start()
        library.search(results[0])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        start = time.process_time()
        for result in results:
            library.search(result)
        warm = time.process_time() - start
        first = sum(
            query_hits[0].name == tune
            for query_hits, tune in zip(hits, chosen.values(), strict=True)
        )
        print(
            f"{size} tunes: {cold / transcribe_s:.2f} of the transcription's time with loading, "
            f"{warm / transcribe_s:.2f} without; {peak / 1e6:.0f} MB; {first} of {len(hits)} first",
            flush=True,
        )


def main() -> None:
    parser = corpus_parser(__doc__, held_out=True)
    parser.add_argument("--share", choices=["test", "tuning"], default="test")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        library = Library(path := Path(folder, "tunes.db"))
        added = library.add(options.corpus / "tunes")
        print(f"{len(added.added)} tunes, {len(added.skipped)} skipped")
        for name in SETS:
            wanted = queries(options.corpus / name, options.share).items()
            for gsm in (False, True):
                ranks = [
                    rank_of(library, transcribe_query(clip, options.held_out, gsm), tune)
                    for clip, tune in wanted
                ]
                print(
                    f"{name}{' through GSM' * gsm}, {len(ranks)} queries: {describe_ranks(ranks)}",
                    flush=True,
                )
        timed = list(queries(options.corpus / SETS[0], options.share).items())
        report_growth(path, dict(timed[:: len(timed) // TIMED_QUERIES][:TIMED_QUERIES]))


if __name__ == "__main__":
    main()
