"""Fits the weights for several voices, and a set without each fold of the corpus.

No fold's weights have heard the `guitar` set, whose two clips are one piece. Each step's result
is kept in WORK and not made again, so empty that folder after a change.
"""

import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import torch

from benchmarks.corpus import FOLD_WEIGHTS, FOLDS, clips, folds
from benchmarks.fit import fitting_options, kept, prepare
from benchmarks.fitting import mixtures
from benchmarks.fitting.key_network import KeyNetwork, fit_keys
from benchmarks.fitting.mixtures import Mixture
from benchmarks.fitting.networks import exported
from cochlea.files import written
from transcription.polyphony import network
from transcription.polyphony.maps import cells

SEED = 0
BATCHES = 72  # of made clips: three and a half hours
LABORATORY_BATCHES = 8
EXCERPTS = {"instruments": 70, "singing": 20, "guitar": 16}  # of each chorale, fold and clip
SIZES = {"instruments": [1, 2, 2, 2, 3, 3, 4, 4, 4, 4], "singing": [1, 1, 2], "guitar": [1]}
SHARES = {"made": 0.53, "laboratory": 0.09, "instruments": 0.28, "singing": 0.05, "guitar": 0.05}
FIRST_STEPS, FIRST_RATE = 18_000, 5e-3  # on the made clips alone, shared by all folds
FOLD_STEPS, FOLD_RATE = 1500, 1.5e-3

Group = tuple[str, int | None, list[Path]]  # set, fold, and the stems that are mixed


def made(work: Path, batch: int) -> list[Mixture]:
    return kept(work / f"mixtures-{batch}.pickle", partial(mixtures.made_batch, SEED + batch))


def laboratory(work: Path, batch: int) -> list[Mixture]:
    return kept(
        work / f"laboratory-{batch}.pickle", partial(mixtures.laboratory_batch, SEED + batch)
    )


def recorded(work: Path, number: int, group: Group) -> list[Mixture]:
    name, _, stems = group
    remix = partial(mixtures.remixed, stems, EXCERPTS[name], SIZES[name], SEED + number)
    return kept(work / f"remixed-{number}.pickle", remix)


def groups(corpus: Path) -> list[Group]:
    found: list[Group] = [("guitar", None, [clip]) for clip in clips(corpus / "guitar")]
    for name in ("instruments", "singing"):
        fold_of = folds(corpus / name)
        found += [(name, fold, list(stems)) for fold, stems in groupby(fold_of, fold_of.get)]
    return found


def first_network(work: Path) -> KeyNetwork:
    torch.manual_seed(SEED)
    everything = [each for batch in range(BATCHES) for each in made(work, batch)]
    fitted = KeyNetwork(np.concatenate([each.rows[::100].take(cells(0), 1) for each in everything]))
    fit_keys(fitted, [(1, everything)], FIRST_STEPS, FIRST_RATE, SEED)
    return fitted


def key_weights(corpus: Path, work: Path, held_out: int | None) -> None:
    torch.set_num_threads(1)
    fitted = pickle.loads((work / "first-voices.pickle").read_bytes())
    sources = {"made": [each for batch in range(BATCHES) for each in made(work, batch)]}
    sources["laboratory"] = [
        each for n in range(LABORATORY_BATCHES) for each in laboratory(work, n)
    ]
    for number, group in enumerate(groups(corpus)):
        if held_out is None or group[1] not in (None, held_out):
            sources.setdefault(group[0], []).extend(recorded(work, number, group))
    shared = [(SHARES[name], each) for name, each in sources.items()]
    fit_keys(fitted, shared, FOLD_STEPS, FOLD_RATE, SEED + 1)
    path = network.WEIGHTS if held_out is None else FOLD_WEIGHTS / f"voices-without-{held_out}.npz"
    with written(path) as file:
        np.savez(file, **exported("keys", fitted))


def main() -> None:
    options = fitting_options(__doc__)
    corpus, work = options.corpus, options.work
    makers = [partial(recorded, work, *numbered) for numbered in enumerate(groups(corpus))]
    makers += [partial(made, work, batch) for batch in range(BATCHES)]
    makers += [partial(laboratory, work, batch) for batch in range(LABORATORY_BATCHES)]
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        list(pool.map(prepare, makers))
        torch.set_num_threads(options.jobs)
        kept(work / "first-voices.pickle", partial(first_network, work))
        list(pool.map(partial(key_weights, corpus, work), [None, *range(FOLDS)]))


if __name__ == "__main__":
    main()
