"""The layers of transcription/networks/layers.py in torch, which works out their gradients."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from transcription.networks.layers import MISSING, Backend, Indices, Rows

Tensors = dict[str, Tensor]


class TorchBackend(Backend):
    """A first layer takes cues that are `standardised` already, so that a loss can add noise."""

    def dense(
        self, weights: Tensors, layer: str, *inputs: Any, onto: Any = None, rectify: bool = False
    ) -> Tensor:
        gathered = [self._gather(each) if isinstance(each, Rows) else each for each in inputs]
        matrices = weights[f"{layer}.weight"].split([each.shape[1] for each in gathered], 1)
        sums = weights[f"{layer}.bias"] if onto is None else onto + weights[f"{layer}.bias"]
        for values, matrix in zip(gathered, matrices, strict=True):
            sums = torch.addmm(sums, values, matrix.T)
        return sums.relu_() if rectify else sums

    def _gather(self, rows: Rows) -> Tensor:
        values, indices = rows.values, rows.indices
        if indices is not None and (is_missing := indices == MISSING).any():
            fill = values.new_zeros(values.shape[1]) if rows.fill is None else rows.fill
            values, indices = (
                torch.cat([values, fill[None]]),
                np.where(is_missing, len(values), indices),
            )
        values = values.relu() if rows.rectified else values
        if indices is None:
            return values
        taken = self.take(values, indices.ravel())
        if rows.gains is not None:
            taken = taken * torch.from_numpy(rows.gains).view(-1, 1)
        return taken.view(len(indices), indices.shape[1] * values.shape[1])

    def mix(self, values: Tensor, senders: Indices, table: Tensor, entries: Indices) -> Tensor:
        # With the taps on the first axis, their sum adds whole arrays.
        products = self.take(values, senders.T.ravel()) * self.take(table, entries.T.ravel())
        return products.view(senders.shape[1], -1, values.shape[1]).sum(0)

    def recur(self, weights: Tensors, layer: str, values: Tensor) -> Tensor:
        arrays = []
        for name in (f"{layer}.forward", f"{layer}.backward"):
            bias = weights[f"{name}.bias"]
            arrays += [weights[f"{name}.weight"], weights[f"{name}.loop.weight"], bias, 0 * bias]
        rest = torch.zeros(2, values.shape[1], arrays[1].shape[1])
        return torch.lstm(values, (rest, rest), arrays, True, 1, 0.0, True, True, False)[0]

    def relu(self, values: Tensor) -> Tensor:
        return values.relu()

    def take(self, values: Tensor, rows: Indices) -> Tensor:
        return values.index_select(0, torch.from_numpy(rows))

    def join(self, pieces: list, axis: int = 0) -> Tensor:
        return torch.cat(pieces, axis)

    def largest(self, values: Tensor, axis: int) -> Tensor:
        return values.max(axis).values

    def running_largest(self, values: Tensor) -> Tensor:
        return values.cummax(0).values

    def exp(self, values: Tensor) -> Tensor:
        return values.exp()

    def convert(self, values: np.ndarray) -> Tensor:
        return torch.from_numpy(values)


TORCH = TorchBackend()


def standardised(weights: Tensors, layer: str, cues: np.ndarray) -> Tensor:
    """A new tensor, in which each cue has a mean of 0 and a spread of 1."""
    values = torch.from_numpy(cues).to(torch.float32, copy=True)
    return values.sub_(weights[f"{layer}.mean"]).mul_(weights[f"{layer}.scale"])


def known_errors(odds: Tensor, targets: np.ndarray) -> Tensor:
    """The cross-entropy of each output, or 0 where its target is NaN."""
    wanted = torch.from_numpy(targets).float()
    errors = functional.binary_cross_entropy_with_logits(
        odds, wanted.nan_to_num(), reduction="none"
    )
    return errors * ~wanted.isnan()
