"""The frame-by-frame loops that cut a track into notes. Times and lengths are in frames."""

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


def best_notes(const double[::1] starting, const double[::1] sounding, const double[::1] ending, int shortest):
    """The (start, stop) with the highest sum of scores, none under `shortest` frames.

    A note scores `starting` at its start and `sounding` in each frame, and `ending` at its stop
    if a rest follows. A rest scores nothing.
    """
    cdef Py_ssize_t frames = sounding.shape[0], t, start
    cdef double[::1] held = np.concatenate([[0], np.cumsum(sounding)])
    # The best score of the first t frames, if the last of them is a rest or part of a note.
    cdef double[::1] rest = np.zeros(frames + 1), note = np.full(frames + 1, -np.inf)
    cdef Py_ssize_t[::1] began = np.zeros(frames + 1, np.intp)
    cdef double fresh
    with nogil:
        for t in range(1, frames + 1):
            rest[t] = max(rest[t - 1], note[t - 1] + ending[t - 1])
            note[t], began[t] = note[t - 1] + sounding[t - 1], began[t - 1]
            if t >= shortest:
                start = t - shortest
                fresh = max(rest[start], note[start]) + starting[start] + held[t] - held[start]
                if fresh > note[t]:
                    note[t], began[t] = fresh, start
    found = []
    t = frames
    cdef bint inside = note[t] > rest[t]
    while t > 0:
        if inside:
            found.append((began[t], t))
            t = began[t]
            inside = note[t] > rest[t]
        else:
            t -= 1
            inside = note[t] + ending[t] > rest[t]
    return found[::-1]
