"""The pulse network's first weights, its examples and its loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator

from benchmarks.fitting.backend import TORCH, Tensors, known_errors
from benchmarks.fitting.band_material import BandExample
from benchmarks.fitting.descent import Arrays, Loss, linear_layer
from transcription.band_odds import BAR_PLACES, PULSE_PERIODS_S
from transcription.frames import COARSE_FRAME_S, nearest
from transcription.hearing.band import BANDS, attack_cues, class_cues, flux_cues
from transcription.methods.auditory import pulse_network as network
from transcription.methods.auditory.chord_network import chord_odds
from transcription.networks.weights import CUES, Weights

HEARD, WIDTH = 64, 40
CROP_FRAMES, CROPS = 600, 6
STRETCH = 0.22  # the most by which the log tempo is changed
BEAT_SPREAD_S, PERIOD_SPREAD = 0.022, 0.04  # of the targets; the second is of the logarithm
BEAT_WEIGHT, PLACE_WEIGHT, PERIOD_WEIGHT = 5.0, 0.45, 0.15
# madmom's labels count fully if it gave its beats the second odds, and hardly at the first.
DOUBTED_ODDS, TRUSTED_ODDS, LEAST_TRUST = 0.1, 0.35, 0.05


@dataclass(frozen=True)
class PulseRows:
    source: str
    name: str
    levels: np.ndarray  # these two have a row for each coarse frame
    others: np.ndarray  # the cues that are not made of the levels
    beats: np.ndarray
    weight: float  # its chance of being drawn, beside the others of its source


def pulse_rows(weights: Weights, example: BandExample) -> PulseRows:
    maps, (classes, _) = example.maps, class_cues(example.maps)
    changes = network.change_cues(classes, chord_odds(weights, classes), len(maps.levels))
    others, beats = np.hstack([flux_cues(maps.spectrum), changes]), example.beats
    weight = np.sqrt(len(others)) * (len(beats) > 3)
    if weight and beats.shape[1] > 2:
        weight *= np.interp(beats[:, 2].mean(), [DOUBTED_ODDS, TRUSTED_ODDS], [LEAST_TRUST, 1])
    return PulseRows(
        example.source, example.name, maps.levels, others.astype(np.float16), beats, weight
    )


def first_pulse_weights(random: Generator) -> Arrays:
    weights = linear_layer(random, "pulse.first", len(network.CUES), HEARD)
    weights |= linear_layer(random, "pulse.second", 3 * HEARD, WIDTH)
    for number in range(len(network.DILATIONS)):
        weights |= linear_layer(random, f"pulse.{number}", len(network.TAPS) * WIDTH, WIDTH)
        weights |= linear_layer(random, f"pulse.{number}.back", WIDTH, WIDTH, 0.3)
    weights |= linear_layer(random, "pulse.third", WIDTH, HEARD)
    weights |= linear_layer(random, "pulse.last", HEARD, sum(network.OUTPUT_SIZES), 0.3)
    return weights | {"pulse" + CUES: np.array(network.CUES)}


def pulse_loss(examples: Sequence[PulseRows], shares: dict[str, float]) -> Loss:
    """`shares` says how many of the crops come from each source."""
    totals = {name: sum(each.weight for each in examples if each.source == name) for name in shares}
    odds = np.array([each.weight * shares[each.source] / totals[each.source] for each in examples])

    def loss(weights: Tensors, random: Generator) -> torch.Tensor:
        drawn = random.choice(len(examples), CROPS, p=odds / odds.sum())
        crops = zip(*(_crop(random, examples[n]) for n in drawn), strict=True)
        cues, beats, places, periods = (np.stack(each, 1) for each in crops)
        scores = network.pulse_scores(weights, torch.from_numpy(cues), TORCH)
        beat, place, period = scores.split(network.OUTPUT_SIZES, 2)
        return (
            BEAT_WEIGHT * known_errors(beat[..., 0], beats).mean()
            - PLACE_WEIGHT * (place.log_softmax(2) * torch.from_numpy(places)).sum(2).mean()
            - PERIOD_WEIGHT * (period.log_softmax(2) * torch.from_numpy(periods)).sum(2).mean()
        )

    return loss


def _crop(random: Generator, rows: PulseRows) -> tuple[np.ndarray, ...]:
    """The cues and the three targets, at another tempo and with another balance of the bands."""
    speed, count = np.exp(random.uniform(-STRETCH, STRETCH)), len(rows.levels)
    steps = np.arange(CROP_FRAMES) * speed
    steps += random.uniform(*sorted([0, count - 1 - steps[-1]]))
    steps = steps[is_heard := (steps >= 0) & (steps < count - 1)]
    before, later = steps.astype(int), (steps % 1).astype(np.float32)[:, None]
    levels, others = (
        (1 - later) * each[before] + later * each[before + 1] for each in (rows.levels, rows.others)
    )
    bands = (np.arange(BANDS) + random.integers(-2, 3)).clip(0, BANDS - 1)
    gains = np.interp(range(BANDS), np.linspace(0, BANDS, 6), random.lognormal(0, 0.25, 6))
    gains *= np.arange(BANDS) < random.choice([BANDS, random.uniform(30, BANDS)], p=[0.9, 0.1])
    others *= random.lognormal(0, 0.2, others.shape[1]) * (random.random(others.shape[1]) > 0.1)
    cues = np.zeros((CROP_FRAMES, len(network.CUES)), np.float32)
    cues[is_heard] = np.hstack([attack_cues(levels[:, bands] * gains.astype("f4")), others])
    beats = np.full(CROP_FRAMES, np.nan, np.float32)
    places, periods = (np.zeros((CROP_FRAMES, n), np.float32) for n in network.OUTPUT_SIZES[1:])
    targets = _targets(rows.beats[:, :2] / [speed, 1], steps * COARSE_FRAME_S / speed)
    beats[is_heard], places[is_heard], periods[is_heard] = targets
    return cues, beats, places, periods


def _targets(beats: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, ...]:
    """Nothing is asked more than half a beat beyond the labelled ones."""
    own, lengths = nearest(beats[:, 0], times), np.gradient(beats[:, 0])
    apart, numbers = times - beats[own, 0], beats[:, 1].astype(int)
    is_known = (times > beats[0, 0] - lengths[0] / 2) & (times < beats[-1, 0] + lengths[-1] / 2)
    bumps = np.where(is_known, np.exp(-0.5 * np.square(apart / BEAT_SPREAD_S)), np.nan)
    places = np.array([(numbers.max(), n - 1) for n in numbers])[:, None] == BAR_PLACES
    periods = np.exp(-0.5 * np.square(np.log(lengths[:, None] / PULSE_PERIODS_S) / PERIOD_SPREAD))
    periods /= periods.sum(axis=1, keepdims=True) + 0.01
    return bumps, places.all(axis=2)[own] * is_known[:, None], periods[own] * is_known[:, None]
