"""Finds the maxima of each section's cleft signal, and measures the intervals between them."""

from libc.math cimport fabsf, log2f, sqrtf
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

cdef enum:
    KEPT = 1024        # maxima per section: 128 ms of the fastest signal at 16 kHz
    KEPT_TICKS = 128   # means of the signal over one tick
    MOST_SECTIONS = 256
    ANCHORS = 3        # maxima per section and frame that vote; more gain nothing
    LOCAL_CYCLES = 6   # intervals averaged for a section's own frequency

cdef float IRREGULARITY = 0.1  # of a cycle: intervals that differ by this much vote half


ctypedef struct Train:
    double times[KEPT]   # in samples
    float roots[KEPT]    # square root of the height over rest
    long long count, passed


cdef class Locking:
    """Streams (samples, sections) of transmitter into frames, `hop` samples apart.

    Frame k describes sample `k * hop + delays[section]`, and appears `look_ahead` samples after
    sample `k * hop`. Bin b of a histogram is the interval `longest / 2 ** (b / per_octave)`.
    """

    cdef object memory
    cdef Train *trains
    cdef float[:, ::1] ticks
    cdef float previous[2][MOST_SECTIONS]
    cdef const double[::1] delays
    cdef long long samples, frames
    cdef int sections, hop, tick, look_ahead, orders, bins
    cdef float rest, log_longest, per_octave

    def __init__(
        self, delays, *, rest, hop, tick, look_ahead, orders, bins, longest, per_octave
    ):
        if len(delays) > MOST_SECTIONS or look_ahead + hop > KEPT_TICKS * tick:
            raise ValueError("too many sections, or too long a look-ahead")
        self.delays, self.sections = delays, len(delays)
        self.rest, self.hop, self.tick, self.look_ahead = rest, hop, tick, look_ahead
        self.orders, self.bins = orders, bins
        self.log_longest, self.per_octave = np.log2(longest), per_octave
        self.memory = np.zeros(self.sections * sizeof(Train), np.uint8)
        cdef uint8_t[::1] view = self.memory
        self.trains = <Train *> &view[0]
        self.ticks = np.zeros((KEPT_TICKS, self.sections), np.float32)

    def push(self, const float[:, ::1] cleft):
        """Histograms (frames, orders, bins), envelopes and local intervals (frames, sections)."""
        if cleft.shape[1] != self.sections:
            raise ValueError("the block has another number of sections")
        cdef long long heard = self.samples + cleft.shape[0] - self.look_ahead
        cdef Py_ssize_t count = (heard // self.hop + 1 if heard >= 0 else 0) - self.frames
        results = (
            np.zeros((count, self.orders, self.bins), np.float32),
            np.zeros((count, self.sections), np.float32),
            np.zeros((count, self.sections), np.float32),
        )
        cdef float[:, :, ::1] histograms = results[0]
        cdef float[:, ::1] envelopes = results[1], intervals = results[2]
        cdef Py_ssize_t t, frame = 0
        cdef int section
        with nogil:
            for t in range(cleft.shape[0]):
                self.hear(&cleft[t, 0])
                if self.samples == self.frames * self.hop + self.look_ahead:
                    for section in range(self.sections):
                        envelopes[frame, section] = self.envelope(section)
                        intervals[frame, section] = self.vote(section, &histograms[frame, 0, 0])
                    self.frames += 1
                    frame += 1
        return results

    cdef void hear(self, const float *after) noexcept nogil:
        cdef float *before = self.previous[self.samples % 2]
        cdef const float *here = self.previous[(self.samples + 1) % 2]
        cdef float *sums = &self.ticks[self.samples // self.tick % KEPT_TICKS, 0]
        cdef uint8_t is_maximum[MOST_SECTIONS + 8]
        cdef uint8_t found[MOST_SECTIONS + 8]
        cdef uint64_t eight
        cdef int n, i, count = 0, sections = self.sections
        cdef float rest = self.rest
        cdef Train *train
        if self.samples % self.tick == 0:
            memset(sums, 0, sections * sizeof(float))
        for n in range(sections):
            sums[n] += after[n] - rest
        for n in range(sections):
            is_maximum[n] = (here[n] > before[n]) & (here[n] >= after[n]) & (here[n] > rest)
        memset(&is_maximum[sections], 0, 8)
        # Listed without a branch per section, which the CPU could not predict.
        for n in range(0, sections, 8):
            memcpy(&eight, &is_maximum[n], 8)
            if eight:
                for i in range(8):
                    found[count] = n + i
                    count += is_maximum[n + i]
        for i in range(count):
            n = found[i]
            train = &self.trains[n]
            train.times[train.count & (KEPT - 1)] = self.samples - 1 + (before[n] - after[n]) / (
                <float> 2 * ((before[n] - here[n]) + (after[n] - here[n]))
            )
            train.roots[train.count & (KEPT - 1)] = sqrtf((here[n] - rest) / rest)
            train.count += 1
        memcpy(before, after, sections * sizeof(float))
        self.samples += 1

    cdef float envelope(self, int section) noexcept nogil:
        """The mean under a triangle two frames wide; a box would alias the tone into a ripple."""
        cdef int reach = self.hop // self.tick, k
        cdef long long middle = <long long> (
            (self.frames * self.hop + self.delays[section]) / self.tick + KEPT_TICKS
        )
        cdef float total = 0
        for k in range(1 - reach, reach):
            total += (reach - abs(k)) * self.ticks[(middle + k) & (KEPT_TICKS - 1), section]
        return total / (reach * self.hop * self.rest)

    cdef float vote(self, int section, float *histogram) noexcept nogil:
        """Adds the section's intervals to the histogram; returns their local mean, or 0."""
        cdef Train *train = &self.trains[section]
        cdef double now = self.frames * self.hop + self.delays[section]
        while train.passed < train.count and time_of(train, train.passed) < now - self.hop / 2.0:
            train.passed += 1
        cdef long long first = train.passed, end = train.passed
        while end < train.count and time_of(train, end) < now + self.hop / 2.0:
            end += 1
        if first < 2 or first + 1 >= train.count or time_of(train, first) > now + 2 * self.hop:
            return 0
        cdef int k, anchors = max(min(end - first, ANCHORS), 1)
        for k in range(anchors):
            self.vote_around(
                train, first + (2 * k + 1) * (end - first) // (2 * anchors), anchors, histogram
            )
        cdef long long reach = max(LOCAL_CYCLES, end - first) // 2, middle = (first + end) // 2
        first, end = max(middle - reach, 0), min(middle + reach, train.count - 1)
        return (time_of(train, end) - time_of(train, first)) / (end - first)

    cdef void vote_around(
        self, const Train *train, long long anchor, int anchors, float *histogram
    ) noexcept nogil:
        cdef long long first, last
        cdef float interval, position, irregularity, weight
        cdef int order, below
        for order in range(1, self.orders + 1):
            first = anchor - (order + 1) // 2
            last = first + order
            if first < 1 or last + 1 >= train.count:
                return
            interval = time_of(train, last) - time_of(train, first)
            position = self.per_octave * (self.log_longest - log2f(interval))
            if position < 0:
                return
            below = <int> position
            if below + 1 >= self.bins:
                continue
            irregularity = order / (IRREGULARITY * interval) * (
                fabsf(time_of(train, last + 1) - time_of(train, first + 1) - interval)
                + fabsf(time_of(train, last - 1) - time_of(train, first - 1) - interval)
            )
            weight = train.roots[first & (KEPT - 1)] * train.roots[last & (KEPT - 1)] / (
                anchors * (<float> 1 + irregularity * irregularity)
            )
            position -= below
            histogram[(order - 1) * self.bins + below] += weight - weight * position
            histogram[(order - 1) * self.bins + below + 1] += weight * position


cdef inline double time_of(const Train *train, long long index) noexcept nogil:
    return train.times[index & (KEPT - 1)]
