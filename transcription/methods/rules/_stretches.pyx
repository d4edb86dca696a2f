"""Finds where a pitch track holds still. Times and lengths are in frames."""

import numpy as np


def steady_stretches(const double[::1] pitch, double band, int shortest):
    """Disjoint (start, stop) within which the pitch stays in a band, longest first."""
    cdef Py_ssize_t count = pitch.shape[0], start, stop
    ends = np.empty(count, np.intp)
    cdef Py_ssize_t[::1] reach = ends
    cdef unsigned char[::1] taken = np.zeros(count, np.uint8)
    cdef double low, high
    with nogil:
        for start in range(count):
            stop, low, high = start, pitch[start], pitch[start]
            while stop < count and max(high, pitch[stop]) - min(low, pitch[stop]) <= band:
                low, high = min(low, pitch[stop]), max(high, pitch[stop])
                stop += 1
            reach[start] = stop
    found = []
    for start in np.argsort(np.arange(count) - ends, kind="stable"):
        stop = start
        while stop < reach[start] and not taken[stop]:
            stop += 1
        if stop - start >= shortest:
            taken[start:stop] = 1
            found.append((start, stop))
    return found
