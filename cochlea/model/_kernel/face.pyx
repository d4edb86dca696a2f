"""Runs any of the kernels over a block, and brings its signals to the output rate."""

from libc.string cimport memset

from cochlea.model._kernel.kernel cimport (
    MIXED, PADDED_NODES, SIGNALS, Circuit, Kernel, Tap, flush_denormals, restore_denormals,
    vector_kernel,
)
from cochlea.model._kernel.plain cimport plain_kernel

import numpy as np

cdef enum:
    STAGED = 8     # samples computed before they are filtered; few, so they stay in the L1 cache
    SPAN = 8       # output frames that a sample can contribute to
    CLEFT = 2      # index of the transmitter among the signals
    ALIGNMENT = 64  # bytes in the widest vector

ctypedef struct Buffers:
    float staged[SIGNALS][STAGED * PADDED_NODES]
    float open_frames[SIGNALS][SPAN][PADDED_NODES]  # frame k is at k % SPAN


cdef const Kernel *kernel_at(int index) noexcept:
    if vector_kernel(index) != NULL:
        return vector_kernel(index)
    return plain_kernel() if index == 0 or vector_kernel(index - 1) != NULL else NULL


def kernel_names():
    """The kernels that this CPU can run, fastest first."""
    names = []
    while kernel_at(len(names)) != NULL:
        names.append(kernel_at(len(names)).name.decode())
    return tuple(names)


cdef void *aligned(unsigned char[::1] memory) noexcept:
    return &memory[(ALIGNMENT - <size_t> &memory[0] % ALIGNMENT) % ALIGNMENT]


cdef class Runner:
    """One ear's state. Not for two threads at once.

    `filters[signal, step, k]` is the weight, for frame `m - 3 + k`, of a sample that lies
    `step / (steps - 1)` of a frame period after frame `m`. Frame `m` is at `m / output_rate`.
    """

    cdef const Kernel *kernel
    cdef object memory  # owns what the two pointers below point into
    cdef void *state
    cdef Buffers *buffers
    cdef const float[:, :, ::1] filters
    cdef int[::1] columns
    cdef bint wanted[SIGNALS]
    cdef bint weighted[SIGNALS][SPAN]
    cdef float resting_cleft
    cdef int width, staged
    cdef long long model_rate, output_rate
    cdef long long phase  # output_rate times the samples so far, modulo model_rate
    cdef long long oldest_frame

    def __init__(
        self, name, Circuit circuit, const int[::1] nodes, wanted, model_rate, output_rate, filters
    ):
        self.kernel = kernel_at(kernel_names().index(name))
        self.memory = [
            np.zeros(size + ALIGNMENT, np.uint8)
            for size in (self.kernel.state_bytes, sizeof(Buffers))
        ]
        self.state = aligned(self.memory[0])
        self.buffers = <Buffers *> aligned(self.memory[1])
        self.columns = np.empty(len(nodes), np.intc)
        self.width = self.kernel.prepare(
            self.state, &circuit, &nodes[0], len(nodes), &self.columns[0]
        )
        self.wanted = wanted
        self.filters = filters
        self.weighted = filters.any(axis=1).tolist()
        self.resting_cleft = circuit.hair_cell.resting_cleft
        self.model_rate, self.output_rate = model_rate, output_rate
        self.oldest_frame = 0 if output_rate == model_rate else 1 - SPAN // 2

    def run(self, const double[::1] pascals):
        """The frames that these samples complete: a float32 array per wanted signal."""
        cdef long long frames = (self.phase + len(pascals) * self.output_rate) // self.model_rate
        frames = max(frames + min(self.oldest_frame, 0), 0)
        cdef float *cursors[SIGNALS]
        cdef float[:, ::1] view
        cdef int signal
        results = []
        for signal in range(SIGNALS):
            if self.wanted[signal]:
                results.append(np.empty((frames, len(self.columns)), np.float32))
                view = results[len(results) - 1]
                cursors[signal] = &view[0, 0]
        cdef unsigned long mode
        with nogil:
            mode = flush_denormals()
            self.run_samples(&pascals[0], pascals.shape[0], cursors)
            restore_denormals(mode)
        return results

    cdef void run_samples(
        self, const double *pascals, Py_ssize_t remaining, float **cursors
    ) noexcept nogil:
        cdef Tap taps[SIGNALS]
        cdef long long until_frame
        cdef int signal, count
        while remaining > 0:
            until_frame = (self.model_rate - self.phase - 1) // self.output_rate + 1
            count = min(remaining, until_frame, STAGED - self.staged)
            for signal in range(SIGNALS):
                taps[signal].stride = self.width if self.wanted[signal] else 0
                taps[signal].samples = (
                    self.buffers.staged[signal] + self.staged * taps[signal].stride
                )
            self.kernel.advance(self.state, pascals, count, taps)
            pascals += count
            remaining -= count
            self.staged += count
            self.phase += count * self.output_rate
            # Filtering ignores where blocks end, so their lengths cannot change the rounding.
            if count == until_frame or self.staged == STAGED:
                for signal in range(SIGNALS):
                    if self.wanted[signal]:
                        self.filter_staged(signal, count == until_frame, &cursors[signal])
                self.staged = 0
            if count == until_frame:
                self.phase -= self.model_rate
                self.oldest_frame += 1

    cdef void filter_staged(self, int signal, bint frame_is_due, float **cursor) noexcept nogil:
        if self.output_rate == self.model_rate:
            self.emit(signal, self.buffers.staged[signal], cursor)
            return
        cdef int first = 0
        while first < SPAN:
            if self.weighted[signal][first]:
                self.mix_staged(signal, first)
                first += MIXED
            else:
                first += 1
        cdef float *oldest = self.open_frame(signal, 0)
        if frame_is_due:
            if self.oldest_frame >= 0:
                self.emit(signal, oldest, cursor)
            memset(oldest, 0, self.width * sizeof(float))

    cdef void mix_staged(self, int signal, int first) noexcept nogil:
        cdef float weights[STAGED * MIXED]
        cdef float *frames[MIXED]
        cdef double steps_per_phase = (self.filters.shape[1] - 1) / <double> self.model_rate
        cdef double position
        cdef float between, before
        cdef int t, k, step
        for t in range(self.staged):
            position = (self.phase - (self.staged - t) * self.output_rate) * steps_per_phase
            step = <int> position
            between = position - step
            for k in range(MIXED):
                before = self.filters[signal, step, first + k]
                weights[t * MIXED + k] = before + between * (
                    self.filters[signal, step + 1, first + k] - before
                )
        for k in range(MIXED):
            frames[k] = self.open_frame(signal, first + k)
        self.kernel.mix(frames, self.buffers.staged[signal], weights, self.staged, self.width)

    cdef inline float *open_frame(self, int signal, int age) noexcept nogil:
        return self.buffers.open_frames[signal][(self.oldest_frame + SPAN + age) % SPAN]

    cdef void emit(self, int signal, const float *frame, float **cursor) noexcept nogil:
        cdef const int *columns = &self.columns[0]
        cdef float *out = cursor[0]
        cdef float value, zero = 0, rest = self.resting_cleft
        cdef Py_ssize_t i, count = self.columns.shape[0]
        if signal == CLEFT:
            for i in range(count):
                value = frame[columns[i]] + rest
                out[i] = value if value > zero else zero  # rounding can undershoot an empty cleft
        else:
            for i in range(count):
                out[i] = frame[columns[i]]
        cursor[0] += count
