"""Fits the `auditory` method's weights, and a set without each fold of the corpus.

Each step's result is kept in WORK and not made again, so empty that folder after a change.
"""

import pickle
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import torch

from benchmarks.corpus import FOLD_WEIGHTS, FOLDS, corpus_parser, folds
from benchmarks.fitting import examples, networks
from cochlea.files import written
from transcription.auditory import network
from transcription.auditory.candidates import candidates
from transcription.auditory.evidence import evidence
from transcription.auditory.track import follow, note_cues

SEED = 0
GENERAL_BATCHES, BATCHES = 64, 80  # of made clips: three hours, then 40 minutes in halls
VARIANTS = {"singing": 4, "instruments": 3, "fast": 6, "lyrics": 6, "humming": 1}  # of each clip
SHARES = {
    "made": 0.36,
    "singing": 0.35,
    "instruments": 0.12,
    "fast": 0.01,
    "lyrics": 0.02,
    "humming": 0.14,
}
PITCH_STEPS, PITCH_FRAME_STRIDE = 18_000, 2
RIGHT_SEMITONES = 0.5  # beyond the nearest candidate, itself within a vibrato's swing:
VIBRATO_SEMITONES = 1.3
FIRST_STEPS, FIRST_RATE = 5000, 4e-3  # on the made clips alone, shared by all folds
FOLD_STEPS, FOLD_RATE = 4400, 3e-3


def kept(path: Path, make: Callable[[], Any]) -> Any:
    if not path.exists():
        result = make()
        with written(path) as file:
            pickle.dump(result, file)
    return pickle.loads(path.read_bytes())


def made(work: Path, batch: int) -> list[examples.Example]:
    make = examples.made_batch if batch < GENERAL_BATCHES else examples.hall_batch
    return kept(work / f"made-{batch}.pickle", partial(make, SEED + batch))


def recorded(work: Path, clip: Path, number: int) -> list[examples.Example]:
    variants = range(VARIANTS[clip.parent.name])
    return kept(
        work / f"{clip.parent.name}-{clip.stem}.pickle",
        lambda: [examples.recorded(clip, variant, SEED + number) for variant in variants],
    )


def prepare(source: Callable[[], object]) -> None:
    source()


def pitch_weights(work: Path) -> dict[str, np.ndarray]:
    """Fitted on made clips alone, whose pitch is known exactly; so one set serves every fold."""

    def fit() -> dict[str, np.ndarray]:
        all_cues, all_right = [], []
        for example in (each for batch in range(BATCHES) for each in made(work, batch)):
            pitches, cues = map(
                np.concatenate, zip(*map(candidates, evidence(example.cues)), strict=True)
            )
            errors = np.abs(pitches - example.pitch[:, None])
            near = errors <= np.minimum(
                errors.min(axis=1, keepdims=True) + RIGHT_SEMITONES, VIBRATO_SEMITONES
            )
            right = np.column_stack([near, example.pitch == 0])
            rows = np.flatnonzero(right.any(axis=1))[::PITCH_FRAME_STRIDE]
            all_cues.append(cues[rows].astype(np.float16))
            all_right.append(right[rows])
        fitted = networks.fit_pitch(
            np.concatenate(all_cues), np.concatenate(all_right), PITCH_STEPS, SEED
        )
        return networks.exported("pitch", fitted)

    return kept(work / "pitch.pickle", fit)


def frames(work: Path, source: Callable[[], list[examples.Example]]) -> tuple[np.ndarray, ...]:
    """The note network's cues and targets, clip after clip, and the kind of each cue."""
    weights = {name: each.astype(np.float32) for name, each in pitch_weights(work).items()}
    clips = source()
    found = [list(note_cues(clip.cues, follow(clip.cues, weights)).values()) for clip in clips]
    kinds = np.repeat(np.arange(len(found[0])), [each.shape[1] for each in found[0]])
    cues = np.concatenate([np.hstack(each) for each in found]).astype(np.float16)
    return cues, np.concatenate([clip.targets for clip in clips]), kinds


def note_weights(work: Path, held_out: int | None) -> None:
    torch.set_num_threads(1)
    table = pickle.loads((work / "frames.pickle").read_bytes())
    fitted = pickle.loads((work / "first.pickle").read_bytes())
    sources = [
        (share, *_joined(table, name, held_out))
        for name, share in SHARES.items()
        if any(row[0] == name and row[1] != held_out for row in table)
    ]
    networks.fit_notes(fitted, sources, table[0][4], FOLD_STEPS, FOLD_RATE, SEED + 1)
    path = network.WEIGHTS if held_out is None else FOLD_WEIGHTS / f"without-{held_out}.npz"
    with written(path) as file:
        np.savez(file, **pitch_weights(work), **networks.exported("notes", fitted))


def first_network(table: list[tuple]) -> networks.NoteNetwork:
    torch.manual_seed(SEED)
    cues, targets = _joined(table, "made", None)
    fitted = networks.NoteNetwork(cues[::10])
    networks.fit_notes(fitted, [(1, cues, targets)], table[0][4], FIRST_STEPS, FIRST_RATE, SEED)
    return fitted


def _joined(table: list[tuple], name: str, held_out: int | None) -> tuple[np.ndarray, ...]:
    rows = [row[2:4] for row in table if row[0] == name and row[1] != held_out]
    return tuple(map(np.concatenate, zip(*rows, strict=True)))


def fitting_options(description: str | None) -> Any:
    parser = corpus_parser(description)
    parser.add_argument("work", type=Path)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    return options


def main() -> None:
    options = fitting_options(__doc__)
    work = options.work
    sources = [("made", -1, partial(made, work, batch)) for batch in range(BATCHES)]
    real = [pair for name in VARIANTS for pair in folds(options.corpus / name).items()]
    for number, (clip, fold) in enumerate(real, GENERAL_BATCHES):
        sources.append((clip.parent.name, fold, partial(recorded, work, clip, number)))
    makers = [source for _, _, source in sources]

    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        list(pool.map(prepare, makers[:BATCHES]))
        list(pool.map(prepare, [partial(pitch_weights, work), *makers[BATCHES:]]))

        def tabulate() -> list[tuple]:
            rows = zip(sources, pool.map(partial(frames, work), makers), strict=True)
            return [(name, fold, *arrays) for (name, fold, _), arrays in rows]

        torch.set_num_threads(options.jobs)
        kept(work / "first.pickle", lambda: first_network(kept(work / "frames.pickle", tabulate)))
        list(pool.map(partial(note_weights, work), [*range(FOLDS), None]))


if __name__ == "__main__":
    main()
