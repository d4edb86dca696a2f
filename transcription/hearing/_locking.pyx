"""Finds the maxima of each section's transmitter, and measures the intervals between them."""

from libc.math cimport sqrtf
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

import numpy as np

cdef extern from "maxima.h" nogil:
    enum: TICK
    void mark_maxima(const float *, Py_ssize_t, uint16_t *, float *)
    int lowest_mark(uint64_t)

cdef extern from "votes.h" nogil:
    enum: ORDERS, MOST_BALLOTS, TIMES, MIDDLE, PER_SAMPLE
    ctypedef struct Ballots:
        uint32_t times[TIMES][MOST_BALLOTS]
        float roots[TIMES][MOST_BALLOTS]
        float anchors[MOST_BALLOTS]
        int orders[MOST_BALLOTS]
        Py_ssize_t count
    void cast_votes(Ballots *, float *, Py_ssize_t, float, float)
    void sum_orders(const float *, const float *, Py_ssize_t, float *)

cdef enum:
    KEPT = 1024        # maxima per section: 128 ms of the fastest signal
    KEPT_TICKS = 128   # sums of the signal over one tick
    FRAME_TICKS = 10
    HOP = FRAME_TICKS * TICK
    WORD_COLUMNS = 64 // TICK
    SPARE_COLUMNS = 16  # keep the ticks of one column in different sets of the cache
    ANCHORS = 2        # maxima per section and frame that vote
    LOCAL_CYCLES = 6   # intervals averaged for a section's own frequency

FRAME_SAMPLES = HOP
LEAD_SAMPLES = 2


ctypedef struct Maximum:
    uint32_t time  # in PER_SAMPLE
    float root     # square root of the height over rest

# A ring, whose first entries stand again at its end so that a ballot never wraps. Times wrap around
# too, which their differences do not show.
ctypedef struct Train:
    Maximum maxima[KEPT + TIMES]
    long long count, passed


cdef class PhaseLocking:
    """Streams the transmitter's departure from rest into frames of FRAME_SAMPLES.

    A section is one of `columns` among `width`. Frame k describes its sample `k * FRAME_SAMPLES +
    delays[section]`, and appears when `look_ahead` frames more have been heard. Bin b of the
    summary histogram is the interval `longest / 2 ** (b / per_octave)`.
    """

    cdef object memory
    cdef Train *trains
    cdef Ballots *ballots
    cdef float[:, ::1] ticks, histogram
    cdef uint16_t[::1] marks
    cdef const uint16_t[::1] wanted  # all bits for a column that has a section
    cdef const int[::1] sections  # of each column
    cdef const double[::1] delays
    cdef const int[::1] columns
    cdef const float[::1] order_weights
    cdef long long heard  # frames
    cdef int look_ahead, width
    cdef float rest, log_longest, per_octave

    def __init__(
        self, columns, width, delays, *, rest, look_ahead, order_weights, bins, longest, per_octave
    ):
        if len(order_weights) != ORDERS or (look_ahead + 1) * FRAME_TICKS > KEPT_TICKS:
            raise ValueError("the wrong number of orders, or too long a look-ahead")
        if len(delays) != len(columns) or not 0 <= min(columns) <= max(columns) < width:
            raise ValueError("each section needs one of the columns, and a delay")
        self.columns, self.delays = np.array(columns, np.intc), delays
        self.rest, self.look_ahead, self.order_weights = rest, look_ahead, order_weights
        self.log_longest, self.per_octave = np.log2(longest * PER_SAMPLE), per_octave
        self.memory = np.zeros(len(columns) * sizeof(Train) + sizeof(Ballots), np.uint8)
        cdef uint8_t[::1] view = self.memory
        self.trains = <Train *> &view[0]
        self.ballots = <Ballots *> &view[len(columns) * sizeof(Train)]
        self.ticks, self.width = np.zeros((KEPT_TICKS, width + SPARE_COLUMNS), np.float32), width
        sections = np.full(width + WORD_COLUMNS, -1, np.intc)
        sections[np.asarray(columns)] = range(len(columns))
        self.sections, self.marks = sections, np.zeros(len(sections), np.uint16)
        self.wanted = np.where(sections < 0, 0, 0xFFFF).astype(np.uint16)
        self.histogram = np.zeros((ORDERS, bins), np.float32)

    def push(self, const float[:, ::1] transmitter):
        """The summary histograms, and each section's envelope and local interval, by frame.

        `transmitter` is whole frames, after the last LEAD_SAMPLES of the block before.
        """
        if transmitter.shape[1] != self.width or transmitter.shape[0] % HOP != 2:
            raise ValueError("the block has another width, or a part of a frame")
        cdef Py_ssize_t given = transmitter.shape[0] // HOP, sections = self.columns.shape[0], n
        cdef Py_ssize_t unripe = min(max(self.look_ahead - 1 - self.heard, 0), given)
        widths = self.histogram.shape[1], sections, sections
        results = [np.empty((given - unripe, width), np.float32) for width in widths]
        cdef float[:, ::1] summaries = results[0], envelopes = results[1], intervals = results[2]
        with nogil:
            for n in range(-unripe, given - unripe):
                self.find_maxima(&transmitter[(n + unripe) * HOP, 0])
                if n >= 0:
                    self.describe(&summaries[n, 0], &envelopes[n, 0], &intervals[n, 0])
        return results

    cdef void find_maxima(self, const float *rows) noexcept nogil:
        cdef Py_ssize_t width = self.width, tick, word, column, n, t
        cdef uint32_t time = <uint32_t> (self.heard * HOP - 1) * PER_SAMPLE
        cdef float per_rest = 1 / self.rest
        cdef const uint16_t *marked = &self.marks[0]
        cdef const uint16_t *wanted = &self.wanted[0]
        cdef const int *sections = &self.sections[0]
        cdef Train *trains = self.trains
        cdef uint64_t marks
        for tick in range(self.heard * FRAME_TICKS, (self.heard + 1) * FRAME_TICKS):
            mark_maxima(rows, width, &self.marks[0], &self.ticks[tick & (KEPT_TICKS - 1), 0])
            for word in range((width + WORD_COLUMNS - 1) // WORD_COLUMNS):
                marks = as_word(marked + word * WORD_COLUMNS) & as_word(wanted + word * WORD_COLUMNS)
                while marks:
                    n = lowest_mark(marks)
                    marks &= marks - 1
                    column, t = word * WORD_COLUMNS + <size_t> n // TICK, n & (TICK - 1)
                    add_maximum(
                        &trains[sections[column]], rows + t * width + column, width,
                        time + <uint32_t> t * PER_SAMPLE, per_rest,
                    )
            rows += TICK * width
            time += TICK * PER_SAMPLE
        self.heard += 1

    cdef void describe(self, float *summary, float *envelopes, float *intervals) noexcept nogil:
        cdef Py_ssize_t section, sections = self.columns.shape[0], bins = self.histogram.shape[1]
        cdef float *histogram = &self.histogram[0, 0]
        cdef double now
        memset(histogram, 0, ORDERS * bins * sizeof(float))
        for section in range(sections):
            now = (self.heard - self.look_ahead) * HOP + self.delays[section]
            envelopes[section] = self.envelope(self.columns[section], <long long> (now / TICK))
            intervals[section] = vote(
                self.ballots, &self.trains[section], <uint32_t> <long long> (now * PER_SAMPLE)
            )
            if self.ballots.count > MOST_BALLOTS - ANCHORS or section == sections - 1:
                cast_votes(self.ballots, histogram, bins, self.log_longest, self.per_octave)
        sum_orders(histogram, &self.order_weights[0], bins, summary)

    cdef inline float envelope(self, int column, long long middle) noexcept nogil:
        """The mean under a triangle two frames wide; a box would alias the tone into a ripple."""
        cdef float total = FRAME_TICKS * self.ticks[middle & (KEPT_TICKS - 1), column]
        cdef int away
        for away in range(1, FRAME_TICKS):
            total += (FRAME_TICKS - away) * (
                self.ticks[(middle - away) & (KEPT_TICKS - 1), column]
                + self.ticks[(middle + away) & (KEPT_TICKS - 1), column]
            )
        return total / (FRAME_TICKS * HOP * self.rest)


cdef inline uint64_t as_word(const uint16_t *marks) noexcept nogil:
    return marks[0] | <uint64_t> marks[1] << 16 | <uint64_t> marks[2] << 32 | <uint64_t> marks[3] << 48


cdef inline void add_maximum(
    Train *train, const float *samples, Py_ssize_t stride, uint32_t time, float per_rest
) noexcept nogil:
    """The middle one of three samples, at `time`. Their parabola places it exactly."""
    cdef float here = samples[stride]
    cdef float rise = here - samples[0], fall = here - samples[2 * stride]
    cdef Py_ssize_t at = train.count & (KEPT - 1)
    cdef Maximum *found = &train.maxima[at]
    found.time = time + <uint32_t> <int32_t> ((PER_SAMPLE // 2) * (rise - fall) / (rise + fall))
    found.root = sqrtf(here * per_rest)
    if at < TIMES:
        found[KEPT] = found[0]
    train.count += 1


cdef inline float vote(Ballots *ballots, Train *train, uint32_t now) noexcept nogil:
    """Adds the section's intervals to the ballots; returns their local mean in samples, or 0."""
    cdef int32_t half = HOP // 2 * PER_SAMPLE
    cdef long long first = train.passed, count = train.count
    while first < count and since(train, first, now) < -half:
        first += 1
    cdef long long end = first
    while end < count and since(train, end, now) < half:
        end += 1
    train.passed = end
    if first < 2 or first + 1 >= count or since(train, first, now) > 4 * half:
        return 0
    cdef int k, within = <int> (end - first), anchors = max(min(within, ANCHORS), 1)
    for k in range(anchors):
        add_ballot(
            ballots, train, first + (k if within <= ANCHORS else (2 * k + 1) * within // (2 * ANCHORS)),
            anchors,
        )
    cdef long long reach = max(LOCAL_CYCLES, within) // 2, middle = (first + end) // 2
    first, end = max(middle - reach, 0), min(middle + reach, count - 1)
    cdef uint32_t span = since(train, end, train.maxima[first & (KEPT - 1)].time)
    return <float> span / <float> ((end - first) * PER_SAMPLE)


cdef inline void add_ballot(
    Ballots *ballots, const Train *train, long long anchor, int anchors
) noexcept nogil:
    cdef Py_ssize_t n, count = ballots.count, first = (anchor - MIDDLE) & (KEPT - 1)
    for n in range(TIMES):
        ballots.times[n][count] = train.maxima[first + n].time
    for n in range(1, TIMES - 1):
        ballots.roots[n][count] = train.maxima[first + n].root
    ballots.anchors[count] = anchors
    # Higher orders would reach maxima that were never there.
    ballots.orders[count] = min(<long long> ORDERS, 2 * anchor - 2, 2 * (train.count - anchor) - 3)
    ballots.count = count + 1


cdef inline int32_t since(const Train *train, long long index, uint32_t time) noexcept nogil:
    return <int32_t> (train.maxima[index & (KEPT - 1)].time - time)
