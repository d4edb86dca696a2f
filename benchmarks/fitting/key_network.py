"""What the gate and the network for several voices learn from, and their losses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from benchmarks.fitting.backend import TORCH, Tensors, known_errors, standardised
from benchmarks.fitting.descent import Arrays, Loss, first_layer, kept_kinds, linear_layer
from benchmarks.fitting.key_examples import KeyExample
from transcription.frames import Floats
from transcription.live import voices as live_voices
from transcription.methods.auditory import key_gate, key_network
from transcription.methods.auditory.key_cues import CUES, PAIR_COARSE_FRAMES, read_keys
from transcription.methods.auditory.key_network import LAYERS, OUTPUTS

GATE_WIDTH, GATE_PAIRS = 24, 32  # pairs of each step
MARKED = 0.1  # a key should be open where one of its targets is above this
FIRST_WIDTH, WIDTH, TRACE_WIDTH = 96, 64, 16
SENT_WIDTH = len(key_network.RELATED_KEYS) * key_network.MESSAGE_WIDTH + key_network.OVERALL_WIDTH
CROPS, CROP_PAIRS = 2, 96  # in each process
ODDS_WEIGHTS = (4.0, 2.0, 1.0)  # of onsets, offsets and sounding notes
GAIN_SHARE = 0.1  # a crop's overall gain is known less well than its contrasts
KIND_DROPOUT = 0.01  # share of crops that lack each kind of cue, so that its loss can be measured
MISTUNED_SHARE = 0.1  # of crops, read one bin off as a drifting singer would be
LIVE_SHARE = 0.2  # of crops, gated as live sound is
GATE_NOISE = 0.3  # log odds, by which the gate opens sooner or later in a crop
RARE = -4.0  # log odds that the outputs start from


@dataclass(frozen=True)
class GatedExample:
    example: KeyExample
    gate_odds: Floats  # (pairs, keys)


def first_gate_weights(random: Generator, examples: Sequence[KeyExample]) -> Arrays:
    weights = first_layer(random, "gate", CUES, _some_cues(examples), GATE_WIDTH)
    weights |= linear_layer(random, "gate.last", GATE_WIDTH, 1, 0.3)
    weights["gate.last.bias"] += RARE
    return weights


def first_key_weights(random: Generator, examples: Sequence[KeyExample]) -> Arrays:
    weights = first_layer(random, "keys", CUES, _some_cues(examples), FIRST_WIDTH)
    weights |= linear_layer(random, "keys.second", FIRST_WIDTH, WIDTH)
    for number, (kind, taps) in enumerate(LAYERS):
        name = f"keys.{number}"
        inputs = {"keys": SENT_WIDTH, "memory": TRACE_WIDTH}.get(kind) or len(taps) * WIDTH
        weights |= linear_layer(random, name, inputs, WIDTH, 0.3)
        if kind != "time":
            weights |= linear_layer(random, f"{name}.send", WIDTH, inputs)
        if kind != "memory":
            weights[f"{name}.closed"] = np.full(WIDTH if kind == "time" else SENT_WIDTH, 0.1)
    weights |= linear_layer(random, "keys.last", WIDTH, PAIR_COARSE_FRAMES * len(OUTPUTS), 0.3)
    weights["keys.last.bias"] += [RARE * (name != "level") for name in OUTPUTS] * PAIR_COARSE_FRAMES
    return weights


def _some_cues(examples: Sequence[KeyExample]) -> Floats:
    return np.concatenate([read_keys(_floats(each.rows[20::150]), 0) for each in examples])


def gate_loss(examples: Sequence[KeyExample]) -> Loss:
    def loss(weights: Tensors, random: Generator) -> Tensor:
        cues, wanted = [], []
        for number in random.integers(len(examples), size=GATE_PAIRS):
            example = examples[number]
            pair = [random.integers(len(example.rows))]
            cues.append(read_keys(_floats(example.rows[pair]), _tuning(random, example)))
            wanted.append((example.targets[pair[0], ..., :-1] > MARKED).any(axis=(1, 2)))
        rows = standardised(weights, "gate.first", np.concatenate(cues))
        errors = known_errors(key_gate.gate_odds(weights, rows, TORCH), np.concatenate(wanted))
        return errors.sum() / GATE_PAIRS

    return loss


def key_loss(examples: Sequence[GatedExample], chances: np.ndarray, level_weight: float) -> Loss:
    """`chances` are those of drawing each example."""

    def crop_loss(weights: Tensors, random: Generator, gated: GatedExample) -> Tensor:
        example = gated.example
        last = len(example.rows) - CROP_PAIRS
        start = max(min(random.integers(-CROP_PAIRS // 4, last + CROP_PAIRS // 4), last), 0)
        crop = slice(start, start + CROP_PAIRS)
        lead = key_gate.LEAD_PAIRS if random.random() > LIVE_SHARE else live_voices.LEAD_PAIRS
        gate = key_gate.KeyGate(lead, random.normal(key_gate.OPENING_ODDS, GATE_NOISE))
        keys = gate.push(gated.gate_odds[crop], last=True)
        cues = read_keys(_floats(example.rows[crop]), _tuning(random, example), keys)
        rows = standardised(weights, "keys.first", cues)
        if not (kept := kept_kinds(random, CUES, KIND_DROPOUT)).all():
            rows *= torch.from_numpy(kept)
        scores, _ = key_network.KeyNetwork(weights, TORCH).push(rows, keys, last=True)
        return _error(scores, example.targets[crop][keys], level_weight)

    def loss(weights: Tensors, random: Generator) -> Tensor:
        chosen = random.choice(len(examples), CROPS, p=chances / chances.sum())
        total = sum(crop_loss(weights, random, examples[number]) for number in chosen)
        return total / (CROPS * CROP_PAIRS * PAIR_COARSE_FRAMES)

    return loss


def _floats(halves: Floats) -> Floats:
    return torch.from_numpy(halves).float().numpy()  # several times as fast as numpy


def _tuning(random: Generator, example: KeyExample) -> int:
    return example.tuning_bins + int(random.choice([-1, 1])) * (random.random() < MISTUNED_SHARE)


def _error(scores: Tensor, wanted: Floats, level_weight: float) -> Tensor:
    """NaN is wanted where nothing is known."""
    total = known_errors(scores[..., :-1], wanted[..., :-1]).sum((0, 1)) @ torch.tensor(
        ODDS_WEIGHTS
    )
    levels = torch.from_numpy(wanted[..., -1]).float()
    if len(misses := (scores[..., -1] - levels)[~levels.isnan()]):
        contrasts = (misses - misses.mean()).square() + GAIN_SHARE * misses.square()
        total = total + level_weight * contrasts.sum()
    return total
