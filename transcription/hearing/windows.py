"""Overlapping windows of some sections' transmitter, one for each coarse frame."""

import numpy as np

from transcription.frames import COARSE_FRAME_S, Floats
from transcription.hearing._halving import halve_rate
from transcription.hearing.sections import DELAYS_S, REST, TRANSMITTER_RATE_HZ

RATE_HZ = TRANSMITTER_RATE_HZ // 2  # spectra end at 4 kHz, where little phase locking is left
HOP = round(COARSE_FRAME_S * RATE_HZ)


class WindowBuffer:
    """Takes blocks of transmitter, and keeps those `columns` over rest, at RATE_HZ.

    Window k is `width` samples long and centred on coarse frame k, after each section's delay.
    """

    def __init__(self, columns: range, width: int) -> None:
        self._columns, self._width = columns, width
        self._delays = np.rint(DELAYS_S[columns] * RATE_HZ).astype(int).tolist()
        self._unhalved: Floats = np.full((1, len(DELAYS_S)), REST, np.float32)
        self._waiting: list[Floats] = [np.zeros((len(columns), width // 2), np.float32)]

    @property
    def ready(self) -> int:
        """How many windows are complete."""
        waiting = sum(each.shape[1] for each in self._waiting)
        return max((waiting - max(self._delays) - self._width) // HOP + 1, 0)

    def push(self, transmitter: Floats) -> None:
        halved = halve_rate(self._unhalved, transmitter, self._columns, REST)
        left = len(self._unhalved) + len(transmitter) - 2 * halved.shape[1]
        self._unhalved = np.concatenate([self._unhalved, transmitter[-left:]])[-left:]
        self._waiting.append(halved)

    def take(self, count: int) -> Floats:
        """(columns, samples) of the next `count` windows, with silence for what is missing."""
        length, waiting = (count - 1) * HOP + self._width, np.hstack(self._waiting)
        if (missing := length + max(self._delays) - waiting.shape[1]) > 0:
            waiting = np.pad(waiting, [(0, 0), (0, missing)])
        self._waiting = [waiting[:, count * HOP :]]
        return np.stack([waiting[n, d : d + length] for n, d in enumerate(self._delays)])
