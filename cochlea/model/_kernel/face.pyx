"""Runs any of the kernels over a block, and brings its signals to the output rate."""

from libc.string cimport memcpy, memset

from cochlea.model._kernel.kernel cimport (
    CANAL, CLEFT, DRIVE, FIBRE_KINDS, FIRST_RATE, MIXED, PADDED_NODES, SAMPLES_PER_STEP, SIGNALS, Circuit,
    Kernel, Nerve, Tap, flush_denormals, innervate_anywhere, restore_denormals, sample_at,
    vector_kernel,
)
from cochlea.model._kernel.plain cimport plain_kernel

import numpy as np

include "spiking.pxi"

cdef enum:
    STAGED = 10    # samples computed before they are filtered; few, so they stay in the cache
    SPAN = 8       # output frames that a sample can contribute to
    ALIGNMENT = 64  # bytes in the widest vector
    SPARSE_SAMPLES = 5  # with so many to a frame, the filter needs only the synapses' own steps
    CANAL_WIDTH = 16  # the canal has one column, but the filter takes whole vectors

ctypedef struct Buffers:
    float staged[SIGNALS][STAGED * PADDED_NODES]
    float open_frames[SIGNALS][SPAN][PADDED_NODES]  # frame k is at k % SPAN
    float latest_rates[FIBRE_KINDS][PADDED_NODES]

# The stapedius muscle stiffens the middle ear. That is two low shelves, on the way in and out.
ctypedef struct Stapedius:
    double depth, step
    double inward[2]
    double outward[2]


cdef Kernel plain = plain_kernel()
plain.innervate = innervate_anywhere


cdef const Kernel *kernel_at(int index) noexcept:
    if vector_kernel(index) != NULL:
        return vector_kernel(index)
    return &plain if vector_kernel(index - 1) != NULL else NULL


def kernel_names():
    """The kernels that this CPU can run, fastest first."""
    names = []
    while kernel_at(len(names)) != NULL:
        names.append(kernel_at(len(names)).name.decode())
    return tuple(names)


cdef void *aligned(unsigned char[::1] memory) noexcept:
    return &memory[(ALIGNMENT - <size_t> &memory[0] % ALIGNMENT) % ALIGNMENT]


cdef inline double shelve(double value, double *lows, double step, double depth) noexcept nogil:
    cdef int shelf
    for shelf in range(2):
        lows[shelf] += step * (value - lows[shelf])
        value -= depth * lows[shelf]
    return value


cdef class Runner:
    """One ear's state. Not for two threads at once.

    The first `kept` of `nodes` are returned; the reflexes listen to the rest. `wanted`, `rests`
    and `floors` have an entry for each signal of kernel.h. The last of `nodes` scatter so many
    pascals per volt of their drive as `scattering` says, which take `return_samples` to the canal.

    `filters[signal, step, k]` is the weight, for frame `m - 3 + k`, of a sample that lies
    `step / (steps - 1)` of a frame period after frame `m`. Frame `m` is at `m / output_rate`.
    """

    cdef const Kernel *kernel
    cdef object memory  # owns what the three pointers below point into
    cdef void *state
    cdef Buffers *buffers
    cdef Nerve *nerve  # NULL with a Meddis cell, or if nothing needs it
    cdef Stapedius stapedius
    cdef double canal_ohms, stapedius_step
    cdef float[::1] returning  # a ring of scattered pascals; empty if nothing scatters
    cdef const float[::1] scattering
    cdef int oldest_returning
    cdef FibreBundle first, second, third
    cdef const float[:, :, ::1] filters
    cdef int[::1] columns
    cdef bint wanted[SIGNALS]
    cdef bint weighted[SIGNALS][SPAN]
    cdef int strides[SIGNALS]  # 0 for a signal whose samples nothing reads
    cdef float rests[SIGNALS]
    cdef float floors[SIGNALS]
    cdef float *cursors[SIGNALS]
    cdef double[:, :, ::1] powers  # sums of squares by signal and column: unfiltered, and filtered
    cdef int width, kept, staged
    cdef int first_step  # the first staged sample on which the synapses have stepped
    cdef long long model_rate, output_rate
    cdef long long phase  # output_rate times the samples so far, modulo model_rate
    cdef long long oldest_frame

    def __init__(
        self, name, Circuit circuit, receptor_cell, const int[::1] nodes, kept, wanted, rests,
        floors, model_rate, output_rate, filters, bundles, scattering, return_samples,
    ):
        self.kernel = kernel_at(kernel_names().index(name))
        self.memory = [
            np.zeros(size + ALIGNMENT, np.uint8)
            for size in (self.kernel.state_bytes, sizeof(Buffers), sizeof(Nerve))
        ]
        self.state = aligned(self.memory[0])
        self.buffers = <Buffers *> aligned(self.memory[1])
        self.columns, self.kept = np.empty(len(nodes), np.intc), kept
        self.width = self.kernel.prepare(
            self.state, &circuit, &nodes[0], len(nodes), &self.columns[0]
        )
        self.wanted, self.rests, self.floors = wanted, rests, floors
        self.strides = [self.width * bool(each) for each in wanted]
        self.strides[CANAL] = CANAL_WIDTH * self.wanted[CANAL]
        cdef int i
        if receptor_cell is not None:
            self.nerve = <Nerve *> aligned(self.memory[2])
            self.nerve.cell = receptor_cell
            self.strides[DRIVE] = self.width
            for i in range(len(nodes)):
                self.nerve.octaves_per_volt[self.columns[i]] = (
                    self.nerve.cell.slow_octaves * circuit.sections[nodes[i]].inner_strength
                )
        self.returning = np.zeros(return_samples if len(scattering) else 0, np.float32)
        self.scattering = np.asarray(scattering, np.float32)
        if len(scattering):
            self.strides[DRIVE] = self.width
        for bundle in bundles:
            self.strides[(<FibreBundle?> bundle).signal] = self.width
        self.first, self.second, self.third = [*bundles, None, None, None][:3]
        self.canal_ohms = circuit.middle_ear.canal_ohms
        self.stapedius_step = circuit.middle_ear.stapedius_step
        self.filters = filters
        self.weighted = filters.any(axis=1).tolist()
        self.powers = np.zeros((2, SIGNALS, PADDED_NODES))
        self.model_rate, self.output_rate = model_rate, output_rate
        self.oldest_frame = 0 if output_rate == model_rate else 1 - SPAN // 2

    def run(self, const double[::1] pascals):
        """The frames that these samples complete: a float32 array per wanted signal."""
        results = self.make_room(pascals.shape[0])
        cdef unsigned long mode
        with nogil:
            mode = flush_denormals()
            self.run_samples(&pascals[0], pascals.shape[0])
            restore_denormals(mode)
        return results

    def layout(self):
        """The columns of one of the kernel's own samples, and the column of each kept node."""
        return self.width, np.array(self.columns[: self.kept])

    def run_unfiltered(self, const double[::1] pascals, float[:, ::1] transmitter):
        """In place of `run`: a Meddis cell's departure from rest, as `layout` describes it.

        The kernel writes straight into `transmitter`, which has to be aligned to 64 bytes.
        """
        if transmitter.shape[0] != pascals.shape[0] or transmitter.shape[1] != self.width:
            raise ValueError("the transmitter needs a row for each sample, of the kernel's width")
        if <size_t> &transmitter[0, 0] % ALIGNMENT:
            raise ValueError("the transmitter is not aligned")
        cdef Tap taps[SIGNALS]
        cdef int signal
        cdef unsigned long mode
        for signal in range(SIGNALS):
            taps[signal].samples, taps[signal].stride = &self.buffers.staged[signal][0], 0
        taps[CLEFT].samples, taps[CLEFT].stride = &transmitter[0, 0], self.width
        with nogil:
            mode = flush_denormals()
            self.kernel.advance(self.state, &pascals[0], pascals.shape[0], taps)
            restore_denormals(mode)

    def energies(self, signal):
        """Each kept column's energy so far, before and after the filter, of a swinging signal."""
        columns = [0] if signal == CANAL else np.asarray(self.columns[: self.kept])
        before, after = np.asarray(self.powers)[:, signal, columns]
        return before / self.model_rate, after / self.output_rate

    cdef list make_room(self, long long samples):
        cdef long long frames = (self.phase + samples * self.output_rate) // self.model_rate
        frames = max(frames + min(self.oldest_frame, 0), 0)
        cdef float[:, ::1] view
        cdef int signal
        results = []
        for signal in range(SIGNALS):
            if self.wanted[signal]:
                results.append(np.empty((frames, 1 if signal == CANAL else self.kept), np.float32))
                view = results[len(results) - 1]
                self.cursors[signal] = &view[0, 0]
        return results

    cdef void run_samples(self, const double *pascals, Py_ssize_t remaining) noexcept nogil:
        cdef long long until_frame
        cdef int signal, count
        while remaining > 0:
            if self.output_rate == self.model_rate:  # nothing is filtered, so no frame has to wait
                until_frame = min(remaining, STAGED)
            else:
                until_frame = (self.model_rate - self.phase - 1) // self.output_rate + 1
            count = min(remaining, until_frame, STAGED - self.staged)
            self.stage(pascals, count)
            pascals += count
            remaining -= count
            self.staged += count
            self.phase += count * self.output_rate
            # Filtering ignores where blocks end, so their lengths cannot change the rounding.
            if count == until_frame or self.staged == STAGED:
                self.draw_spikes(self.first)
                self.draw_spikes(self.second)
                self.draw_spikes(self.third)
                for signal in range(SIGNALS):
                    if self.wanted[signal]:
                        self.filter_staged(signal, count == until_frame)
                self.first_step = (self.first_step + self.staged) % SAMPLES_PER_STEP
                self.staged = 0
            if count == until_frame:
                self.phase %= self.model_rate
                self.oldest_frame += 1

    cdef void stage(self, const double *pascals, int count) noexcept nogil:
        cdef Tap taps[SIGNALS]
        cdef double passed[STAGED]
        cdef double depths[STAGED]
        cdef double emitted
        cdef int signal, t
        for signal in range(SIGNALS):
            taps[signal].stride = self.strides[signal]
            taps[signal].samples = self.buffers.staged[signal] + self.staged * self.strides[signal]
        for t in range(count):
            self.stapedius.depth += self.stapedius.step
            depths[t] = self.stapedius.depth
            passed[t] = shelve(pascals[t], self.stapedius.inward, self.stapedius_step, depths[t])
        self.kernel.advance(self.state, passed, count, taps)
        if self.nerve != NULL:
            self.kernel.innervate(self.nerve, count, self.width, taps)
        for t in range(count if self.wanted[CANAL] else 0):
            emitted = -self.canal_ohms * sample_at(&taps[CANAL], t)[0]
            if self.returning.shape[0]:
                emitted += self.scatter(sample_at(&taps[DRIVE], t))
            sample_at(&taps[CANAL], t)[0] = pascals[t] + shelve(
                emitted, self.stapedius.outward, self.stapedius_step, depths[t]
            )

    cdef float scatter(self, const float *drive) noexcept nogil:
        """Sends one sample's scattered sound on its way, and returns that which arrives."""
        cdef float sums[4]  # several, as one would make each addition wait for the last
        cdef float arriving = self.returning[self.oldest_returning]
        cdef int i, count = self.scattering.shape[0]
        cdef const int *columns = &self.columns[self.columns.shape[0] - count]
        sums[:] = [0, 0, 0, 0]
        for i in range(count):  # by section, so that what is kept cannot change the rounding
            sums[i & 3] += self.scattering[i] * drive[columns[i]]
        self.returning[self.oldest_returning] = (sums[0] + sums[1]) + (sums[2] + sums[3])
        self.oldest_returning = (self.oldest_returning + 1) % self.returning.shape[0]
        return arriving

    cdef inline void draw_spikes(self, FibreBundle bundle) noexcept nogil:
        if bundle is None:
            return
        cdef int step = SAMPLES_PER_STEP if bundle.signal >= FIRST_RATE else 1
        cdef int first = self.first_step % step
        bundle.draw(
            self.buffers.staged[bundle.signal] + first * self.width,
            (self.staged - first + step - 1) // step,
            step * self.width,
            &self.columns[0],
            self.rests[bundle.signal],
        )

    cdef void fill_between_steps(self, int signal) noexcept nogil:
        """Interpolates a fibre's rate, which delays it by one sample."""
        cdef float *latest = self.buffers.latest_rates[signal - FIRST_RATE]
        cdef float *sample
        cdef float rate
        cdef int t, column
        for t in range(self.staged):
            sample = self.buffers.staged[signal] + t * self.width
            if t % SAMPLES_PER_STEP != self.first_step:
                memcpy(sample, latest, self.width * sizeof(float))
                continue
            for column in range(self.width):
                rate = sample[column]
                sample[column], latest[column] = (rate + latest[column]) / 2, rate

    cdef void filter_staged(self, int signal, bint frame_is_due) noexcept nogil:
        cdef int step = 1, t
        if signal >= FIRST_RATE and self.model_rate >= SPARSE_SAMPLES * self.output_rate:
            step = SAMPLES_PER_STEP
        elif signal >= FIRST_RATE:
            self.fill_between_steps(signal)
        if self.output_rate == self.model_rate:
            for t in range(self.staged):
                self.emit(signal, self.buffers.staged[signal] + t * self.strides[signal])
            return
        self.add_power(0, signal, self.buffers.staged[signal], self.staged)
        cdef int first = 0
        while first < SPAN:
            if self.weighted[signal][first]:
                self.mix_staged(signal, first, step)
                first += MIXED
            else:
                first += 1
        cdef float *oldest = self.open_frame(signal, 0)
        if frame_is_due:
            if self.oldest_frame >= 0:
                self.emit(signal, oldest)
                self.add_power(1, signal, oldest, 1)
            memset(oldest, 0, self.strides[signal] * sizeof(float))

    cdef void mix_staged(self, int signal, int first_frame, int step) noexcept nogil:
        """Adds every `step`-th staged sample to MIXED of the open frames."""
        cdef float weights[STAGED * MIXED]
        cdef float *frames[MIXED]
        cdef double entries_per_phase = (self.filters.shape[1] - 1) / <double> self.model_rate
        cdef double position
        cdef float between, before, after
        cdef int first = self.first_step % step, width = self.strides[signal], n, k, entry
        cdef int count = (self.staged - first + step - 1) // step
        for n in range(count):
            position = self.phase - (self.staged - first - n * step) * self.output_rate
            position *= entries_per_phase
            entry = <int> position
            between = position - entry
            for k in range(MIXED):
                before = self.filters[signal, entry, first_frame + k]
                after = self.filters[signal, entry + 1, first_frame + k]
                weights[n * MIXED + k] = step * (before + between * (after - before))
        for k in range(MIXED):
            frames[k] = self.open_frame(signal, first_frame + k)
        self.kernel.mix(
            frames, self.buffers.staged[signal] + first * width, weights, count, step * width, width
        )

    cdef inline float *open_frame(self, int signal, int age) noexcept nogil:
        return self.buffers.open_frames[signal][(self.oldest_frame + SPAN + age) % SPAN]

    cdef void add_power(self, int side, int signal, const float *sample, int count) noexcept nogil:
        """One sample stands for the `count` that are staged, which is enough for a warning."""
        if self.floors[signal] >= 0:  # a rate or a concentration, whose mean the filter keeps
            return
        cdef double *sums = &self.powers[side, signal, 0]
        cdef int column
        for column in range(self.strides[signal]):
            sums[column] += count * sample[column] * sample[column]

    cdef void emit(self, int signal, const float *frame) noexcept nogil:
        cdef const int *columns = &self.columns[0]
        cdef float *out = self.cursors[signal]
        cdef float value, floor = self.floors[signal], rest = self.rests[signal]
        cdef float values[PADDED_NODES]
        cdef Py_ssize_t i, count = self.kept
        if signal == CANAL:
            out[0], count = frame[0], 1
        else:
            for i in range(self.width):  # apart from the loop below, this one can be vectorised
                value = frame[i] + rest
                values[i] = floor if value < floor else value  # rounding can undershoot zero
            for i in range(count):
                out[i] = values[columns[i]]
        self.cursors[signal] += count


include "reflexes.pxi"
