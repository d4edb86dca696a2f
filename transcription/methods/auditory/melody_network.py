"""The two networks for one voice, run with numpy. benchmarks/fit_melody.py fits them."""

from pathlib import Path

import numpy as np

from transcription.frames import Floats
from transcription.methods.layers import Weights, linear, standardise

WEIGHTS = Path(__file__).with_name("melody.npz")
DILATIONS = (1, 2, 4, 8, 16, 1, 3)  # frames between the three taps of each layer in time
OUTPUTS = ("onset", "offset", "sounding", "voiced")


def pitch_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds of each candidate against no pitch: (frames, candidates, cues) to the first two."""
    values = standardise(weights, "pitch", cues.reshape(-1, cues.shape[-1]))
    for layer in ("pitch.first", "pitch.second"):
        values = np.maximum(linear(weights, layer, values), 0)
    return linear(weights, "pitch.last", values).reshape(cues.shape[:-1])


def note_scores(weights: Weights, cues: Floats) -> Floats:
    """Log odds of the OUTPUTS in each frame, from (frames, cues)."""
    values = linear(weights, "notes.first", standardise(weights, "notes", cues))
    for layer, dilation in enumerate(DILATIONS):
        padded = np.pad(np.maximum(values, 0), [(dilation, dilation), (0, 0)])
        taps = np.hstack(
            [padded[offset : offset + len(values)] for offset in (0, dilation, 2 * dilation)]
        )
        values += linear(weights, f"notes.layers.{layer}", taps)
    return linear(weights, "notes.last", np.maximum(values, 0))
