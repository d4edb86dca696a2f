"""What folk tunes usually do. benchmarks/fit_notation.py counts and fits it."""

from pathlib import Path

from transcription.auditory.network import Weights, read_weights

PRIORS = Path(__file__).with_name("priors.npz")


def priors() -> Weights:
    return read_weights(PRIORS)
