"""Fitting weights with torch, through the package's own code for each network."""

import multiprocessing
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from transcription.networks.weights import CUES, kind_of

MOMENTUM, WEIGHT_DECAY = 0.93, 0.03
WARMING_SHARE, COOLING_SHARE = 0.02, 0.7  # of the steps
LEAST_MATRIX_SIDE = 12  # of a matrix whose updates are orthogonalised
REPORTS = 20
PATIENCE_S = 600  # for the other processes, so that a fit fails if one has died

Arrays = dict[str, np.ndarray]
Loss = Callable[[dict[str, Tensor], Generator], Tensor]


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float  # the highest, between warming up and cooling down
    decay: float = WEIGHT_DECAY


def linear_layer(
    random: Generator, name: str, inputs: int, outputs: int, gain: float = 1
) -> Arrays:
    weight = random.normal(0, gain / np.sqrt(inputs), (outputs, inputs))
    return {f"{name}.weight": weight, f"{name}.bias": np.zeros(outputs)}


def first_layer(
    random: Generator, network: str, names: Sequence[str], cues: np.ndarray, outputs: int
) -> Arrays:
    """It names its cues, and standardises them by the mean and spread of these samples."""
    values, name = cues.reshape(-1, len(names)).astype(np.float32), f"{network}.first"
    return linear_layer(random, name, len(names), outputs) | {
        f"{name}.mean": values.mean(0),
        f"{name}.scale": 1 / (values.std(0) + 0.01),
        network + CUES: np.array(names),
    }


def kept_kinds(random: Generator, names: Sequence[str], dropout: float) -> np.ndarray:
    """1 for each cue, or 0 if its whole kind is dropped, as each kind is with that chance."""
    kinds = list(map(kind_of, names))
    is_kept = {kind: random.random() > dropout for kind in dict.fromkeys(kinds)}
    return np.array([is_kept[kind] for kind in kinds], np.float32)


class Optimiser:
    """Matrices take Muon's orthogonalised steps (Jordan et al. 2024), and all else Adam's."""

    def __init__(self, weights: dict[str, Tensor], decay: float) -> None:
        self._decay, others = decay, []
        self._matrices: dict[torch.Size, list[Tensor]] = {}  # of one shape are stepped together
        for name, each in weights.items():
            if name.endswith("weight") and min(each.shape) >= LEAST_MATRIX_SIDE:
                self._matrices.setdefault(each.shape, []).append(each)
            else:
                others.append(each)
        self._momenta = {shape: torch.zeros(len(m), *shape) for shape, m in self._matrices.items()}
        self._adam = torch.optim.Adam(others, betas=(0.9, 0.99), fused=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        for shape, matrices in self._matrices.items():
            gradients = torch.stack([each.grad for each in matrices])
            ahead = gradients.lerp(self._momenta[shape].lerp_(gradients, 1 - MOMENTUM), MOMENTUM)
            updates = _orthogonalise(ahead) if shape[0] <= shape[1] else _orthogonalise(ahead.mT).mT
            # Scaled to the size of Adam's steps, so that one rate serves both.
            size = 0.2 * rate * max(shape) ** 0.5
            for each, update in zip(matrices, updates, strict=True):
                each.mul_(1 - rate * self._decay).sub_(update, alpha=size)


def fit_weights(
    start: Arrays,
    loss: Loss,
    schedule: Schedule,
    seed: int,
    jobs: int = 1,
    first_step: int = 0,
    report: Callable[[int, float, Arrays], object] = lambda *_: None,
) -> Arrays:
    """Each of `jobs` processes draws a batch in each step, and all follow the mean gradient.

    Now and then, `report` is given the steps done, their latest mean loss, and the weights.
    """
    steps, labels = schedule.steps, {n: each for n, each in start.items() if n.endswith(CUES)}
    start = {name: each for name, each in start.items() if name not in labels}
    torch.set_num_threads(1)
    context = multiprocessing.get_context("fork")  # the examples are too large to send
    names = [name for name in start if not name.endswith((".mean", ".scale"))]
    sizes = [start[name].size for name in names]
    # Two buffers take turns, so that one wait in each step is enough.
    gradients, barrier = torch.zeros(2, jobs, sum(sizes)).share_memory_(), context.Barrier(jobs)

    def arrays(weights: dict[str, Tensor]) -> Arrays:
        return labels | {name: each.detach().numpy() for name, each in weights.items()}

    def work(number: int) -> Arrays:
        weights = {name: torch.tensor(each, dtype=torch.float32) for name, each in start.items()}
        fitted = {name: weights[name].requires_grad_() for name in names}
        optimiser, random = (
            Optimiser(fitted, schedule.decay),
            np.random.default_rng([seed, number, first_step]),
        )
        total, period = 0.0, max(steps // REPORTS, 1)
        for step in range(first_step, steps):
            error = loss(weights, random)
            pieces = torch.autograd.grad(error, list(fitted.values()), materialize_grads=True)
            own = torch.cat([each.ravel() for each in pieces])
            gradients[step % 2, number] = own / own.norm().clip(1)
            barrier.wait(PATIENCE_S)
            for name, gradient in zip(names, gradients[step % 2].mean(0).split(sizes), strict=True):
                fitted[name].grad = gradient.view_as(fitted[name])
            warming, cooling = (
                (step + 1 - first_step) / WARMING_SHARE,
                (steps - step) / COOLING_SHARE,
            )
            optimiser.step(schedule.rate * min(warming / steps, 1, cooling / steps))
            total += error.item()
            if number == 0 and (step + 1) % period == 0:
                report(step + 1, total / period, arrays(weights))
                total = 0.0
        return arrays(weights)

    helpers = [context.Process(target=work, args=[n], daemon=True) for n in range(1, jobs)]
    for helper in helpers:
        helper.start()
    result = work(0)
    for helper in helpers:
        helper.join()
    return result


def averaged(fits: Sequence[Arrays]) -> Arrays:
    """Of fits that went on from one start. Their mean errs less on odd sounds than the latest."""
    return {
        name: each if name.endswith(CUES) else np.mean([fit[name] for fit in fits], axis=0)
        for name, each in fits[0].items()
    }


def compact(weights: Arrays) -> Arrays:
    """Matrices in half precision, which halves the file and changes no result that matters."""
    return {
        name: each if name.endswith(CUES) else each.astype("f2" if each.ndim > 1 else "f4")
        for name, each in weights.items()
    }


def _orthogonalise(wide: Tensor) -> Tensor:
    """Newton-Schulz steps, with Muon's coefficients, that bring every singular value near 1."""
    values = wide / (wide.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = values @ values.mT
        values = 3.4445 * values + (2.0315 * gram @ gram - 4.775 * gram) @ values
    return values
