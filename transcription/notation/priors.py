"""What folk tunes usually do: tables that benchmarks/fit_notation.py counts and fits."""

from pathlib import Path

from transcription.networks.weights import SHIPPED, Weights

PRIORS = Path(__file__).with_name("priors.npz")


def priors() -> Weights:
    return SHIPPED.read(PRIORS)
