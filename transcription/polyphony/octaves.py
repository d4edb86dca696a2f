"""Common fate: an overtone starts, swells and wavers with the tone below; another note does not."""

import numpy as np

from transcription.frames import Floats, smoothed
from transcription.polyphony.grid import bins_between, shifted

MEMORY = np.hanning(17)[1:-1]  # steps over which changes are compared: 300 ms
STILL = 0.01  # squared change per step that counts as none, so steady partials say nothing


def common_fate(spectrum: Floats) -> Floats:
    """A map from -1 to 1: how alike each bin changes to the odd partials of the octave below.

    Neighbouring bins are compared too, so a shared vibrato counts as a shared swell does.
    """
    own = shifted(spectrum, 1, 0) - shifted(spectrum, -1, 0)
    lower = (shifted(own, bins_between(1 / 2)) + shifted(own, bins_between(3 / 2))) / 2
    both, first, second = (_nearby(each) for each in (own * lower, own * own, lower * lower))
    return both / np.sqrt((first + STILL) * (second + STILL))


def _nearby(values: Floats) -> Floats:
    return smoothed(values + shifted(values, -1) + shifted(values, 1), MEMORY) / 3
