"""Weights that do without one kind of grouping or cue, for fitting and for ablation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from transcription.methods.auditory.stream_network import LAYERS
from transcription.networks.weights import Weights, kind_of

GROUPINGS = ("trajectories", "chords", "streams")


def muted_layers(weights: Mapping[str, Any], grouping: str) -> dict[str, Any]:
    """The stream network's matrices, as arrays or tensors, through which it passes no messages."""
    muted = {}
    for name in (f"stream.{n}.weight" for n, (kind, _) in enumerate(LAYERS) if kind == grouping):
        muted[name] = weights[name] * 1
        # Along a trajectory, the first inputs are the candidate's own state.
        muted[name][:, len(muted[name]) * (grouping == "trajectories") :] = 0
    return muted


def muted_cues(weights: Weights, network: str, kind: str) -> dict[str, np.ndarray]:
    """The scale by which that kind of cue is held at its mean."""
    name = f"{network}.first.scale"
    return {name: weights[name] * [kind_of(cue) != kind for cue in weights.cues[network]]}
