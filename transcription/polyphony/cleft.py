"""What is taken from the cleft signals themselves, step by step: their spectra and their beats."""

from dataclasses import dataclass

import numpy as np

from transcription.cues import Cues, gather
from transcription.frames import Floats
from transcription.hearing import CLEFT_RATE_HZ, DELAYS_S, PARAMETERS, hear
from transcription.polyphony import interference, spectrum
from transcription.polyphony.grid import STEP_FRAMES, STEP_S
from transcription.polyphony.spectrum import COLUMNS, RATE_HZ, WINDOW
from transcription.spans import Progress, Span

REST = float(PARAMETERS.hair_cell.resting_transmitter)
HOP = round(STEP_S * RATE_HZ)
DELAYS = np.rint(DELAYS_S[COLUMNS] * RATE_HZ).astype(int)
BATCH_STEPS = 32  # analysed at once, so that their spectra stay in the cache
LISTENING_THREADS = 3  # at most: each takes 100 MB to find several voices
assert CLEFT_RATE_HZ == 2 * RATE_HZ


@dataclass(frozen=True)
class Cleft:
    partials: Floats  # maps: see spectrum.summary_spectra
    periodicities: Floats
    beat_hz: Floats  # (steps, sections): see interference.beats
    beat_depth: Floats


def listen(span: Span, progress: Progress | None = None) -> tuple[Cues, Cleft]:
    """One pass of the ear, for the cues of one voice and those of several."""
    listener = _Listener()
    cues = gather(hear(span, progress, listener))
    return cues, listener.result(len(cues.salience[::STEP_FRAMES]))


class _Listener:
    """Takes the blocks of transmitter that `hear` hands to its tap."""

    def __init__(self) -> None:
        self._unhalved = np.full((1, len(COLUMNS)), REST, np.float32)
        self._waiting = [np.zeros((WINDOW // 2, len(COLUMNS)), np.float32)]
        self._parts: list[tuple[Floats, ...]] = []

    def __call__(self, transmitter: Floats) -> None:
        samples = np.concatenate([self._unhalved, transmitter.take(COLUMNS, axis=1)])
        count = max(len(samples) // 2 - 1, 0)
        self._unhalved = samples[2 * count :]
        # Smoothed by 1, 3, 3, 1, or rectification's overtones would alias.
        for _ in range(2):
            samples = samples[:-1] + samples[1:]
        halved = samples[: 2 * count : 2] + samples[1 : 2 * count : 2]
        self._take(halved * (1 / 8 / REST) - 1)

    def result(self, steps: int) -> Cleft:
        while len(self._parts) * BATCH_STEPS < steps:
            self._take(np.zeros((BATCH_STEPS * HOP, len(COLUMNS)), np.float32))
        return Cleft(*(np.concatenate(each)[:steps] for each in zip(*self._parts, strict=True)))

    def _take(self, samples: Floats) -> None:
        self._waiting.append(samples)
        length = (BATCH_STEPS - 1) * HOP + WINDOW
        while sum(map(len, self._waiting)) >= length + DELAYS.max():
            waiting = np.concatenate(self._waiting)
            self._waiting = [waiting[BATCH_STEPS * HOP :]]
            aligned = np.stack([waiting[d : d + length, n] for n, d in enumerate(DELAYS)])
            found = *spectrum.summary_spectra(aligned, HOP), *interference.beats(aligned, HOP)
            self._parts.append(tuple(each.astype(np.float16) for each in found))
