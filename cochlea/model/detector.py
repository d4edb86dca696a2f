"""Baumgarte's detector: whether a change to a sound is heard, judging by the hair cells' drive.

It compares the two sounds' envelopes in each section. A small change is heard where the reference
is steady, and it takes a larger one where that fluctuates.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cochlea.model.ear import Ear
from cochlea.model.parameters import Parameters
from cochlea.model.places import characteristic_frequencies, healthy_mechanics, impulse_response
from cochlea.model.sections import along_cochlea
from cochlea.model.smoothing import low_pass
from cochlea.model.thresholds import hearing_threshold
from cochlea.sound import Sound, pascals_at

BIN_S, BINS_PER_FRAME = 0.00025, 10  # the power is averaged in bins before it is smoothed
FAST_S, SLOW_S, SLOW_SHARE = 0.002, 0.05, 0.9  # the two low-pass filters, and their mixture
WINDOW_S = 0.005 / np.sqrt(np.pi)  # standard deviation of the Gaussian that smooths the envelope
EXTREMES_S, HOLD_S = 0.05, 0.02  # release of the envelope's extremes, and of its fluctuation
FLUCTUATIONS = (0.1, 0.5)  # from steady to fully fluctuating, as 1 - minimum / maximum

Map = NDArray[np.float32]


class Detector:
    """Knows a reference, and compares sounds of the same length with it."""

    def __init__(self, reference: Sound, left: Parameters, right: Parameters | None) -> None:
        self._ear = Ear(left, right=right, outputs="drive", output_rate=left.model_rate)
        self._bin = round(BIN_S * left.model_rate)
        self.frame_s = BINS_PER_FRAME * self._bin / left.model_rate
        inner = np.array([along_cochlea(each.inner_hair_cells) for each in (left, right or left)])
        # The internal noise is such that a long tone in quiet is heard where people hear it.
        noise = _power_at_threshold(healthy_mechanics(left)) / left.detection_criteria[0]
        scale = (inner**2 / noise).astype(np.float32)
        self._scale = scale.T if right or reference.channels == 2 else scale[0]
        self._reference = self._envelope(reference)
        self._criterion = _criterion(self._reference, self.frame_s, *left.detection_criteria)

    def peak(self, test: Sound) -> float:
        return float(self.salience(test).max())

    def salience(self, test: Sound) -> Map:
        ratio = self._envelope(test) / self._reference
        rise, fall = (
            (
                SLOW_SHARE * low_pass(change, SLOW_S / self.frame_s)
                + (1 - SLOW_SHARE) * low_pass(change, FAST_S / self.frame_s)
            )
            / self._criterion
            for change in ((ratio - 1).clip(0), (1 / ratio - 1).clip(0))
        )
        return np.maximum(rise, fall**2)

    def _envelope(self, sound: Sound) -> Map:
        from scipy.ndimage import gaussian_filter1d

        bins, left_over = [], np.zeros((0, *self._scale.shape), np.float32)
        for block in self._ear.stream(sound):
            drive = np.concatenate([left_over, block.drive]) if len(left_over) else block.drive
            whole = len(drive) // self._bin
            binned = drive[: whole * self._bin].reshape(whole, self._bin, *drive.shape[1:])
            bins.append(np.einsum("bt...,bt...->b...", binned, binned) / self._bin)
            left_over = drive[whole * self._bin :]
        bin_s = self.frame_s / BINS_PER_FRAME
        power = low_pass(np.concatenate(bins), FAST_S / bin_s)
        smooth = gaussian_filter1d(power, WINDOW_S / bin_s, axis=0, mode="nearest")
        return 1 + self._scale * smooth[::BINS_PER_FRAME]


@lru_cache(maxsize=8)
def _power_at_threshold(healthy: Parameters) -> NDArray[np.float64]:
    """Each section's drive in V², for the faintest tone at its frequency that people hear."""
    response = impulse_response(healthy)
    peak_gains = np.array([np.abs(np.fft.rfft(ringing)).max() for ringing in response.T])
    pascals = [pascals_at(db) for db in hearing_threshold(characteristic_frequencies(healthy))]
    return (peak_gains * pascals) ** 2


def _criterion(envelope: Map, frame_s: float, steady: float, fluctuating: float) -> Map:
    release, hold = -np.expm1(-frame_s / EXTREMES_S), -np.expm1(-frame_s / HOLD_S)
    highest, lowest, held = envelope[0], envelope[0], np.zeros_like(envelope[0])
    fluctuation = np.empty_like(envelope)
    for frame, now in enumerate(envelope):
        highest = np.maximum(now, highest + release * (now - highest))
        lowest = np.minimum(now, lowest + release * (now - lowest))
        depth = 1 - lowest / highest
        fluctuation[frame] = held = np.maximum(depth, held + hold * (depth - held))
    share = (1 - np.cos(np.interp(fluctuation, FLUCTUATIONS, (0, np.pi)))) / 2
    return (steady + share * (fluctuating - steady)).astype(np.float32)
