"""The batches of sound that the networks for several voices are fitted on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from benchmarks.corpus import RENDERED, assign_folds, clips_in, unheard_by
from benchmarks.fitting import mixtures
from benchmarks.material import Clip, packed

# Batches of about three minutes, of each kind of material that is made.
MADE = {"rendered": 44, "pianos": 40, "laboratory": 5, "extremes": 3, "guitars": 6}
# Excerpts of each fold of a set, and how many stems may sound in one.
EXCERPTS = {"instruments": 45, "singing": 12, "guitar": 20, "piano": 80, "piano-rooms": 90}
SIZES = {"instruments": [1, 2, 2, 2, 3, 3, 4, 4, 4, 4], "singing": [1, 1, 2], "guitar": [1]}
# Works of `rhythm-fitting` that are not rendered: those of the piano sets and the rendered test.
UNHEARD_WORKS = ("bwv_871", "bwv_875", "op_28", "schubert", "sonatas-8-2", "sonatas-12-2")
SHIPPED_ONLY = None  # the fold of what no held-out weights hear


@dataclass(frozen=True)
class Batch:
    source: str
    fold: int | None  # of the weights that must not hear it; also RENDERED or SHIPPED_ONLY
    make: Callable[[], list[Clip]]

    def clips(self) -> list[Clip]:
        return [packed(clip) for clip in self.make()]


def plan_batches(corpus: Path, most_clips: int | None) -> list[Batch]:
    """With `most_clips`, there is only one small batch of each kind."""
    performed = sorted((corpus / "rhythm-fitting").glob("*.notes.csv"))
    performed = [path for path in performed if not any(w in path.name for w in UNHEARD_WORKS)]
    makers: dict[str, Callable] = {
        "rendered": mixtures.rendered_batch,
        "pianos": partial(mixtures.piano_batch, performed),
        "laboratory": mixtures.laboratory_batch,
        "extremes": mixtures.extremes_batch,
        "guitars": mixtures.guitar_batch,
    }
    batches = [
        Batch(source, RENDERED, partial(makers[source], seed, most_clips))
        for source, count in MADE.items()
        for seed in range(1 if most_clips else count)
    ]
    for seed, (source, fold, stems) in enumerate(_stem_groups(corpus)):
        count = most_clips or EXCERPTS[source]
        if source in SIZES:
            sizes = [size for size in SIZES[source] if size <= len(stems)]
            make = partial(mixtures.remix_stems, stems, count, sizes, seed)
        else:
            make = partial(mixtures.remix_pianos, stems, count, seed)
        batches.append(Batch(source, fold, make))
    return batches


def _stem_groups(corpus: Path) -> list[tuple[str, int | None, list[Path]]]:
    """Clips that are mixed with each other. The two of `guitar` are one piece."""
    groups = [("guitar", SHIPPED_ONLY, [clip]) for clip in clips_in(corpus / "guitar")]
    for name in ("instruments", "singing", "piano", "piano-rooms"):
        folds = assign_folds(corpus / name)
        # The tuning folds of `piano-rooms` are left out in turn too, for tuning the decoder.
        groups += [
            (name, unheard_by(fold) if name == "piano-rooms" else fold, list(stems))
            for fold, stems in groupby(folds, folds.get)
        ]
    return groups
