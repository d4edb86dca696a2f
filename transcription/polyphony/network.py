"""The fitted network for several voices, run with numpy. benchmarks/fit_voices.py makes it.

Every key has the same weights. Layers look in turn along time, and across to related keys.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from transcription.auditory.network import Weights, linear, standardised
from transcription.frames import Floats
from transcription.polyphony.grid import shifted

WEIGHTS = Path(__file__).with_name("weights.npz")
LAYERS = (1, 0, 2, 4, 0, 8, 12, 0, 1)  # steps between three taps in time, or 0 for across keys
RELATED_KEYS = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19)  # semitones
TOLD = 4  # values that a key is told by each related one, and by all keys together
OUTPUTS = ("onset", "offset", "sounding")
REACH_STEPS = sum(LAYERS)


def key_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds (steps, keys, OUTPUTS), from (steps, keys, cues)."""
    steps, keys, _ = cues.shape
    values = standardised(weights, "keys", cues.reshape(steps * keys, -1))
    values = linear(weights, "keys.second", np.maximum(linear(weights, "keys.first", values), 0))
    for layer, step in enumerate(LAYERS):
        active = np.maximum(values, 0)
        if step:
            rows = step * keys
            before, now, after = np.split(weights[f"keys.layers.{layer}.weight"].T, 3)
            values += active @ now
            values[rows:] += active[:-rows] @ before
            values[:-rows] += active[rows:] @ after
            values += weights[f"keys.layers.{layer}.bias"]
        else:
            told = np.maximum(linear(weights, f"keys.tell.{layer}", active), 0)
            heard = passed(told.reshape(steps, keys, -1), RELATED_KEYS).reshape(len(values), -1)
            by_key = values.reshape(steps, keys, -1)
            overall = linear(weights, f"keys.overall.{layer}", by_key[..., :TOLD].max(axis=1))
            by_key += overall[:, None]
            values += linear(weights, f"keys.layers.{layer}", heard)
    return linear(weights, "keys.last", np.maximum(values, 0)).reshape(steps, keys, -1)


def passed(told: Floats, intervals: Sequence[int]) -> Floats:
    """(steps, keys, values): each key gets the n-th TOLD values of the key `intervals[n]` away."""
    messages = told.view(f"V{TOLD * told.itemsize}")  # copied as one item
    received = [shifted(messages[..., n], interval) for n, interval in enumerate(intervals)]
    return np.stack(received, axis=2).view(told.dtype)
