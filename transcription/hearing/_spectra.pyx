"""Sums the magnitude spectra of many sections, each over its own band."""

import numpy as np

cdef extern from "fourier.h" nogil:
    enum: LANES
    ctypedef struct Point:
        pass
    ctypedef struct Plan:
        Py_ssize_t size, rest
        const float *taper
        const float *turns
        const int *places
        const float *skirt
    void lane_magnitudes(const Plan *, const float *, Py_ssize_t, Point *, float *)

SIDE_BY_SIDE = LANES


cdef class BandSummer:
    """For windows of len(`taper`) samples, `hop` apart.

    `bands` is (sections, 2): the first spectral line of each band, and the one after its last.
    A window's mean is kept out of the `skirt_lines` lowest lines, which it would cover.
    """

    cdef const float[::1] taper, turns, skirt
    cdef const int[:, ::1] bands, places
    cdef Plan plan
    cdef int hop

    def __init__(self, taper, bands, int hop, int skirt_lines):
        if np.max(bands) > len(taper) // 2 + 1 or np.min(bands) < 0:
            raise ValueError("a band lies outside the spectrum")
        self.taper, self.hop = np.asarray(taper, np.float32), hop
        self.bands = np.ascontiguousarray(bands, np.intc)
        self.turns = np.exp(-2j * np.pi * np.arange(4 * len(taper)) / len(taper)).astype("c8").view("f4")
        skirt = np.fft.rfft(taper)
        skirt[skirt_lines:] = 0
        self.skirt = skirt.astype("c8").view("f4")
        size = rest = len(taper) // 2
        first, line = 0, np.arange(size + 1) % size
        while rest % 4 == 0:
            rest //= 4
            first, line = first + line % 4 * rest, line // 4
        if rest not in (2, 5) or rest == size:
            raise ValueError("the window must be 4 or 10 times a power of four")
        self.places = np.column_stack([first, 4 * size // rest * line]).astype(np.intc)
        self.plan = Plan(size, rest, &self.taper[0], &self.turns[0], &self.places[0, 0], &self.skirt[0])

    def sum_bands(self, const float[:, :, :] signals, bint with_below):
        """(1 or 2, windows, lines): the sums within the bands, and perhaps those below them.

        `signals` is (groups, samples, SIDE_BY_SIDE), with the sections one group after the other.
        """
        cdef int width = self.taper.shape[0], sections = self.bands.shape[0]
        if signals.shape[0] * LANES < sections or signals.shape[2] != LANES:
            raise ValueError("the signals have the wrong number of columns")
        if signals.strides[2] != sizeof(float) or signals.strides[1] != LANES * sizeof(float):
            raise ValueError("each group of signals must be contiguous")
        cdef Py_ssize_t windows = max(signals.shape[1] - width + self.hop, 0) // self.hop, window
        result = np.zeros((1 + with_below, windows, width // 2 + 1), np.float32)
        cdef float[:, :, ::1] sums = result
        cdef float[::1] room = np.empty((width + 2) * LANES, np.float32)
        cdef float[:, ::1] magnitudes = np.empty((width // 2 + 1, LANES), np.float32)
        cdef size_t aligned = (<size_t> &room[0] + 63) & ~(<size_t> 63)
        cdef Py_ssize_t group, first, lanes, lane, line, lines, low
        with nogil:
            for group in range((sections + LANES - 1) // LANES):
                first, lines = group * LANES, 0
                lanes = min(sections - first, <Py_ssize_t> LANES)
                for lane in range(lanes):
                    lines = max(lines, self.bands[first + lane, 1])
                for window in range(windows):
                    lane_magnitudes(
                        &self.plan, &signals[group, window * self.hop, 0], lines, <Point *> aligned,
                        &magnitudes[0, 0],
                    )
                    for lane in range(lanes):
                        low = self.bands[first + lane, 0]
                        for line in range(low * with_below):
                            sums[1, window, line] += magnitudes[line, lane]
                        for line in range(low, self.bands[first + lane, 1]):
                            sums[0, window, line] += magnitudes[line, lane]
        return result
