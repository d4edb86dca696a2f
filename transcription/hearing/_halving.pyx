"""Halves the rate of some sections' transmitter, and takes out their delays."""

cdef extern from * nogil:
    """
    #include "vectorising.h"
    CLONED_WIDE static void halve_row(const float *rows, ptrdiff_t width, float gain, float *restrict sums)
    {
        for (ptrdiff_t n = 0; n < width; n++)
            sums[n] = gain * (rows[n] + rows[3 * width + n] + 3 * (rows[width + n] + rows[2 * width + n]));
    }
    """
    void halve_row(const float *, Py_ssize_t, float, float *)

cdef enum:
    MOST_COLUMNS = 256


def halve_rate(
    const float[:, ::1] transmitter,
    const int[::1] columns,
    float scale,
    float[:, :, ::1] halved,
    const Py_ssize_t[::1] first_rows,
):
    """Writes the `columns` times `scale` into `halved`, which is (groups, samples, lanes).

    Each column starts at its own row there. Sample k is rows 2k to 2k + 3 weighted by 1, 3, 3, 1,
    or overtones would alias.
    """
    cdef Py_ssize_t count = transmitter.shape[0] // 2 - 1, width = transmitter.shape[1]
    cdef Py_ssize_t lanes = halved.shape[2], k, n
    if not first_rows.shape[0] == columns.shape[0] <= halved.shape[0] * lanes <= MOST_COLUMNS >= width:
        raise ValueError("there is not one place for each column")
    for n in range(columns.shape[0]):
        if not (0 <= first_rows[n] <= halved.shape[1] - count and 0 <= columns[n] < width):
            raise ValueError("a column is missing, or there is no room for its samples")
    cdef Py_ssize_t places[MOST_COLUMNS]
    cdef float sums[MOST_COLUMNS]
    cdef const float *rows
    cdef float *target = &halved[0, 0, 0]
    for n in range(columns.shape[0]):
        places[n] = (n // lanes * halved.shape[1] + first_rows[n]) * lanes + n % lanes
    with nogil:
        for k in range(count):
            rows = &transmitter[2 * k, 0]
            halve_row(rows, width, scale / 8, sums)
            for n in range(columns.shape[0]):
                target[places[n] + k * lanes] = sums[columns[n]]
