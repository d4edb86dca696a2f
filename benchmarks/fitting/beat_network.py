"""What the beat network learns from, and its loss."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from benchmarks.fitting.backend import TorchBackend
from benchmarks.fitting.descent import Arrays, Loss, linear_layer
from benchmarks.material.performing import Take
from transcription.frames import join_rows, nearest, take_rows, window_means
from transcription.notation.beats import network
from transcription.notation.beats.cues import CUES, onset_cues
from transcription.notation.beats.network import HINTS, PERIODS_S, PHASES, PLACES, WAVERINGS
from transcription.notation.beats.onsets import gather_onsets

WIDTH, HIDDEN = 128, 192
CROPS, CROP_ONSETS = 16, 192
LEAST_NOTES = 6
CUE_STEPS = 50  # in a cue's unit, so that a byte holds it
PHASE_SPREAD_S, LEAST_PHASE_SPREAD = 0.008, 0.6  # of a target; the second is in phases
OUTPUT_WEIGHTS = (1.0, 1.0, 0.4, 0.15)  # phase, place, period, wavering
METER_HINTS, PERIOD_HINTS = 0.4, 0.3  # shares of the takes in which the network is told them
CUE_DROPOUT, STATE_DROPOUT = 0.1, 0.1


@dataclass(frozen=True)
class OnsetRows:
    """Takes end to end, with a row for each onset."""

    cues: np.ndarray  # in CUE_STEPS
    hints: np.ndarray  # the true ones, in CUE_STEPS
    luck: np.ndarray  # a random number for each take, which decides what it is told
    targets: np.ndarray  # for each output, its class, which may be a fraction; -1 if unknown


def onset_rows(random: Generator, takes: Iterable[Take]) -> OnsetRows:
    return join_rows([_rows(random, take) for take in takes if len(take.notes) >= LEAST_NOTES])


def _rows(random: Generator, take: Take) -> OnsetRows:
    onsets, (times, places) = gather_onsets(take.notes, take.attacks), take.beats.T
    cues = onset_cues(onsets)
    position = np.interp(onsets.times, times, np.arange(len(times)), -1, -1)
    beat = (position + (network.EARLY_PHASES + 0.5) / PHASES).astype(int)
    periods = np.log(np.diff(times).clip(0.05))
    own = beat.clip(0, len(periods) - 1)
    changes = window_means(np.abs(np.diff(periods, append=periods[-1]))[:, None], 4, 4)[:, 0]
    # Where a piece changes its meter, the places are not known.
    is_regular = (
        places.max() < take.meter.beats and not (np.diff(places) % take.meter.beats != 1).any()
    )
    place = PLACES.index((take.meter, 0)) + places[beat] if is_regular else 0 * beat - 1
    targets = np.column_stack(
        [
            position % 1 * PHASES,
            place,
            np.interp(periods[own], np.log(PERIODS_S), np.arange(len(PERIODS_S))),
            nearest(np.log(WAVERINGS), np.log(changes[own] + 1e-4)),
        ]
    )
    targets[position < 0] = -1
    hints = network.hint_cues(take.meter, np.exp(np.median(periods[own]) + random.normal(0, 0.07)))
    return OnsetRows(
        np.rint(cues * CUE_STEPS).clip(-127, 127).astype(np.int8),
        np.tile(np.rint(hints * CUE_STEPS).astype(np.int8), (len(cues), 1)),
        np.full(len(cues), random.random(), np.float32),
        targets.astype(np.float32),
    )


def first_beat_weights(random: Generator) -> Arrays:
    weights = {"beats.cues": np.array(CUES)}
    weights |= linear_layer(random, "beats.first", len(CUES), HIDDEN, 2)
    weights |= linear_layer(random, "beats.second", HIDDEN, WIDTH)
    for name in (
        f"beats.{n}.{way}" for n in range(network.LAYERS) for way in ("forward", "backward")
    ):
        weights |= linear_layer(random, name, WIDTH, 2 * WIDTH, 0.7)
        weights[f"{name}.bias"][WIDTH // 2 : WIDTH] = 1  # the cells start by remembering
        weights[f"{name}.loop.weight"] = random.normal(0, 0.06, (2 * WIDTH, WIDTH // 2))
    weights |= linear_layer(random, "beats.third", WIDTH, HIDDEN)
    for name in ("beats.hints", "beats.late hints"):
        weights |= linear_layer(random, name, HINTS, HIDDEN, 2)
    return weights | linear_layer(random, "beats.last", HIDDEN, sum(network.OUTPUT_SIZES), 0.1)


class DroppingBackend(TorchBackend):
    """Drops some of what each recurrent layer is given."""

    def __init__(self, drop: Callable[[Tensor, float], Tensor]) -> None:
        self._drop = drop

    def recur(self, weights: dict[str, Tensor], layer: str, values: Tensor) -> Tensor:
        return super().recur(weights, layer, self._drop(values, STATE_DROPOUT))


def beat_loss(batches: list[OnsetRows], chances: np.ndarray) -> Loss:
    """`chances` are those of drawing a crop from each batch."""
    keeping = torch.rand(1 << 22, generator=torch.Generator().manual_seed(0))

    def loss(weights: dict[str, Tensor], random: Generator) -> Tensor:
        def drop(values: Tensor, share: float) -> Tensor:
            luck = keeping[random.integers(1 << 21) :][: values.numel()].view_as(values)
            return values * ((luck > share) / (1 - share))

        crops = []
        for number in random.choice(len(batches), CROPS, p=chances / chances.sum()):
            first = random.integers(len(batches[number].cues))
            rows = (first + np.arange(CROP_ONSETS)) % len(batches[number].cues)
            crops.append(vars(take_rows(batches[number], rows)).values())
        cues, hints, luck, targets = (np.stack(each, 1) for each in zip(*crops, strict=True))
        luck, meters = (luck[..., None] + random.random()) % 1, len(network.FOUND_METERS)
        hints[..., :meters] *= luck < METER_HINTS
        hints[..., meters:] *= np.abs(luck - METER_HINTS + PERIOD_HINTS / 3) < PERIOD_HINTS / 2
        given = (torch.from_numpy(each) / CUE_STEPS for each in (cues, hints))
        scores = network.beat_scores(
            weights, drop(next(given), CUE_DROPOUT), next(given), DroppingBackend(drop)
        )
        return _errors(scores.flatten(0, 1), torch.from_numpy(targets).flatten(0, 1))

    return loss


def _errors(scores: Tensor, targets: Tensor) -> Tensor:
    periods_s = torch.from_numpy(PERIODS_S).float()[targets[:, 2].long()]
    spreads = (PHASE_SPREAD_S * PHASES / periods_s).clip(LEAST_PHASE_SPREAD)[:, None], 0.1, 0.7, 0.1
    total = torch.zeros(())
    for number, part in enumerate(scores.split(network.OUTPUT_SIZES, 1)):
        wanted = targets[:, number, None]
        apart = (torch.arange(part.shape[1]) - wanted).abs()
        apart = torch.minimum(apart, PHASES - apart) if number == 0 else apart
        soft = (-0.5 * (apart / spreads[number]) ** 2).clip(-30).softmax(1) * (wanted >= 0)
        total = total - OUTPUT_WEIGHTS[number] * (soft * part.log_softmax(1)).sum() / len(part)
    return total
