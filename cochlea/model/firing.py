"""The human nerve's three kinds of fibre, taken together."""

import numpy as np
from numpy.typing import NDArray

from cochlea.model.parameters import Parameters
from cochlea.model.receptor import HEALTHY_COUNTS, surviving_shares
from cochlea.model.response import RATE_OUTPUTS, Response, resting_value


def weighted_rate(response: Response, weights: NDArray[np.floating]) -> NDArray[np.float32]:
    """The sum of one ear's rates, (frames, sections). `weights` is shaped (kinds, sections)."""
    terms = zip(RATE_OUTPUTS.values(), weights.astype(np.float32), strict=True)
    high, medium, low = (response.signal(name) * weight for name, weight in terms)
    return high + medium + low


def weighted_rest(ear: Parameters, weights: NDArray[np.floating]) -> NDArray[np.float32]:
    """That sum in silence."""
    rests = [resting_value(ear, name) for name in RATE_OUTPUTS.values()]
    return (np.array(rests) @ weights).astype(np.float32)


def mean_rate(response: Response) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The mean rate of a healthy cell's fibres, and its resting value."""
    shares = surviving_shares(response.parameters.synapses)[:, response.sections - 1]
    weights = (shares * (HEALTHY_COUNTS / HEALTHY_COUNTS.sum())[:, None]).astype(np.float32)
    return weighted_rate(response, weights), weighted_rest(response.parameters, weights)
