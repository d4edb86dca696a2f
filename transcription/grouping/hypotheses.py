"""Pitch hypotheses: every partial is a possible fundamental, supported by its harmonics."""

import numpy as np

from transcription.frames import Floats, shift
from transcription.hearing.maps import bins_between, widen

HARMONICS = 12
CLEAR_STRENGTH = 10.0  # of a partial, in resting amounts: Heinz leaves the scale open


def pitch_hypotheses(partials: Floats) -> Floats:
    """A map of Heinz's weight W, as its cube root so that it is again an amplitude."""
    amplitudes = np.sqrt(widen(partials) / CLEAR_STRENGTH)
    cubes = amplitudes * amplitudes * amplitudes
    weight = HARMONICS**2 * cubes * amplitudes
    for harmonic in range(2, HARMONICS + 1):
        weight += (HARMONICS + 1 - harmonic) ** 2 * shift(cubes, bins_between(harmonic))
    return np.cbrt(weight / HARMONICS**2) * (amplitudes > 0)
