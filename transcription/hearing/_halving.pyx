"""Halves the rate of some sections' transmitter."""

import numpy as np


def halve_rate(const float[:, ::1] earlier, const float[:, ::1] later, columns, float rest):
    """(columns, samples) over rest, from the rows of `earlier` and `later` end to end.

    Sample k is rows 2k to 2k + 3 weighted by 1, 3, 3, 1, or overtones would alias.
    """
    cdef Py_ssize_t first = columns.start, step = columns.step, width = len(columns)
    if earlier.shape[1] != later.shape[1] or first < 0 or columns[width - 1] >= later.shape[1]:
        raise ValueError("the blocks do not have those columns")
    cdef Py_ssize_t held = earlier.shape[0], count = max((held + later.shape[0]) // 2 - 1, 0)
    result = np.empty((width, count), np.float32)
    cdef float[:, ::1] halved = result
    cdef const float *rows[4]
    cdef float scale = 1 / (8 * rest), outer, inner
    cdef Py_ssize_t k, row, column, at
    with nogil:
        for k in range(count):
            for row in range(4):
                at = 2 * k + row
                rows[row] = &earlier[at, first] if at < held else &later[at - held, first]
            for column in range(width):
                at = column * step
                outer, inner = rows[0][at] + rows[3][at], rows[1][at] + rows[2][at]
                halved[column, k] = (outer + <float> 3 * inner) * scale - <float> 1
    return result
