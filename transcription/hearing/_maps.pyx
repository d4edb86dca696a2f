"""Loops over maps that would take numpy many passes."""

import numpy as np


def paint(Py_ssize_t count, Py_ssize_t bins, const Py_ssize_t[::1] rows, const float[::1] positions, const float[::1] amounts):
    """See `maps.paint_map`."""
    cdef Py_ssize_t n, below
    if not rows.shape[0] == positions.shape[0] == amounts.shape[0]:
        raise ValueError("each amount needs a row and a position")
    result = np.zeros((count, bins), np.float32)
    cdef float[:, ::1] painted = result
    cdef float upper
    with nogil:
        for n in range(rows.shape[0]):
            if 0 <= positions[n] < bins - 1 and 0 <= rows[n] < count:
                below = <Py_ssize_t> positions[n]
                upper = amounts[n] * (positions[n] - below)
                painted[rows[n], below] += amounts[n] - upper
                painted[rows[n], below + 1] += upper
    return result


def above_mean(const float[:, ::1] values, Py_ssize_t reach):
    """By how much each row exceeds its mean with `reach` rows each way, as far as there are any."""
    cdef Py_ssize_t count = values.shape[0], width = values.shape[1], row, n
    result = np.empty((count, width), np.float32)
    cdef float[:, ::1] excess = result
    cdef double[::1] room = np.sum(values[:reach], axis=0, dtype=float)
    cdef double *sums = &room[0]
    cdef const float *given
    cdef float *out
    cdef double share
    with nogil:
        for row in range(count):
            if row + reach < count:
                given = &values[row + reach, 0]
                for n in range(width):
                    sums[n] += given[n]
            if row > reach:
                given = &values[row - reach - 1, 0]
                for n in range(width):
                    sums[n] -= given[n]
            share = 1.0 / (min(row + reach + 1, count) - max(row - reach, 0))
            given, out = &values[row, 0], &excess[row, 0]
            for n in range(width):
                out[n] = max(given[n] - <float> (sums[n] * share), <float> 0)
    return result
