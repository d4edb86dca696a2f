"""Viterbi decoding of something that seldom changes, such as a key or a chord."""

import numpy as np

from transcription.frames import Floats


def steadiest_path(costs: Floats, changing: Floats) -> np.ndarray:
    """The cheapest state for each row of `costs`, where entering another costs `changing` there."""
    states = np.arange(costs.shape[1], dtype=np.uint8)
    totals, origins = np.zeros(len(states)), np.empty(costs.shape, np.uint8)
    for row, (own, change) in enumerate(zip(costs, changing, strict=True)):
        best = totals.argmin()
        is_changed = totals[best] + change < totals
        origins[row] = np.where(is_changed, best, states)
        totals = totals[origins[row]] + change * is_changed + own
    path = np.full(len(costs), totals.argmin())
    for row in range(len(costs) - 1, 0, -1):
        path[row - 1] = origins[row, path[row]]
    return path
