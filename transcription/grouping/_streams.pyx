"""The beam search of streams.py, which describes its costs."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcmp, memcpy

import numpy as np

ctypedef struct Costs:
    double gap, longest_gap, overlap, register_distance, loudness, timbre, crossing, opening, memory

cdef enum:
    ONSET, OFFSET, LEVEL, PITCH  # the columns of a note; its timbre follows the pitch


def best_streams(const double[:, ::1] notes, int most, int beam, Costs costs):
    """The stream of each note, of at most `most`. The notes are in order of onset."""
    cdef Py_ssize_t count = notes.shape[0], traits = notes.shape[1] - PITCH, index, n, k
    if traits < 2 or not 0 < most < 256 or not 0 < beam < 256:
        raise ValueError("a note has no timbre, or there are too many streams or paths")
    # For the paths so far and those after the next note: each stream's latest note, or -1, and the
    # pitch and timbre that it has lately had.
    cdef Py_ssize_t[:, :, ::1] latest = np.full((2, beam, most), -1, np.intp)
    cdef double[:, :, :, ::1] usual = np.zeros((2, beam, most, traits))
    cdef double[::1] totals = np.zeros(beam), offers = np.empty(beam * most)
    cdef unsigned char[:, :, ::1] choices = np.zeros((count, beam, 2), np.uint8)
    result = np.empty(count, np.intp)
    cdef Py_ssize_t[::1] streams = result
    cdef Py_ssize_t paths = 1, kept, best, parent, stream, old, new
    cdef double rate
    with nogil:
        for index in range(count):
            old, new, kept = index & 1, ~index & 1, 0
            for parent in range(paths):
                offer_streams(
                    &notes[0, 0], traits, index, &latest[old, parent, 0],
                    &usual[old, parent, 0, 0], most, &costs, totals[parent], &offers[parent * most],
                )
            for _ in range(3 * beam):
                best = 0
                for n in range(paths * most):
                    if offers[n] < offers[best]:
                        best = n
                if kept == beam or offers[best] == INFINITY:
                    break
                parent, stream = best // most, best % most
                totals[kept], offers[best] = offers[best], INFINITY
                memcpy(&latest[new, kept, 0], &latest[old, parent, 0], most * sizeof(Py_ssize_t))
                latest[new, kept, stream] = index
                if is_known(&latest[new, 0, 0], kept, most):
                    continue
                memcpy(&usual[new, kept, 0, 0], &usual[old, parent, 0, 0], most * traits * sizeof(double))
                rate = 1 if latest[old, parent, stream] < 0 else 1 - costs.memory
                for k in range(traits):
                    usual[new, kept, stream, k] += rate * (notes[index, PITCH + k] - usual[new, kept, stream, k])
                choices[index, kept, 0], choices[index, kept, 1] = parent, stream
                kept += 1
            paths = kept
        best = 0
        for index in range(count - 1, -1, -1):
            streams[index], best = choices[index, best, 1], choices[index, best, 0]
    return result


cdef inline bint is_known(const Py_ssize_t *latest, Py_ssize_t path, Py_ssize_t most) noexcept nogil:
    """Of paths that end in the same notes, only the best can win."""
    cdef Py_ssize_t other
    for other in range(path):
        if memcmp(latest + other * most, latest + path * most, most * sizeof(Py_ssize_t)) == 0:
            return True
    return False


cdef void offer_streams(
    const double *notes, Py_ssize_t traits, Py_ssize_t index, const Py_ssize_t *latest,
    const double *usual, Py_ssize_t most, const Costs *costs, double total, double *offers,
) noexcept nogil:
    """What one path would cost with the note in each of its streams."""
    cdef const double *note = notes + index * (PITCH + traits)
    cdef const double *last
    cdef double gap, leap, strangeness
    cdef Py_ssize_t stream, k, taken = 0
    for stream in range(most):
        offers[stream] = total + (costs.opening if latest[stream] < 0 else 0)
    for stream in range(most):
        if latest[stream] < 0:
            continue
        last, strangeness = notes + latest[stream] * (PITCH + traits), 0
        gap, leap = note[ONSET] - last[OFFSET], note[PITCH] - last[PITCH]
        taken += last[ONSET] >= note[ONSET]
        for k in range(1, traits):
            strangeness += (note[PITCH + k] - usual[stream * traits + k]) ** 2
        offers[stream] += (
            fabs(leap)
            + (costs.gap * min(gap, costs.longest_gap) if gap > 0 else -costs.overlap * gap)
            + costs.register_distance * fabs(note[PITCH] - usual[stream * traits])
            + costs.timbre * sqrt(strangeness / (traits - 1))
            + costs.loudness * fabs(note[LEVEL] - last[LEVEL])
        )
        if gap < costs.longest_gap:  # a note above this one crosses it from any stream below
            for k in range(stream + 1 if leap > 0 else 0, most if leap > 0 else stream):
                offers[k] += costs.crossing * fabs(leap)
    for stream in range(most if taken < most else 0):  # all may be, in a chord of too many notes
        if latest[stream] >= 0 and notes[latest[stream] * (PITCH + traits) + ONSET] >= note[ONSET]:
            offers[stream] = INFINITY
