"""Spectra and beats of the transmitter itself, at every coarse frame."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from transcription.frames import COARSE_FRAME_S, COARSE_STRIDE, Floats
from transcription.hearing import beats, summary_spectrum
from transcription.hearing.listener import DELAYS_S, PARAMETERS, TRANSMITTER_RATE_HZ
from transcription.hearing.summary_spectrum import COLUMNS, RATE_HZ, WINDOW

REST = float(PARAMETERS.hair_cell.resting_transmitter)
HOP = round(COARSE_FRAME_S * RATE_HZ)
DELAYS = np.rint(DELAYS_S[COLUMNS] * RATE_HZ).astype(int)
BATCH_FRAMES = 32  # coarse frames that are analysed at once, and whose spectra fit in the cache
assert TRANSMITTER_RATE_HZ == 2 * RATE_HZ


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
        self._unhalved = np.full((1, len(COLUMNS)), REST, np.float32)
        self._waiting = [np.zeros((WINDOW // 2, len(COLUMNS)), np.float32)]
        self._batches: list[tuple[Floats, ...]] = []

    def __call__(self, transmitter: Floats) -> None:
        samples = np.concatenate([self._unhalved, transmitter.take(COLUMNS, axis=1)])
        count = max(len(samples) // 2 - 1, 0)
        self._unhalved = samples[2 * count :]
        # Smoothed by 1, 3, 3, 1 before the rate is halved, or overtones would alias.
        for _ in range(2):
            samples = samples[:-1] + samples[1:]
        halved = samples[: 2 * count : 2] + samples[1 : 2 * count : 2]
        self._take(halved * (1 / 8 / REST) - 1)

    def finish(self, count: int) -> SpectralCues:
        """The first `count` coarse frames, with silence after the last block."""
        while len(self._batches) * BATCH_FRAMES < count:
            self._take(np.zeros((BATCH_FRAMES * HOP, len(COLUMNS)), np.float32))
        return SpectralCues(
            *(np.concatenate(each)[:count] for each in zip(*self._batches, strict=True))
        )

    def _take(self, samples: Floats) -> None:
        self._waiting.append(samples)
        length = (BATCH_FRAMES - 1) * HOP + WINDOW
        while sum(map(len, self._waiting)) >= length + DELAYS.max():
            waiting = np.concatenate(self._waiting)
            self._waiting = [waiting[BATCH_FRAMES * HOP :]]
            aligned = np.stack([waiting[d : d + length, n] for n, d in enumerate(DELAYS)])
            found = *summary_spectrum.summary_spectra(aligned, HOP), *beats.find_beats(aligned, HOP)
            self._batches.append(tuple(each.astype(np.float16) for each in found))
