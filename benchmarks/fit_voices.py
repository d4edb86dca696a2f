"""Fits the weights for several voices, and a set without each fold of the corpus.

No fold's weights have heard the `guitar` set, whose two clips are one piece. Each step's result
is kept in WORK and not made again, so empty that folder after a change.
"""

from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import torch

from benchmarks.corpus import FOLDS, assign_folds, clips_in
from benchmarks.fitting import mixtures
from benchmarks.fitting.key_network import KeyNetwork, export_weights, fit_keys
from benchmarks.fitting.mixtures import Mixture
from benchmarks.fitting.workspace import Workspace, run_for_checkpoint
from transcription.methods.auditory import key_network
from transcription.methods.auditory.key_cues import cue_columns

SEED = 0
EXCERPTS = {"instruments": 70, "singing": 20, "guitar": 16}  # of each chorale, fold and clip
SIZES = {"instruments": [1, 2, 2, 2, 3, 3, 4, 4, 4, 4], "singing": [1, 1, 2], "guitar": [1]}
SHARES = {
    "rendered": 0.53,
    "laboratory": 0.09,
    "instruments": 0.28,
    "singing": 0.05,
    "guitar": 0.05,
}
FIRST_RATE, FOLD_RATE = 5e-3, 1.5e-3


@dataclass(frozen=True)
class Effort:
    rendered_batches: int
    laboratory_batches: int
    most_clips: int | None  # of each batch and each group of stems
    first_steps: int  # on the rendered clips alone, shared by all folds
    fold_steps: int


FULL = Effort(72, 8, None, 18_000, 1500)  # three and a half hours of rendered clips
QUICK = Effort(1, 1, 1, 3, 3)


@dataclass(frozen=True)
class StemGroup:
    """Clips of the corpus that are mixed with each other."""

    source: str
    fold: int | None  # None keeps them out of every fold's weights
    stems: list[Path]


def effort_of(work: Workspace) -> Effort:
    return QUICK if work.quick else FULL


def rendered_mixtures(work: Workspace, batch: int) -> list[Mixture]:
    make = partial(mixtures.rendered_batch, SEED + batch, effort_of(work).most_clips)
    return work.checkpoint(f"mixtures-{batch}", make)


def laboratory_mixtures(work: Workspace, batch: int) -> list[Mixture]:
    make = partial(mixtures.laboratory_batch, SEED + batch, effort_of(work).most_clips)
    return work.checkpoint(f"laboratory-{batch}", make)


def recorded_mixtures(work: Workspace, number: int, group: StemGroup) -> list[Mixture]:
    count = effort_of(work).most_clips or EXCERPTS[group.source]
    sizes = [size for size in SIZES[group.source] if size <= len(group.stems)]
    make = partial(mixtures.remix_stems, group.stems, count, sizes, SEED + number)
    return work.checkpoint(f"remixed-{number}", make)


def stem_groups(corpus: Path) -> list[StemGroup]:
    groups = [StemGroup("guitar", None, [clip]) for clip in clips_in(corpus / "guitar")]
    for name in ("instruments", "singing"):
        folds = assign_folds(corpus / name)
        groups += [StemGroup(name, fold, list(stems)) for fold, stems in groupby(folds, folds.get)]
    return groups


def all_rendered(work: Workspace) -> list[Mixture]:
    batches = range(effort_of(work).rendered_batches)
    return [each for batch in batches for each in rendered_mixtures(work, batch)]


def first_network(work: Workspace) -> KeyNetwork:
    torch.manual_seed(SEED)
    rendered = all_rendered(work)
    network = KeyNetwork(
        np.concatenate([each.rows[::100].take(cue_columns(0), 1) for each in rendered])
    )
    fit_keys(network, [(1, rendered)], effort_of(work).first_steps, FIRST_RATE, SEED)
    return network


def fit_fold(work: Workspace, held_out: int | None) -> None:
    torch.set_num_threads(1)
    effort, network = effort_of(work), work.load("first-voices")
    batches = range(effort.laboratory_batches)
    sources = {
        "rendered": all_rendered(work),
        "laboratory": [each for batch in batches for each in laboratory_mixtures(work, batch)],
    }
    for number, group in enumerate(stem_groups(work.corpus)):
        if held_out is None or group.fold not in (None, held_out):
            sources.setdefault(group.source, []).extend(recorded_mixtures(work, number, group))
    weighted = [(SHARES[name], each) for name, each in sources.items()]
    fit_keys(network, weighted, effort.fold_steps, FOLD_RATE, SEED + 1)
    work.save_weights(key_network.WEIGHTS, held_out, export_weights("keys", network))


def main() -> None:
    work = Workspace.from_arguments(__doc__)
    effort = effort_of(work)
    makers = [
        partial(recorded_mixtures, work, *pair) for pair in enumerate(stem_groups(work.corpus))
    ]
    makers += [partial(rendered_mixtures, work, n) for n in range(effort.rendered_batches)]
    makers += [partial(laboratory_mixtures, work, n) for n in range(effort.laboratory_batches)]
    with work.parallel_map() as run:
        run(run_for_checkpoint, makers)
        torch.set_num_threads(work.jobs)
        work.checkpoint("first-voices", partial(first_network, work))
        run(partial(fit_fold, work), [None, *range(FOLDS)])


if __name__ == "__main__":
    main()
