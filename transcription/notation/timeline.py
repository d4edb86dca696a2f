"""Conversion between written time in ticks and the recording's time in seconds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from transcription.frames import Floats
from transcription.notation.meters import QUARTER


@dataclass(frozen=True)
class Timeline:
    """Interpolates linearly between known points, and keeps the mean tempo beyond them."""

    known_ticks: Floats
    known_seconds: Floats
    quarter_s: float

    def seconds(self, ticks: ArrayLike) -> Floats:
        return _extrapolate(ticks, self.known_ticks, self.known_seconds, self.quarter_s / QUARTER)

    def ticks(self, seconds: ArrayLike) -> Floats:
        return _extrapolate(seconds, self.known_seconds, self.known_ticks, QUARTER / self.quarter_s)


def _extrapolate(values: ArrayLike, known: Floats, results: Floats, slope: float) -> Floats:
    wanted = np.asarray(values, float)
    return np.interp(wanted, known, results) + slope * (wanted - wanted.clip(known[0], known[-1]))
