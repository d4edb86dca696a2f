"""Viterbi decoding. Scores are logarithms, and add up. Times and lengths are in frames."""

import numpy as np


def best_path(const double[::1] first, const double[:, :, ::1] steps):
    """The state at each time, on the path with the highest sum of scores.

    `first` scores the states at time 0, and `steps[t, a, b]` the step from state a at t to b.
    """
    cdef Py_ssize_t times = steps.shape[0], count = first.shape[0], t, now, before
    if not 0 < count == steps.shape[1] == steps.shape[2] <= 256:
        raise ValueError("each step needs a score from every state to every state, of up to 256")
    path = np.empty(times + 1, np.intp)
    totals = np.array([first, first])
    cdef Py_ssize_t[::1] chosen = path
    cdef unsigned char[:, ::1] origins = np.zeros((times, count), np.uint8)
    cdef double[:, ::1] total = totals
    cdef double best, arriving
    with nogil:
        for t in range(times):
            for now in range(count):
                best = total[t & 1, 0] + steps[t, 0, now]
                for before in range(1, count):
                    arriving = total[t & 1, before] + steps[t, before, now]
                    if arriving > best:
                        best, origins[t, now] = arriving, before
                total[~t & 1, now] = best
    chosen[times] = totals[times & 1].argmax()
    for t in range(times - 1, -1, -1):
        chosen[t] = origins[t, chosen[t + 1]]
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
