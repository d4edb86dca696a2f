"""Viterbi decoding of beats. Times are in frames; scores are logarithms, and add up."""

from libc.math cimport log

import numpy as np

cdef float NEVER = -1e30
cdef float LEAST_HOLD = 1.25  # times the period


def best_beats(
    const double[::1] times,
    const float[:, ::1] phases,
    const float[:, ::1] places,
    const float[:, ::1] periods,
    const float[::1] stiffness,
    int shortest,
    int early,
    float leap_cost,
    float hold_cost,
):
    """The best score, and rows of frame, place in the bar and period, one for each beat.

    The arrays have a row for each onset. They score its phase in the beat, that beat's place in
    the bar, and a beat near it that lasts `shortest` frames, one more, and so on. The last `early`
    phases take the next beat's place. A change of log period costs `stiffness`, up to `leap_cost`.
    For `hold_cost`, a beat may wait for the next onset and leave the tempo as it was.

    `times` must rise, from no earlier than the longest period. The last row only ends a beat.
    """
    cdef Py_ssize_t count = times.shape[0], bar = places.shape[1], width = periods.shape[1]
    cdef int longest = shortest + width - 1, parts = phases.shape[1]
    if not 0 < width < 256 or shortest < 1 or count == 0 or times[0] < longest:
        raise ValueError("the periods do not suit the times")
    if {phases.shape[0], places.shape[0], periods.shape[0], stiffness.shape[0]} != {count}:
        raise ValueError("each onset needs a row of each score")
    rounded = np.rint(times).astype(np.intp)
    cdef const Py_ssize_t[::1] at = rounded
    cdef Py_ssize_t frames = at[count - 1] + longest + 1, ring = longest + 1
    cdef const Py_ssize_t[::1] coming = np.searchsorted(rounded, np.arange(frames + ring))
    # A state is a beat that starts at a frame, with its place and the period of the one before.
    cdef double[:, :, ::1] arriving = np.full((ring, bar, width), NEVER)
    cdef double[:, :, ::1] holding = np.full((ring, bar, width), NEVER)
    cdef unsigned char[:, :, ::1] earlier = np.zeros((frames, bar, width), np.uint8)
    cdef unsigned short[:, :, ::1] waited = np.zeros((count, bar, width), np.uint16)
    cdef const double[::1] steps = np.diff(np.log(np.arange(shortest, longest + 2)))
    cdef const Py_ssize_t[::1] slots = np.unique(rounded, return_inverse=True)[1] % ring
    cdef double[::1] totals = np.zeros(bar)
    cdef double *row
    cdef unsigned char *origin
    cdef double best = NEVER, score, held, common
    cdef Py_ssize_t t, place, following, p, top, onset, near, target, phase, period
    cdef Py_ssize_t last_t = 0, last_place = 0, last_p = 0

    with nogil:
        for t in range(frames):
            near = min(coming[t], count - 1)
            for place in range(bar):
                row, origin, top = &arriving[t % ring, place, 0], &earlier[t, place, 0], 0
                for p in range(width):
                    if t <= at[0]:
                        row[p] = 0
                    elif at[near] == t:
                        if holding[slots[near], place, p] > row[p]:
                            row[p] = holding[slots[near], place, p]
                        else:
                            waited[near, place, p] = 0
                        holding[slots[near], place, p] = NEVER
                    origin[p] = p
                    if row[p] > row[top]:
                        top = p
                if t > at[count - 1] and row[top] > best:
                    best, last_t, last_place, last_p = row[top], t, place, top
                for p in range(width):
                    if row[top] - leap_cost > row[p]:
                        row[p], origin[p] = row[top] - leap_cost, top
                for p in range(1, width):
                    score = row[p - 1] - stiffness[near] * steps[p - 1]
                    if score > row[p]:
                        row[p], origin[p] = score, origin[p - 1]
                for p in range(width - 2, -1, -1):
                    score = row[p + 1] - stiffness[near] * steps[p]
                    if score > row[p]:
                        row[p], origin[p] = score, origin[p + 1]

            for p in range(width):
                period = shortest + p
                if t > at[count - 1]:  # the path ends with the beat that holds the last onset
                    for place in range(bar):
                        arriving[(t + period) % ring, place, p] = NEVER
                    continue
                common, target = periods[near, p], coming[t + period]
                for place in range(bar):
                    totals[place] = arriving[t % ring, place, p]
                for onset in range(coming[t], target):
                    phase = <Py_ssize_t> max((times[onset] - t) * parts / period + 0.5, 0)
                    common += phases[onset, phase if phase < parts else 0]
                    following = phase >= parts - early
                    for place in range(bar - following):
                        totals[place] += places[onset, place + following]
                    if following:
                        totals[bar - 1] += places[onset, 0]
                held = NEVER
                if target < count and LEAST_HOLD * period < at[target] - t < 65536:
                    held = -hold_cost - log((at[target] - t) / <double> period)
                for place in range(bar):
                    score, following = totals[place] + common, place + 1 if place + 1 < bar else 0
                    arriving[(t + period) % ring, following, p] = score
                    if held > NEVER and score + held > holding[slots[target], following, p]:
                        holding[slots[target], following, p] = score + held
                        waited[target, following, p] = at[target] - t

    t, place, p = last_t, last_place, last_p
    beats = [(t, place, shortest + p)]
    while t > at[0]:
        near = min(coming[t], count - 1)
        period = shortest + p
        t -= waited[near, place, p] if at[near] == t and waited[near, place, p] else period
        place = (place + bar - 1) % bar
        beats.append((t, place, period))
        p = earlier[t, place, p]
    return best, np.array(beats[::-1])
