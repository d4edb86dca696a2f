"""The options and the working folder that the fitting scripts share."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.corpus import FOLD_WEIGHTS, corpus_parser, fold_weights_name
from cochlea.support.files import write_atomically


@dataclass(frozen=True)
class Workspace:
    corpus: Path
    folder: Path
    jobs: int
    quick: bool

    @classmethod
    def from_arguments(cls, description: str | None) -> "Workspace":
        parser = corpus_parser(description)
        parser.add_argument("work", type=Path, help="a folder for checkpoints")
        parser.add_argument("--jobs", type=int, default=2)
        parser.add_argument(
            "--quick", action="store_true", help="try every step on a little data, into WORK/quick"
        )
        options = parser.parse_args()
        folder = options.work / "quick" if options.quick else options.work
        folder.mkdir(parents=True, exist_ok=True)
        return cls(options.corpus, folder, 1 if options.quick else options.jobs, options.quick)

    def checkpoint(self, name: str, make: Callable[[], Any]) -> Any:
        """What `make` returns. It is kept on disk, so that a broken-off fit goes on from there."""
        path = self.folder / f"{name}.pickle"
        if not path.exists():
            result = make()
            with write_atomically(path) as file:
                pickle.dump(result, file)
        return self.load(name)

    def load(self, name: str) -> Any:
        return pickle.loads((self.folder / f"{name}.pickle").read_bytes())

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
