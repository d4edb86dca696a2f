"""The frame-by-frame loops of the onset maps. Times and lengths are in frames."""

import numpy as np


def rising_edges(const double[::1] level, double least_slope, int longest_gap, double sag):
    """(start, stop) of each rise: steep steps, joined over short gaps that keep their level."""
    edges = []
    cdef Py_ssize_t t, start = -1, stop = -1
    for t in range(level.shape[0] - 1):
        if level[t + 1] - level[t] <= least_slope:
            continue
        if start >= 0 and (t - stop > longest_gap or level[t] < level[stop] - sag):
            edges.append((start, stop))
            start = -1
        if start < 0:
            start = t
        stop = t + 1
    if start >= 0:
        edges.append((start, stop))
    return edges


def remove_masked(const double[::1] events, const double[::1] threshold, int before):
    """The events, less those under another's threshold.

    An event of 1 at frame t puts `threshold[k]` at frame `t - before + k`.
    """
    result = np.array(events)
    cdef double[::1] kept = result
    cdef Py_ssize_t t, other, count = events.shape[0]
    with nogil:
        for t in range(count):
            if kept[t] <= 0:
                continue
            for other in range(max(t - before, 0), min(t - before + threshold.shape[0], count)):
                if other != t and kept[other] <= events[t] * threshold[other - t + before]:
                    kept[other] = 0
    return result
