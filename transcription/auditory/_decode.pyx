"""Viterbi decoding of a pitch track and of notes. Scores are logarithms, and add up."""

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
