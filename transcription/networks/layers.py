"""The layers of which every network is made.

A network is written once, against a `Backend`. This one runs it with numpy and compiled loops.
benchmarks/fitting/backend.py fits the same code with torch, and a test holds the two together.
A network's states are (rows, width), with a row for each frame, candidate or key.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats
from transcription.networks import _rows

BLOCK_ROWS = 192  # that a layer takes at once, so that its gathered inputs stay in the cache
MISSING = -1  # the index of a row that is not there

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Rows:
    """One input of a layer: each row's own `values`, or those at its `indices` side by side."""

    values: Any
    indices: Indices | None = None  # (rows, taps)
    gains: Floats | None = None  # one for each index
    fill: Any = None  # what stands for a MISSING row, if not zeros
    rectified: bool = True  # False keeps negative values


class Backend:
    def dense(
        self, weights: Any, layer: str, *inputs: Any, onto: Any = None, rectify: bool = False
    ) -> Any:
        """The layer's sums of its `inputs`, each `Rows` or plain values, added `onto` a state."""
        matrix, bias = weights.layer(layer)
        if len(inputs) == 1 and not isinstance(inputs[0], Rows):
            sums = inputs[0] @ matrix
            _rows.finish(sums, bias, onto, rectify)
            return sums
        gatherers = [_gatherer(each) for each in inputs]
        sums = np.empty((gatherers[0].count, len(bias)), np.float32)
        room = np.empty((min(len(sums), BLOCK_ROWS), len(matrix)), np.float32)
        for first in range(0, len(sums), BLOCK_ROWS):
            block = sums[first : first + BLOCK_ROWS]
            _rows.gather(gatherers, first, gathered := room[: len(block)])
            np.matmul(gathered, matrix, out=block)
            _rows.finish(block, bias, None if onto is None else onto[first:][:BLOCK_ROWS], rectify)
        return sums

    def mix(self, values: Any, senders: Indices, table: Any, entries: Indices) -> Any:
        """For each row, the sum of its `senders`' values, each times an entry of the table."""
        return _rows.mix(values, _within(senders, values), table, _within(entries, table))

    def recur(self, weights: Any, layer: str, values: Any) -> Any:
        """An LSTM each way along (steps, takes, width), with the gates in torch's order."""
        names, (count, takes, width) = (f"{layer}.forward", f"{layer}.backward"), values.shape
        forward, backward = (
            self.dense(weights, name, values.reshape(-1, width)).reshape(count, takes, -1)
            for name in names
        )
        inputs = np.stack([forward, backward[::-1]], axis=1)
        loops = np.stack([weights[f"{name}.loop.weight"].T for name in names])
        width = loops.shape[1]
        # A sigmoid is a tanh of half the input, so one call serves all four gates.
        halving = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), width)
        inputs *= halving
        loops, lifting = np.ascontiguousarray(loops * halving), 1 - halving
        state = cell = np.zeros((2, takes, width), np.float32)
        states = np.empty((count, 2, takes, width), np.float32)
        for row, given in enumerate(inputs):
            gates = np.tanh(given + state @ loops) * halving + lifting
            entering, kept, new, shown = gates.reshape(2, takes, 4, width).transpose(2, 0, 1, 3)
            cell = kept * cell + entering * new
            states[row] = state = shown * np.tanh(cell)
        return np.concatenate([states[:, 0], states[::-1, 1]], axis=2)

    def relu(self, values: Any) -> Any:
        """Against a row of zeros, which numpy does twice as fast as against a single one."""
        return np.maximum(values, np.zeros(values.shape[-1], values.dtype))

    def take(self, values: Any, rows: Indices) -> Any:
        return values.take(rows, axis=0)

    def join(self, pieces: list, axis: int = 0) -> Any:
        return np.concatenate(pieces, axis)

    def largest(self, values: Any, axis: int) -> Any:
        """Half against half, as numpy is slow to reduce an inner axis."""
        values = values.swapaxes(0, axis)
        while len(values) > 1:
            half = -(-len(values) // 2)
            values = np.maximum(values[:half], values[-half:])
        return values.swapaxes(0, axis).squeeze(axis)

    def running_largest(self, values: Any) -> Any:
        """Of each row and all before it."""
        result = values.copy()
        for earlier, row in pairwise(result):
            np.maximum(earlier, row, out=row)
        return result

    def exp(self, values: Any) -> Any:
        return np.exp(values)

    def convert(self, values: np.ndarray) -> Any:
        """From a numpy array."""
        return values


NUMPY = Backend()


def shifted_rows(values: Any, offsets: Sequence[int], backend: Backend = NUMPY) -> list:
    """For each offset, the rows that lie so much later, with zeros beyond both ends."""
    reach = max(map(abs, offsets))
    zeros = backend.convert(np.zeros((reach, values.shape[1]), np.float32))
    padded = backend.join([zeros, values, zeros])
    return [padded[reach + by : reach + by + len(values)] if by else values for by in offsets]


def _gatherer(given: Rows | Floats) -> _rows.Gatherer:
    rows = given if isinstance(given, Rows) else Rows(given, rectified=False)
    indices = None if rows.indices is None else _within(rows.indices, rows.values, MISSING)
    values = np.ascontiguousarray(rows.values)
    return _rows.Gatherer(values, indices, rows.gains, rows.fill, rows.rectified)


def _within(indices: Indices, values: Floats, least: int = 0) -> Indices:
    if indices.size and not least <= indices.min() <= indices.max() < len(values):
        raise IndexError("a layer asks for a row that is not there")
    return np.ascontiguousarray(indices)
