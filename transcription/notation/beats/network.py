"""A recurrent network that reads the onsets' cues both ways, and places each onset in its bar."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from transcription.frames import Floats
from transcription.methods.layers import NUMPY, Backend, Weights, linear, read_weights
from transcription.notation.beats.cues import code
from transcription.notation.meters import FOUND_METERS, Meter

WEIGHTS = Path(__file__).with_name("beats.npz")  # benchmarks/fit_beats.py makes it
LAYERS = 3
PHASES = 48  # parts of a beat
EARLY_PHASES = 3  # an onset this near to the next beat counts as in that one
PERIODS_S = np.geomspace(0.15, 3.6, 47)
WAVERINGS = np.geomspace(0.005, 0.16, 6)  # the mean change of log period from beat to beat
PLACES = [(meter, beat) for meter in FOUND_METERS for beat in range(meter.beats)]
OUTPUT_SIZES = (PHASES, len(PLACES), len(PERIODS_S), len(WAVERINGS))
HINT_PERIODS_S = PERIODS_S[::4]
HINTS = len(FOUND_METERS) + len(HINT_PERIODS_S)

Recurrence = Callable[[Any, str, Any], Any]


@dataclass(frozen=True)
class BeatOdds:
    """Log probabilities, with a row for each onset."""

    phase: Floats
    place: Floats  # of PLACES
    period: Floats
    wavering: Floats


def hint_cues(meter: Meter | None, period_s: float | None) -> Floats:
    """What the network is told beforehand: one of FOUND_METERS, and about how long a beat is."""
    periods = code(np.log([period_s or 1]), np.log(HINT_PERIODS_S))[0] * bool(period_s)
    return np.append([meter == each for each in FOUND_METERS], periods).astype(np.float32)


def beat_odds(cues: Floats, meter: Meter | None = None, period_s: float | None = None) -> BeatOdds:
    scores = beat_scores(read_weights(WEIGHTS), cues, hint_cues(meter, period_s)[None])
    parts = np.split(scores, np.cumsum(OUTPUT_SIZES)[:-1], axis=1)
    lowered = (each - each.max(axis=1, keepdims=True) for each in parts)
    return BeatOdds(*(each - np.log(np.exp(each).sum(axis=1, keepdims=True)) for each in lowered))


def recur(weights: Weights, layer: str, values: Floats) -> Floats:
    """An LSTM each way along the rows, with the gates in torch's order."""
    names = f"{layer}.forward", f"{layer}.backward"
    inputs = np.stack(
        [linear(weights, names[0], values), linear(weights, names[1], values)[::-1]], 1
    )
    loops = np.stack([weights[f"{name}.loop.weight"].T for name in names])
    width = loops.shape[1]
    # A sigmoid is a tanh of half the input, so one call serves all four gates.
    halving = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), width)
    inputs, loops, lifting = inputs[:, :, None] * halving, loops * halving, 1 - halving
    state = cell = np.zeros((2, 1, width), np.float32)
    states = np.empty((len(values), 2, 1, width), np.float32)
    for row, given in enumerate(inputs):
        gates = np.tanh(given + state @ loops) * halving + lifting
        entering, kept, new, shown = gates.reshape(2, 1, 4, width).transpose(2, 0, 1, 3)
        cell = kept * cell + entering * new
        states[row] = state = shown * np.tanh(cell)
    return np.hstack([states[:, 0, 0], states[::-1, 1, 0]])


def beat_scores(
    weights: Any, cues: Any, hints: Any, backend: Backend = NUMPY, recurrence: Recurrence = recur
) -> Any:
    """All outputs side by side, before their softmax."""
    told = linear(weights, "beats.hints", hints)
    state = linear(
        weights, "beats.second", backend.relu(linear(weights, "beats.first", cues) + told)
    )
    for number in range(LAYERS):
        state = state + recurrence(weights, f"beats.{number}", state)
    hidden = linear(weights, "beats.third", state) + linear(weights, "beats.late hints", hints)
    return linear(weights, "beats.last", backend.relu(hidden))
