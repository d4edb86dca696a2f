"""Fits the weights for several voices, and a set without each test fold of the corpus.

Each step's result is kept in WORK and not made again. After a change, empty that folder of all but
the files `sounds-*`, which depend only on the material.
"""

from collections import Counter
from collections.abc import Collection
from functools import cache, partial

import numpy as np

from benchmarks.corpus import RENDERED, TEST_FOLDS
from benchmarks.fitting import key_network
from benchmarks.fitting.descent import Arrays, Schedule, averaged, compact
from benchmarks.fitting.key_examples import KeyExample, label_keys
from benchmarks.fitting.key_network import GatedExample
from benchmarks.fitting.voices_material import SHIPPED_ONLY, Batch, plan_batches
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from transcription.methods.auditory import key_roll
from transcription.networks.weights import Weights

SEED = 0
# Each source's share of the crops.
SHARES = {"rendered": 30, "pianos": 22, "laboratory": 3, "extremes": 3, "guitars": 7}
SHARES |= {"piano": 10, "piano-rooms": 11, "instruments": 12, "singing": 2, "guitar": 2}
FIRST_LEVEL_WEIGHT, LEVEL_WEIGHT = 1.0, 15.0  # the notes are learnt first, then their levels
GATE = Schedule(steps=5000, rate=5e-3)
FIRST = Schedule(steps=18_000, rate=4e-3)  # on the rendered clips alone, shared by all folds
FOLD = Schedule(steps=9000, rate=1.5e-3)
SHIPPED = Schedule(steps=3000, rate=1e-3)  # from the mean of the folds' weights


@cache
def batches(work: Workspace) -> list[Batch]:
    return plan_batches(work.corpus, 1 if work.quick else None)


def examples(work: Workspace, number: int) -> list[KeyExample]:
    def make() -> list[KeyExample]:
        return list(
            map(label_keys, work.checkpoint(f"sounds-{number}", batches(work)[number].clips))
        )

    return work.checkpoint(f"examples-{number}", make)


def numbers_without(work: Workspace, folds: Collection[int | None]) -> list[int]:
    return [number for number, batch in enumerate(batches(work)) if batch.fold not in folds]


def fit_gate(work: Workspace) -> Arrays:
    """All folds share the gate, as it is small."""
    numbers = numbers_without(work, [*TEST_FOLDS, SHIPPED_ONLY])
    clips = [each for number in numbers for each in examples(work, number)]
    start = key_network.first_gate_weights(np.random.default_rng(SEED), clips)
    return compact(work.fit("gate", start, key_network.gate_loss(clips), GATE))


@cache
def gated_examples(work: Workspace, number: int) -> list[GatedExample]:
    heard, gate = examples(work, number), Weights(work.load("gate"))

    def make() -> list[np.ndarray]:
        return [key_roll.all_gate_odds(gate, e.rows.astype("f4"), e.tuning_bins) for e in heard]

    return list(map(GatedExample, heard, work.checkpoint(f"gate-odds-{number}", make)))


def fit_keys(
    work: Workspace, name: str, start: Arrays | None, numbers: list[int], schedule: Schedule
) -> Arrays:
    def make() -> Arrays:
        clips = [
            (batches(work)[n].source, each) for n in numbers for each in gated_examples(work, n)
        ]
        sources, gated = zip(*clips, strict=True)
        counts, random = Counter(sources), np.random.default_rng(SEED)
        chances = np.array([SHARES[source] / counts[source] for source in sources])
        loss = key_network.key_loss(gated, chances, LEVEL_WEIGHT if start else FIRST_LEVEL_WEIGHT)
        first = start or key_network.first_key_weights(random, [each.example for each in gated])
        return work.fit(name, first, loss, schedule)

    return work.checkpoint(name, make)


def fit_fold(work: Workspace, fold: int) -> Arrays:
    if work.from_fitted:
        start = work.fitted(key_roll.WEIGHTS, fold, "keys")
    else:
        rendered = [n for n, batch in enumerate(batches(work)) if batch.fold == RENDERED]
        start = fit_keys(work, "keys-first", None, rendered, FIRST)
    numbers = numbers_without(work, [fold, SHIPPED_ONLY])
    return fit_keys(work, f"keys-without-{fold}", start, numbers, FOLD)


def main() -> None:
    work = Workspace.from_arguments(__doc__, can_go_on=True)
    everything = numbers_without(work, [])
    with work.parallel_map() as run:
        run(run_for_checkpoint, [partial(examples, work, number) for number in everything])
    gate = work.checkpoint("gate", partial(fit_gate, work))
    fitted: dict[int | None, Arrays] = {fold: fit_fold(work, fold) for fold in TEST_FOLDS}
    latest = fit_keys(work, "keys", averaged(list(fitted.values())), everything, SHIPPED)
    fitted[None] = averaged([latest, *fitted.values()])
    for fold, weights in fitted.items():
        work.save_weights(key_roll.WEIGHTS, fold, gate | compact(weights))


if __name__ == "__main__":
    main()
