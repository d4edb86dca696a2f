"""The smoothing filters that the stages after the cochlea share."""

import numpy as np
from numpy.typing import NDArray


def low_pass(signal: NDArray[np.float32], frames: float) -> NDArray[np.float32]:
    """Along the first axis, from rest, with a time constant of so many frames."""
    from scipy.signal import lfilter

    pole = np.exp(-1 / frames)
    return lfilter(*np.array([[1 - pole, 0], [1, -pole]], np.float32), signal, axis=0)


def blurred(values: NDArray[np.float32], frames: float) -> NDArray[np.float32]:
    """Nearly a Gaussian window with that standard deviation, at a cost that does not grow."""
    from scipy.ndimage import uniform_filter1d

    width = 2 * round(frames * np.sqrt(1.5)) + 1
    for _ in range(2):
        values = uniform_filter1d(values, width, axis=0, mode="reflect")
    return values
