"""Labelled sound that is made rather than recorded, and ways to degrade any labelled sound."""

from dataclasses import dataclass

import numpy as np

RATE_HZ = 32_000


@dataclass(frozen=True)
class Clip:
    samples: np.ndarray  # mono, at RATE_HZ
    notes: np.ndarray | None  # rows of onset (s), offset (s), MIDI pitch
    voicing: np.ndarray | None = None  # rows of time (s) and 0 or 1, where a set has no notes
