"""Sums the interval histograms of all orders into one."""

from libc.math cimport sqrtf

import numpy as np


def sum_orders(const float[:, :, ::1] histograms, const float[::1] weights):
    """(frames, bins): the weighted roots of each order's votes, spread by 1, 2, 1."""
    cdef Py_ssize_t frames = histograms.shape[0], bins = histograms.shape[2], frame, order, n
    if weights.shape[0] != histograms.shape[1] or bins < 2:
        raise ValueError("each order needs one weight, and two bins or more")
    result = np.zeros((frames, bins), np.float32)
    cdef float[:, ::1] summary = result
    cdef const float *votes
    cdef float *sums
    cdef float weight
    with nogil:
        for frame in range(frames):
            sums = &summary[frame, 0]
            for order in range(weights.shape[0]):
                votes, weight = &histograms[frame, order, 0], weights[order]
                sums[0] += weight * sqrtf(votes[0] + votes[0] + votes[1])
                for n in range(1, bins - 1):
                    sums[n] += weight * sqrtf(votes[n] + votes[n] + votes[n - 1] + votes[n + 1])
                n = bins - 1
                sums[n] += weight * sqrtf(votes[n] + votes[n] + votes[n - 1])
    return result
