"""What folk tunes usually do: tables that benchmarks/fit_notation.py counts and fits."""

from pathlib import Path

from transcription.methods.layers import Weights, read_weights

PRIORS = Path(__file__).with_name("priors.npz")


def priors() -> Weights:
    return read_weights(PRIORS)
