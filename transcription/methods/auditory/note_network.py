"""The third of the melody's networks. It marks the notes along the pitch track."""

from typing import Any

import numpy as np

from transcription.methods.layers import NUMPY, Backend, linear

DILATIONS = (1, 2, 4, 8, 16, 1, 3)  # frames between the three taps of each layer in time
OUTPUTS = ("onset", "offset", "sounding", "voiced")


def note_scores(weights: Any, cues: Any, backend: Backend = NUMPY) -> Any:
    """Log odds of the OUTPUTS in each frame, from standardised (frames, cues)."""
    state = linear(weights, "notes.first", cues)
    frames, width = state.shape
    for number, dilation in enumerate(DILATIONS):
        margin = backend.convert(np.zeros((dilation, width), np.float32))
        padded = backend.join([margin, backend.relu(state), margin], 0)
        taps = [padded[first : first + frames] for first in (0, dilation, 2 * dilation)]
        state = state + linear(weights, f"notes.{number}", backend.join(taps, 1))
    return linear(weights, "notes.last", backend.relu(state))
