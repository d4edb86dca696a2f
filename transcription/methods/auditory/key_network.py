"""The fitted network for several voices, run with numpy. benchmarks/fit_voices.py makes it.

Every key has the same weights. Layers look in turn along time, and across to related keys.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from transcription.frames import Floats, shift
from transcription.methods.layers import Weights, linear, standardise

WEIGHTS = Path(__file__).with_name("keys.npz")
LAYERS = (1, 0, 2, 4, 0, 8, 12, 0, 1)  # coarse frames between three taps; 0 looks across keys
RELATED_KEYS = (-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19)  # semitones
MESSAGE_WIDTH = 4  # values that a key gets from each related one, and from all keys together
OUTPUTS = ("onset", "offset", "sounding")
REACH_COARSE_FRAMES = sum(LAYERS)


def key_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds (frames, keys, OUTPUTS), from (frames, keys, cues)."""
    frames, keys, _ = cues.shape
    values = standardise(weights, "keys", cues.reshape(frames * keys, -1))
    values = linear(weights, "keys.second", np.maximum(linear(weights, "keys.first", values), 0))
    for layer, dilation in enumerate(LAYERS):
        active = np.maximum(values, 0)
        if dilation:
            rows = dilation * keys
            before, now, after = np.split(weights[f"keys.layers.{layer}.weight"].T, 3)
            values += active @ now
            values[rows:] += active[:-rows] @ before
            values[:-rows] += active[rows:] @ after
            values += weights[f"keys.layers.{layer}.bias"]
        else:
            sent = np.maximum(linear(weights, f"keys.tell.{layer}", active), 0)
            received = pass_messages(sent.reshape(frames, keys, -1), RELATED_KEYS).reshape(
                len(values), -1
            )
            by_key = values.reshape(frames, keys, -1)
            overall = linear(
                weights, f"keys.overall.{layer}", by_key[..., :MESSAGE_WIDTH].max(axis=1)
            )
            by_key += overall[:, None]
            values += linear(weights, f"keys.layers.{layer}", received)
    return linear(weights, "keys.last", np.maximum(values, 0)).reshape(frames, keys, -1)


def pass_messages(sent: Floats, intervals: Sequence[int]) -> Floats:
    """(frames, keys, values): each key gets the n-th message of the key `intervals[n]` away."""
    messages = sent.view(f"V{MESSAGE_WIDTH * sent.itemsize}")  # copied as one item
    moved = [shift(messages[..., n], interval) for n, interval in enumerate(intervals)]
    return np.stack(moved, axis=2).view(sent.dtype)
