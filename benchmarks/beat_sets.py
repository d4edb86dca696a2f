"""The corpus's sets of performed notes with beats, and their folds."""

import csv
from pathlib import Path

import numpy as np

from benchmarks.material.performing import USUAL_LOUDNESS, Take
from transcription.frames import semitones
from transcription.notation.meters import Meter

BEAT_SETS = ("rhythm-piano", "rhythm-melody", "rhythm-violin", "rhythm-guitar")
BEAT_FOLDS = (0, 1)  # the works of rhythm-piano take turns
TUNING, FITTING = 2, 3  # the folds of all other works
TUNING_EVERY = 8


def read_takes(folder: Path) -> dict[str, Take]:
    def table(name: str, columns: int) -> np.ndarray:
        return np.loadtxt(folder / name, delimiter=",", skiprows=1, ndmin=2, usecols=range(columns))

    takes = {}
    for row in csv.DictReader((folder / "meters.csv").read_text().splitlines()):
        name, (count, unit) = row["clip"], map(int, row["meter"].split("/"))
        notes = table(f"{name}.notes.csv", 3)
        notes = notes[np.argsort(notes[:, 0], kind="stable")]
        rows = [*notes.T[:2], semitones(notes[:, 2]), np.full(len(notes), USUAL_LOUDNESS)]
        beats = table(f"{name}.beats.csv", 2) - [0, 1]
        takes[name] = Take(Meter(count, min(unit, 8)), np.column_stack(rows), beats)
    return takes


def work_of(clip: str) -> str:
    return clip.partition("-take")[0].removesuffix("_no_repeat")


def piano_folds(corpus: Path) -> dict[str, int]:
    """The fold of each work in rhythm-fitting and rhythm-piano."""
    tested, works = (
        sorted(
            {work_of(path.name.removesuffix(".beats.csv")) for path in folder.glob("*.beats.csv")}
        )
        for folder in (corpus / "rhythm-piano", corpus / "rhythm-fitting")
    )
    others = [work for work in works if work not in tested]
    folds = {work: TUNING if n % TUNING_EVERY == 3 else FITTING for n, work in enumerate(others)}
    return folds | {work: BEAT_FOLDS[n % 2] for n, work in enumerate(tested)}
