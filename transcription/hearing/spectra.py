"""The long spectra and the beats of the transmitter, which tell several voices apart."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats
from transcription.hearing.beats import find_beats
from transcription.hearing.summary_spectrum import LONG, summary_spectra
from transcription.hearing.windows import HOP, WindowBuffer

BATCH_FRAMES = 32  # coarse frames that are analysed at once, and whose spectra fit in the cache


@dataclass(frozen=True)
class SpectralCues:
    STRIDE: ClassVar[int] = COARSE_STRIDE

    partials: Floats  # maps: see summary_spectrum.summary_spectra
    periodicities: Floats
    beat_hz: Floats  # (coarse frames, sections): see beats.find_beats
    beat_depth: Floats


class SpectrumAnalyser:
    """Takes the blocks of transmitter that a `Listener` hands to its tap."""

    def __init__(self) -> None:
        self._windows = WindowBuffer(LONG.columns, LONG.width)
        self._batches: list[tuple[Floats, ...]] = []

    def __call__(self, transmitter: Floats) -> None:
        self._windows.push(transmitter)
        while self._windows.ready >= BATCH_FRAMES:
            self._analyse_batch()

    def finish(self, count: int) -> SpectralCues:
        """The first `count` coarse frames, with silence after the last block."""
        while len(self._batches) * BATCH_FRAMES < count:
            self._analyse_batch()
        arrays = zip(*self._batches, strict=True)
        return SpectralCues(*(np.concatenate(each)[:count] for each in arrays))

    def _analyse_batch(self) -> None:
        signals = self._windows.take(BATCH_FRAMES)
        arrays = *summary_spectra(LONG, signals), *find_beats(signals, HOP)
        self._batches.append(tuple(each.astype(np.float16) for each in arrays))
