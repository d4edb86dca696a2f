"""Fits the beat network, and the held-out weights that the benchmarks use.

Each step's result is kept in WORK and not made again, so empty that folder after a change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks.beat_sets import BEAT_FOLDS, FITTING, TUNING, piano_folds, read_takes, work_of
from benchmarks.fitting import beat_material as material
from benchmarks.fitting.beat_network import OnsetRows, beat_loss, first_beat_weights, onset_rows
from benchmarks.fitting.descent import Arrays, Schedule, compact
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from benchmarks.material import instruments
from benchmarks.material.performing import Take
from transcription.notation.beats import network

SEED = 0
FIRST = Schedule(steps=8000, rate=4e-3, decay=0.08)  # without the works that are measured
LATER = Schedule(steps=400, rate=1e-3, decay=0.08)  # with some of them
# For each source, its share of the crops, and how many takes are made of it.
SOURCES = {
    "piano": (24, 5000),
    "piano melodies": (13, 5000),
    "songs": (24, 24_000),
    "dances": (6, 3500),
    "chorales": (3, 1500),
    "scores": (8, 3000),
    "solos": (8, 5000),
    "accompanied tunes": (8, 5000),
    "heard songs": (6, 3000),
}
PIANO_SOURCES = ("piano", "piano melodies")
# The folds of the piano works, and each one's share of those takes and crops.
PIANO_SHARES = {FITTING: 1.0, TUNING: 0.14} | dict.fromkeys(BEAT_FOLDS, 0.25)


@dataclass(frozen=True)
class Effort:
    most_files: int | None  # of each collection
    take_share: float
    song_batches: int
    songs: int  # in each


FULL = Effort(None, 1, 10, 16)
QUICK = Effort(2, 0, 1, 1)


def effort_of(work: Workspace) -> Effort:
    return QUICK if work.quick else FULL


def library(work: Workspace) -> dict:
    read = partial(material.read_library, work.corpus, effort_of(work).most_files)
    return work.checkpoint("library", read)


def heard_songs(work: Workspace, number: int) -> list[Take]:
    def make() -> list[Take]:
        random, font = np.random.default_rng([SEED, number]), instruments.FITTING_FONTS[0]
        return list(
            material.heard_songs(random, library(work)["songs"], effort_of(work).songs, font)
        )

    return work.checkpoint(f"songs-{number}", make)


def originals(work: Workspace, source: str, fold: int) -> tuple[list, Callable[..., Take]]:
    """What the takes of a source are made from, and how."""
    if source in PIANO_SOURCES:
        folds, takes = piano_folds(work.corpus), read_takes(work.corpus / "rhythm-fitting")
        chosen = [take for name, take in takes.items() if folds[work_of(name)] == fold]
        return chosen, partial(material.vary_piano, melody=source != "piano")
    if source == "heard songs":
        batches = range(effort_of(work).song_batches)
        return [take for n in batches for take in heard_songs(work, n)], material.vary_song
    if source == "solos":
        return [None], lambda random, _: material.improvised_solo(random)
    if source == "accompanied tunes":
        return library(work)["songs"], material.accompanied_tune
    return library(work)[source], partial(material.play_piece, kind=source)


def rows_of(work: Workspace, source: str, fold: int) -> OnsetRows:
    def make() -> OnsetRows:
        random: Generator = np.random.default_rng([SEED, list(SOURCES).index(source), fold])
        chosen, vary = originals(work, source, fold)
        count = max(round(SOURCES[source][1] * PIANO_SHARES[fold] * effort_of(work).take_share), 3)
        lengths = np.sqrt([len(each.notes) if source == "scores" else 1 for each in chosen])
        numbers = random.choice(len(chosen), count, p=lengths / lengths.sum())
        return onset_rows(random, (vary(random, chosen[number]) for number in numbers))

    return work.checkpoint(f"rows-{source}-{fold}", make)


def parts_of(folds: list[int]) -> list[tuple[str, int]]:
    return [(s, fold) for s in SOURCES for fold in (folds if s in PIANO_SOURCES else [FITTING])]


def fit(work: Workspace, name: str, folds: list[int], start: Arrays | None) -> Arrays:
    rows = {part: rows_of(work, *part) for part in parts_of(folds)}
    piano = sum(PIANO_SHARES[fold] for fold in folds)
    shares = [
        SOURCES[source][0] * (PIANO_SHARES[fold] / piano if source in PIANO_SOURCES else 1)
        for source, fold in rows
    ]
    loss = beat_loss(list(rows.values()), np.array(shares))
    first = start or first_beat_weights(np.random.default_rng(SEED))
    return work.fit(name, first, loss, LATER if start else FIRST)


def make_material(work: Workspace) -> None:
    library(work)
    with work.parallel_map() as run:
        batches = range(effort_of(work).song_batches)
        run(run_for_checkpoint, [partial(heard_songs, work, number) for number in batches])
        run(run_for_checkpoint, [partial(rows_of, work, *p) for p in parts_of(list(PIANO_SHARES))])


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    make_material(work)
    first = work.checkpoint("beats-first", partial(fit, work, "beats-first", [FITTING], None))
    for fold in (*BEAT_FOLDS, None):
        folds = [each for each in PIANO_SHARES if each != fold]
        name = f"beats-without-{fold}"
        weights = work.checkpoint(name, partial(fit, work, name, folds, first))
        work.save_weights(network.WEIGHTS, fold, compact(weights))


if __name__ == "__main__":
    main()
