"""Common fate: the partials of one source start, swell and waver together."""

import numpy as np

from transcription.frames import Floats, shift, smooth
from transcription.grouping.links import Links
from transcription.hearing.maps import bins_between

MEMORY = np.hanning(17)[1:-1]  # coarse frames over which changes are compared: 300 ms
STILL = 0.01  # squared change per coarse frame that counts as none: steady partials say nothing


def common_fate(spectrum: Floats) -> Floats:
    """A map from -1 to 1: how alike each bin changes to the odd partials of the octave below.

    Neighbouring bins are compared too, so a shared vibrato counts as a shared swell does.
    """
    own = shift(spectrum, 1, 0) - shift(spectrum, -1, 0)
    lower = (shift(own, bins_between(1 / 2)) + shift(own, bins_between(3 / 2))) / 2
    both, first, second = (_local_mean(each) for each in (own * lower, own * own, lower * lower))
    return both / np.sqrt((first + STILL) * (second + STILL))


def shared_movement(levels: Floats, mistunings: Floats, before: Links, after: Links) -> Floats:
    """How each candidate's partials change along its trajectory, and how much they disagree.

    Both arrays are (candidates, partials). A partial of another source changes in its own way,
    and drifts out of tune when the candidate glides.
    """
    columns: list[Floats] = []
    for values in (levels, mistunings):
        rise = after.strength[:, None] * (values[after.target] - values)
        rise -= before.strength[:, None] * (values[before.target] - values)
        means = np.full((values.shape[1], 1), 1 / values.shape[1], np.float32)
        columns += [rise, np.abs(rise - rise @ means) @ means]
    return np.hstack(columns)


def _local_mean(values: Floats) -> Floats:
    return smooth(values + shift(values, -1) + shift(values, 1), MEMORY) / 3
