"""The place-frequency map, measured on the model itself."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cochlea.coefficients import runner
from cochlea.parameters import ALL_SECTIONS, Parameters

RINGING_S = 0.16  # by then every section's impulse response has lost 99.9 % of its energy


@cache
def characteristic_frequencies(model_rate: int) -> NDArray[np.float64]:
    """Hz at which each section of a healthy ear responds most to faint sound, apex first.

    This is the centre of the tip, within 3 dB of the top, of the drive's small-signal response.
    The very top would do less well: standing waves move it in steps of up to 10 %.
    """
    healthy = Parameters(mode="linear", model_rate=model_rate)
    impulse = np.zeros(round(RINGING_S * model_rate))
    impulse[0] = 1
    (drive,) = runner(healthy, ["drive"], model_rate, ALL_SECTIONS).run(impulse)
    power = np.abs(np.fft.rfft(np.ascontiguousarray(drive.T))) ** 2
    tip = (power - power.max(axis=1, keepdims=True) / 2).clip(0).astype(float)
    centres = tip @ np.fft.rfftfreq(len(impulse), 1 / model_rate) / tip.sum(axis=1)
    centres.flags.writeable = False
    return centres
