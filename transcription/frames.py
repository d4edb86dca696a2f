"""The time grid that every stage shares: frame k is at k * FRAME_S seconds, the ear's delay out.

Arrays have frames on their first axis. Stretches of frames are (start, stop), stop excluded.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FRAME_S = 0.01  # a fifth of the 50 ms within which onsets count as simultaneous
LATEST_S = 1e6  # eleven days: a later time is in another unit

Floats = NDArray[np.floating]
Stretch = tuple[int, int]


def frames_in(seconds: float) -> int:
    return round(seconds / FRAME_S)


def frame_count(duration: float) -> int:
    return int(duration / FRAME_S) + 1


def stretches(mask: NDArray[np.bool_]) -> list[Stretch]:
    """The runs of true frames."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def smoothed(values: Floats, weights: ArrayLike) -> Floats:
    """A centred weighted mean along the frames, with zeros beyond both ends."""
    taps = (np.asarray(weights) / np.sum(weights)).astype(values.dtype)
    reach = len(taps) // 2
    padded = np.pad(values, [(reach, reach)] + [(0, 0)] * (values.ndim - 1))
    result = np.zeros_like(values)
    for shift, tap in enumerate(taps):
        result += tap * padded[shift : shift + len(values)]
    return result


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and `reach` neighbours a side; the ends are mirrored."""
    padded = np.pad(values, reach, mode="symmetric")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)


def semitones(hertz: ArrayLike) -> Floats:
    """MIDI pitch, unrounded."""
    return 69 + 12 * np.log2(np.asarray(hertz) / 440)


def hertz(pitch: ArrayLike) -> Floats:
    """The frequency of a MIDI pitch."""
    return 440 * 2 ** ((np.asarray(pitch) - 69) / 12)
