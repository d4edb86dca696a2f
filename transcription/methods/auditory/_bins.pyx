"""The loops over every bin of every coarse frame, by which the candidates are found."""

from libc.stddef cimport ptrdiff_t

import numpy as np

cdef extern from "bin_scores.h" nogil:
    enum: TILE_UNITS, TILE_BINS
    void score_frame(
        const float *, const ptrdiff_t *, ptrdiff_t, const float *, const float *, const float *,
        ptrdiff_t, ptrdiff_t, float *
    )


def score_frames(
    const float[::1] maps,
    const ptrdiff_t[::1] places,
    const ptrdiff_t[::1] offsets,
    const float[:, ::1] first,
    const float[:, ::1] biases,
    const float[::1] last,
):
    """(frames, bins), where probe p of bin b is `maps[places[frame] + offsets[p] + b]`."""
    cdef Py_ssize_t units = biases.shape[0], bins = biases.shape[1], frame
    if (first.shape[0], first.shape[1], last.shape[0]) != (offsets.shape[0], units, units):
        raise ValueError("the weights do not suit each other, or the probes")
    if units % TILE_UNITS or bins < TILE_BINS:
        raise ValueError("the hidden units or the bins do not fill the tiles")
    result = np.empty((places.shape[0], bins), np.float32)
    if not len(result):
        return result
    if np.min(places) + np.min(offsets) < 0 or np.max(places) + np.max(offsets) + bins > len(maps):
        raise ValueError("a probe lies outside the maps")
    cdef float[:, ::1] scores = result
    with nogil:
        for frame in range(places.shape[0]):
            score_frame(
                &maps[places[frame]], &offsets[0], offsets.shape[0], &first[0, 0], &biases[0, 0],
                &last[0], units, bins, &scores[frame, 0],
            )
    return result


def highest_peaks(const float[:, ::1] chances, const float[::1] shares, int count):
    """(frames, `count`) of bins, rising, and none at the very ends of the axis.

    A peak's height includes `shares[n]` of the chances beside it, n + 1 frames before and after.
    Where there are too few peaks, the lowest bins make up the number.
    """
    cdef Py_ssize_t frames = chances.shape[0], bins = chances.shape[1], frame, bin, away, other, n
    if not 0 < count <= bins - 2:
        raise ValueError("there are not so many bins")
    result = np.empty((frames, count), np.intp)
    cdef Py_ssize_t[:, ::1] best = result
    cdef float[::1] heights = np.empty(count, np.float32)
    cdef const float *row
    cdef float height
    with nogil:
        for frame in range(frames):
            row = &chances[frame, 0]
            for n in range(count):
                heights[n] = -1
            for bin in range(1, bins - 1):
                height = 0
                if (row[bin] > row[bin - 1]) & (row[bin] >= row[bin + 1]):
                    height = row[bin]
                    for away in range(1, shares.shape[0] + 1):
                        if frame >= away:
                            height += shares[away - 1] * widest(row + bin - 1 - away * bins)
                        if frame + away < frames:
                            height += shares[away - 1] * widest(row + bin - 1 + away * bins)
                n = count - 1
                if height <= heights[n]:
                    continue
                while n and height > heights[n - 1]:
                    heights[n], best[frame, n] = heights[n - 1], best[frame, n - 1]
                    n -= 1
                heights[n], best[frame, n] = height, bin
    result.sort(axis=1)
    return result


cdef inline float widest(const float *three) noexcept nogil:
    return max(three[0], three[1], three[2])
