"""The third of the melody's networks. It marks the notes along the pitch track."""

from typing import Any

import numpy as np

from transcription.networks.layers import MISSING, NUMPY, Backend, Rows

DILATIONS = (1, 2, 4, 8, 16, 1, 3)  # frames between the three taps of each layer in time
# Log odds, but for the last: the semitones from the track to the pitch of its note. That is only
# fitted, to teach the network a slide from a new note.
OUTPUTS = ("onset", "offset", "sounding", "voiced", "slide")


def note_scores(weights: Any, cues: Any, backend: Backend = NUMPY) -> Any:
    """The OUTPUTS in each frame, from (frames, cues)."""
    state, frames = backend.dense(weights, "notes.first", cues), np.arange(len(cues))[:, None]
    for number, dilation in enumerate(DILATIONS):
        taps = frames + np.array([-dilation, 0, dilation])
        taps[(taps < 0) | (taps >= len(cues))] = MISSING
        state = backend.dense(weights, f"notes.{number}", Rows(state, taps), onto=state)
    return backend.dense(weights, "notes.last", Rows(state))
