"""The two fitted networks, run with numpy. benchmarks/fit.py makes their weights."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from transcription.frames import Floats

WEIGHTS = Path(__file__).with_name("weights.npz")
DILATIONS = (1, 2, 4, 8, 16, 1, 3)  # frames between the three taps of each layer in time
OUTPUTS = ("onset", "offset", "sounding", "voiced")

Weights = Mapping[str, Floats]


@cache
def read_weights(path: Path) -> Weights:
    with np.load(path) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def pitch_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds of each candidate against no pitch: (frames, candidates, cues) to the first two."""
    values = standardised(weights, "pitch", cues.reshape(-1, cues.shape[-1]))
    for layer in ("pitch.first", "pitch.second"):
        values = np.maximum(linear(weights, layer, values), 0)
    return linear(weights, "pitch.last", values).reshape(cues.shape[:-1])


def note_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds of the OUTPUTS in each frame, from (frames, cues)."""
    values = linear(weights, "notes.first", standardised(weights, "notes", cues))
    for layer, step in enumerate(DILATIONS):
        padded = np.pad(np.maximum(values, 0), [(step, step), (0, 0)])
        taps = np.hstack([padded[shift : shift + len(values)] for shift in (0, step, 2 * step)])
        values += linear(weights, f"notes.layers.{layer}", taps)
    return linear(weights, "notes.last", np.maximum(values, 0))


def standardised(weights: Weights, network: str, cues: Floats) -> Floats:
    values = cues - weights[f"{network}.mean"]
    values *= weights[f"{network}.scale"]
    return values


def linear(weights: Weights, layer: str, values: Floats) -> Floats:
    result = values @ weights[f"{layer}.weight"].T
    result += weights[f"{layer}.bias"]
    return result
