"""What a layer does before and after its product of matrices, each in one pass.

layers.py has checked that the indices lie within their arrays.
"""

from libc.math cimport INFINITY
from libc.stddef cimport ptrdiff_t

import numpy as np

cdef extern from "rows.h" nogil:
    void gather_rows(
        const float *, const float *, ptrdiff_t, const ptrdiff_t *, const float *, ptrdiff_t, float,
        float *, ptrdiff_t, ptrdiff_t
    )
    void finish_rows(float *, const float *, const float *, float, ptrdiff_t, ptrdiff_t)
    void mix_rows(
        const float *, const ptrdiff_t *, const float *, const ptrdiff_t *, ptrdiff_t, ptrdiff_t,
        float *, ptrdiff_t
    )


cdef class Gatherer:
    """The fields of a `Rows`, to be copied a block at a time."""

    cdef const float[:, ::1] values, gains
    cdef const ptrdiff_t[:, ::1] indices
    cdef const float[::1] fill
    cdef float floor
    cdef readonly Py_ssize_t count, columns

    def __init__(self, values, indices, gains, fill, bint rectified):
        self.values, self.indices, self.gains = values, indices, gains
        self.fill = np.zeros(values.shape[1], np.float32) if fill is None else fill
        self.floor = 0 if rectified else -INFINITY
        self.count = len(values if indices is None else indices)
        self.columns = values.shape[1] * (1 if indices is None else indices.shape[1])
        if self.fill.shape[0] != values.shape[1] or not (gains is None or gains.shape == indices.shape):
            raise ValueError("the fill or the gains have the wrong shape")


def gather(list gatherers, Py_ssize_t first, float[:, ::1] block):
    """Fills the block with the rows from `first` on, of all gatherers side by side."""
    cdef Py_ssize_t column = 0, count = block.shape[0], width
    cdef const float *values
    cdef const float *gains
    cdef const ptrdiff_t *indices
    cdef Gatherer each
    for each in gatherers:
        if first + count > each.count or column + each.columns > block.shape[1]:
            raise ValueError("a layer's inputs do not have its shape")
        width, values = each.values.shape[1], &each.values[first if each.indices is None else 0, 0]
        indices, gains = NULL, NULL
        if each.indices is not None:
            indices = &each.indices[first, 0]
        if each.gains is not None:
            gains = &each.gains[first, 0]
        with nogil:
            gather_rows(
                values, &each.fill[0], width, indices, gains, each.columns // width, each.floor,
                &block[0, column], block.shape[1], count,
            )
        column += each.columns
    if column != block.shape[1]:
        raise ValueError("a layer's inputs do not have its shape")


def finish(float[:, ::1] sums, const float[::1] bias, const float[:, ::1] onto, bint rectify):
    """Adds the bias and `onto`, which may be None."""
    cdef Py_ssize_t count = sums.shape[0], width = sums.shape[1]
    if bias.shape[0] != width or not (onto is None or (onto.shape[0], onto.shape[1]) == (count, width)):
        raise ValueError("the bias or the state has the wrong shape")
    cdef const float *added = NULL
    if onto is not None:
        added = &onto[0, 0]
    with nogil:
        finish_rows(&sums[0, 0], &bias[0], added, 0 if rectify else -INFINITY, width, count)


def mix(
    const float[:, ::1] values,
    const ptrdiff_t[:, ::1] senders,
    const float[:, ::1] table,
    const ptrdiff_t[:, ::1] entries,
):
    """See `Backend.mix`."""
    cdef Py_ssize_t count = senders.shape[0], taps = senders.shape[1], width = values.shape[1]
    if (entries.shape[0], entries.shape[1], table.shape[1]) != (count, taps, width):
        raise ValueError("the table or its entries have the wrong shape")
    result = np.zeros((count, width), np.float32)
    cdef float[:, ::1] sums = result
    with nogil:
        mix_rows(
            &values[0, 0], &senders[0, 0], &table[0, 0], &entries[0, 0], taps, width, &sums[0, 0],
            count,
        )
    return result


def read_around(
    const float[::1] values,
    const ptrdiff_t[::1] places,
    const int[:, ::1] offsets,
    const ptrdiff_t[::1] kinds,
    float[:, :] cues,
):
    """Sets `cues[n, k]` to `values[places[n] + offsets[kinds[n], k]]`."""
    cdef Py_ssize_t n, k, count = places.shape[0], width = offsets.shape[1]
    if (kinds.shape[0], cues.shape[0], cues.shape[1]) != (count, count, width):
        raise ValueError("each place needs a kind, and a row of cues")
    if not count:
        return
    if cues.strides[1] != sizeof(float) or not 0 <= np.min(kinds) <= np.max(kinds) < offsets.shape[0]:
        raise ValueError("the cues are not in rows, or a kind has no offsets")
    if np.min(places) + np.min(offsets) < 0 or np.max(places) + np.max(offsets) >= values.shape[0]:
        raise ValueError("a cue lies outside the values")
    cdef const float *around
    cdef const int *own
    cdef float *row
    with nogil:
        for n in range(count):
            around, own, row = &values[places[n]], &offsets[kinds[n], 0], &cues[n, 0]
            for k in range(width):
                row[k] = around[own[k]]
