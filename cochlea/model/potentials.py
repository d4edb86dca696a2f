"""The waves that electrodes on the scalp pick up, from the volleys of cells that mark onsets.

At each place, cells with a range of thresholds add up the nerve's firing, and each fires once as
the sum rises past its own. So a wave comes sooner with level, and saturates when all have fired.
"""

import numpy as np
from numpy.typing import NDArray

from cochlea.model.brain import Volley
from cochlea.model.smoothing import low_pass

SUMMED_HZ = (112, 12_000)  # the characteristic frequencies that reach the electrodes
MIDDLE_HZ = 4000
MOST_EXCESS = 100  # of the sum over the threshold; its powers would overflow
DEPRESSION_S = 0.075  # time constant with which input raises the thresholds
# One cell's potential is a peak, and a trough of the same area. In standard deviations of the peak:
TROUGH_DELAY, TROUGH_WIDTH = 3.0, 2.0
PEAK_WIDTHS_S = (0.00022, 0.00028, 0.00045)  # for waves I, III and V


def wave_of(
    rise: NDArray[np.float32], cf: NDArray[np.float64], rate: int, volley: Volley, width_s: float
) -> NDArray[np.float64]:
    """On an arbitrary scale. `rise` is the nerve's rate over its rest, (frames, sections)."""
    summed = (cf >= SUMMED_HZ[0]) & (cf <= SUMMED_HZ[1])
    charge = low_pass(low_pass(rise[:, summed], volley.rise_s * rate), volley.integration_s * rate)
    half = volley.half_rate * volley.apical_rise ** np.log2(
        MIDDLE_HZ / cf[summed], dtype=np.float32
    )
    half = half + volley.depression * low_pass(charge.clip(0), DEPRESSION_S * rate)
    fired = 1 - 1 / (1 + (charge / half).clip(0, MOST_EXCESS) ** volley.steepness)
    weights = np.exp(np.log2(cf[summed] / SUMMED_HZ[1]) / volley.apical_octaves)
    firing = np.diff(fired, axis=0, prepend=0).clip(0) @ weights / max(summed.sum(), 1)

    reach_s = volley.delay_s + (TROUGH_DELAY + 4 * TROUGH_WIDTH) * width_s
    # A rise from one frame to the next happened half a frame ago.
    widths = ((np.arange(round(reach_s * rate)) + 0.5) / rate - volley.delay_s) / width_s
    trough = np.exp(-0.5 * np.square((widths - TROUGH_DELAY) / TROUGH_WIDTH)) / TROUGH_WIDTH
    return np.convolve(firing, np.exp(-0.5 * np.square(widths)) - trough)[: len(firing)]
