"""Overlapping windows of some sections' transmitter, one for each coarse frame."""

import numpy as np

from transcription.frames import COARSE_FRAME_S, Floats
from transcription.hearing.sections import DELAYS_S, REST, TRANSMITTER_RATE_HZ

RATE_HZ = TRANSMITTER_RATE_HZ // 2  # spectra end at 4 kHz, where little phase locking is left
HOP = round(COARSE_FRAME_S * RATE_HZ)


class WindowBuffer:
    """Takes blocks of transmitter, and keeps those `columns` over rest, at RATE_HZ.

    Window k is `width` samples long and centred on coarse frame k, after each section's delay.
    """

    def __init__(self, columns: range, width: int) -> None:
        self._columns, self._width = slice(columns.start, columns.stop, columns.step), width
        self._delays = np.rint(DELAYS_S[columns] * RATE_HZ).astype(int).tolist()
        self._unhalved = np.full((1, len(self._delays)), REST, np.float32)
        self._waiting: list[Floats] = [np.zeros((width // 2, len(self._delays)), np.float32)]

    @property
    def ready(self) -> int:
        """How many windows are complete."""
        return max((sum(map(len, self._waiting)) - max(self._delays) - self._width) // HOP + 1, 0)

    def push(self, transmitter: Floats) -> None:
        samples = np.concatenate([self._unhalved, transmitter[:, self._columns]])
        count = max(len(samples) // 2 - 1, 0)
        self._unhalved = samples[2 * count :]
        # Smoothed by 1, 3, 3, 1 before the rate is halved, or overtones would alias.
        for _ in range(2):
            samples = samples[:-1] + samples[1:]
        halved = samples[: 2 * count : 2] + samples[1 : 2 * count : 2]
        self._waiting.append(halved * (1 / 8 / REST) - 1)

    def take(self, count: int) -> Floats:
        """(columns, samples) of the next `count` windows, with silence for what is missing."""
        length, waiting = (count - 1) * HOP + self._width, np.concatenate(self._waiting)
        if (missing := length + max(self._delays) - len(waiting)) > 0:
            waiting = np.pad(waiting, [(0, missing), (0, 0)])
        self._waiting = [waiting[count * HOP :]]
        return np.stack([waiting[d : d + length, n] for n, d in enumerate(self._delays)])
