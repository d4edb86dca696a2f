"""Files of weights. Each names the cues that its networks were fitted on, in their order."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from cochlea.support.errors import FileError
from transcription.frames import Floats

CUES = ".cues"  # after a network's name: the array of its cues' names

CueNames = Mapping[str, Sequence[str]]  # by network


class Weights(Mapping[str, Floats]):
    """Arrays by name. A layer has a "weight" (outputs, inputs) and a "bias".

    A network's first layer may have a "mean" and a "scale", which standardise its cues.
    """

    def __init__(self, arrays: Mapping[str, np.ndarray], source: object = "the weights") -> None:
        self._source = source
        self.cues = {
            name.removesuffix(CUES): tuple(each.tolist())
            for name, each in arrays.items()
            if name.endswith(CUES)
        }
        self._arrays = {
            name: np.asarray(each, np.float32)
            for name, each in arrays.items()
            if not name.endswith(CUES)
        }
        self._layers: dict[str, tuple[Floats, Floats]] = {}

    def __getitem__(self, name: str) -> Floats:
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def require(self, network: str, cues: Sequence[str]) -> None:
        """Raises a FileError unless the network was fitted on just these cues."""
        if (fitted := self.cues.get(network, ())) != tuple(cues):
            odd = sorted(set(fitted) ^ set(cues))
            cause = f"other cues, such as {odd[0]!r}" if odd else "its cues in another order"
            raise FileError(f"{self._source}: the network {network!r} was fitted on {cause}")

    def layer(self, name: str) -> tuple[Floats, Floats]:
        """The matrix (inputs, outputs) and the bias, with any standardising folded into them."""
        if name not in self._layers:
            matrix, bias = self[f"{name}.weight"], self[f"{name}.bias"]
            if f"{name}.scale" in self:
                matrix = matrix * self[f"{name}.scale"]
                bias = bias - matrix @ self[f"{name}.mean"]
            self._layers[name] = np.ascontiguousarray(matrix.T), bias
        return self._layers[name]


@dataclass(frozen=True)
class WeightFiles:
    """Which weights a call uses: the package's own, but for the `others` that replace some."""

    others: tuple[tuple[Path, Path], ...] = ()  # a shipped file, and the one in its place

    def read(self, shipped: Path, cues: CueNames | None = None) -> Weights:
        """`cues` are those that its networks are going to be given."""
        weights = _read_once(dict(self.others).get(shipped, shipped))
        for network, names in (cues or {}).items():
            weights.require(network, names)
        return weights


SHIPPED = WeightFiles()


def numbered(kind: str, count: int) -> list[str]:
    """Names for the cues of one kind."""
    return [f"{kind}: {number}" for number in range(count)]


def kind_of(cue: str) -> str:
    return cue.partition(":")[0]


@cache
def _read_once(path: Path) -> Weights:
    with np.load(path) as stored:
        return Weights(stored, path)
