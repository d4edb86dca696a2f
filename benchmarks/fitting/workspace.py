"""The options and the working folder that the fitting scripts share."""

import pickle
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from benchmarks.corpus import FOLD_WEIGHTS, corpus_parser, fold_weights_name
from cochlea.support.files import write_atomically

if TYPE_CHECKING:
    from benchmarks.fitting.descent import Arrays, Loss, Schedule

QUICK_STEPS = 3


@dataclass(frozen=True)
class Workspace:
    corpus: Path
    folder: Path
    jobs: int
    quick: bool
    from_fitted: bool = False

    @classmethod
    def from_arguments(cls, description: str | None, can_go_on: bool = False) -> "Workspace":
        parser = corpus_parser(description)
        parser.add_argument("work", type=Path, help="a folder for checkpoints")
        parser.add_argument("--jobs", type=int, default=2)
        parser.add_argument(
            "--quick", action="store_true", help="try every step on a little data, into WORK/quick"
        )
        parser.set_defaults(from_fitted=False)
        if can_go_on:
            parser.add_argument(
                "--from-fitted",
                action="store_true",
                help="start from the present held-out weights, and skip the long first fit",
            )
        options = parser.parse_args()
        folder = options.work / "quick" if options.quick else options.work
        folder.mkdir(parents=True, exist_ok=True)
        jobs = 1 if options.quick else options.jobs
        return cls(options.corpus, folder, jobs, options.quick, options.from_fitted)

    def checkpoint(self, name: str, make: Callable[[], Any]) -> Any:
        """What `make` returns. It is kept on disk, so that a broken-off fit goes on from there."""
        if self._path(name).exists():
            return self.load(name)
        self._keep(name, result := make())
        return result

    def load(self, name: str) -> Any:
        with self._path(name).open("rb") as file:
            return pickle.load(file)

    def _keep(self, name: str, value: object) -> None:
        with write_atomically(self._path(name)) as file:
            pickle.dump(value, file)

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.pickle"

    def fit(self, name: str, start: "Arrays", loss: "Loss", schedule: "Schedule") -> "Arrays":
        """Fitted weights. A fit that was broken off goes on from its latest report."""
        from benchmarks.fitting.descent import fit_weights  # some scripts do without torch

        def report(step: int, error: float, weights: "Arrays") -> None:
            print(f"{name}, step {step} of {schedule.steps}: loss {error:.4f}", flush=True)
            self._keep(f"{name}-so-far", (step, weights))

        schedule = replace(schedule, steps=QUICK_STEPS) if self.quick else schedule
        step, start = self.checkpoint(f"{name}-so-far", lambda: (0, start))
        seed = zlib.crc32(name.encode())
        return fit_weights(start, loss, schedule, seed, self.jobs, step, report)

    def fitted(self, shipped: Path, fold: int, network: str) -> "Arrays":
        """One network of the held-out weights, as they were when the fit began."""

        def read() -> "Arrays":
            with np.load(FOLD_WEIGHTS / fold_weights_name(shipped, fold)) as stored:
                return {name: stored[name] for name in stored if name.startswith(f"{network}.")}

        return self.checkpoint(f"{network}-without-{fold}-before", read)

    def save_weights(self, shipped: Path, fold: int | None, arrays: dict[str, np.ndarray]) -> None:
        """In the place of the package's own, or of those without `fold`; a quick fit keeps off."""
        path = shipped if fold is None else FOLD_WEIGHTS / fold_weights_name(shipped, fold)
        with write_atomically(self.folder / path.name if self.quick else path) as file:
            np.savez_compressed(file, **arrays)

    @contextmanager
    def parallel_map(self) -> Iterator[Callable[..., list]]:
        if self.jobs == 1:
            yield lambda work, items: list(map(work, items))
            return
        with ProcessPoolExecutor(self.jobs, get_context("spawn")) as pool:
            yield lambda work, items: list(pool.map(work, items))


def run_for_checkpoint(make: Callable[[], object]) -> None:
    """Drops the result, which is on disk and too large to send back from a worker."""
    make()
