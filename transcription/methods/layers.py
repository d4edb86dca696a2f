"""What the fitted networks share: their files of weights, and their layers in numpy."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from transcription.frames import Floats

Weights = Mapping[str, Floats]


@cache
def read_weights(path: Path) -> Weights:
    with np.load(path) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def standardise(weights: Weights, network: str, cues: Floats) -> Floats:
    values = cues - weights[f"{network}.mean"]
    values *= weights[f"{network}.scale"]
    return values


def linear(weights: Weights, layer: str, values: Floats) -> Floats:
    result = values @ weights[f"{layer}.weight"].T
    result += weights[f"{layer}.bias"]
    return result
