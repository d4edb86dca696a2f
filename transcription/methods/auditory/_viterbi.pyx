"""Viterbi decoding of a pitch track. Scores are logarithms, and add up."""

from libc.math cimport fabs

import numpy as np


def best_track(const double[:, ::1] scores, const double[:, ::1] pitches, double per_semitone, double leap):
    """One candidate per frame. A step costs `per_semitone`, and never more than `leap`."""
    cdef Py_ssize_t frames = scores.shape[0], count = scores.shape[1], t, now, before
    path = np.zeros(frames, np.intp)
    cdef Py_ssize_t[::1] chosen = path
    cdef unsigned char[:, ::1] origin = np.zeros((frames, count), np.uint8)
    totals = np.array(scores)
    cdef double[:, ::1] total = totals
    cdef double best, arriving
    with nogil:
        for t in range(1, frames):
            for now in range(count):
                best = -1e300
                for before in range(count):
                    arriving = total[t - 1, before] - min(
                        per_semitone * fabs(pitches[t, now] - pitches[t - 1, before]), leap
                    )
                    if arriving > best:
                        best, origin[t, now] = arriving, before
                total[t, now] += best
    chosen[frames - 1] = totals[frames - 1].argmax()
    for t in range(frames - 1, 0, -1):
        chosen[t - 1] = origin[t, chosen[t]]
    return path
