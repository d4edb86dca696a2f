"""Overlapping windows of some sections' transmitter, one for each coarse frame."""

import numpy as np
from numpy.typing import NDArray

from transcription.frames import COARSE_FRAME_S, Floats
from transcription.hearing._halving import halve_rate
from transcription.hearing._spectra import SIDE_BY_SIDE
from transcription.hearing.sections import REST
from transcription.recording import spans

RATE_HZ = spans.RATE_HZ // 2  # spectra end at 4 kHz, where little phase locking is left
HOP = round(COARSE_FRAME_S * RATE_HZ)


class WindowBuffer:
    """Keeps some `columns` of the transmitter at RATE_HZ, over rest and in units of it.

    Window k is `width` samples long and centred on coarse frame k, after each column's delay.
    """

    def __init__(self, columns: NDArray[np.intc], delays_s: Floats, width: int) -> None:
        self._columns, self._width = np.ascontiguousarray(columns), width
        self._delays = np.rint(delays_s * RATE_HZ).astype(np.intp)
        self._lag = int(self._delays.max())
        self._rows = np.zeros((-(-len(columns) // SIDE_BY_SIDE), 0, SIDE_BY_SIDE), np.float32)
        # The row where the next window starts, and where a section without delay is written next.
        self._start, self._end = self._lag, self._lag + width // 2 - 1

    def push(self, transmitter: Floats) -> None:
        """An even number of samples, after the last two of the block before."""
        count = len(transmitter) // 2 - 1
        if self._end + count > self._rows.shape[1]:
            self._make_room(count)
        halve_rate(transmitter, self._columns, 1 / REST, self._rows, self._end - self._delays)
        self._end += count

    def take(self, count: int) -> Floats:
        """(groups, samples, SIDE_BY_SIDE) of the next `count` windows, which must be complete."""
        first, self._start = self._start, self._start + count * HOP
        return self._rows[:, first : self._start - HOP + self._width]

    def _make_room(self, more: int) -> None:
        used = min(self._start, self._end - self._lag)
        kept = self._rows[:, used : self._end]
        self._start, self._end = self._start - used, self._end - used
        self._rows = np.zeros((len(kept), self._end + max(more, RATE_HZ), SIDE_BY_SIDE), np.float32)
        self._rows[:, : kept.shape[1]] = kept
