"""Draws spikes from the rates, as the kernels compute them. A part of face.pyx."""

from libc.math cimport log
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

ctypedef struct Spike:
    double time
    int column, fibre


cdef inline double uniform(uint64_t *state) noexcept nogil:
    """SplitMix64 (Steele, Lea and Flood 2014), as a number strictly between 0 and 1."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = (state[0] ^ (state[0] >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return (((bits ^ (bits >> 31)) >> 12) + 0.5) / 4503599627370496.0


cdef inline double hashed(uint64_t key) noexcept nogil:
    return uniform(&key)


cdef class FibreBundle:
    """The fibres of one kind, in every kept section of one ear.

    A section's fibres share one Poisson process, and each event goes to one of them at random. It
    is a spike unless that fibre is dead, for `absolute_s` and an exponential `relative_s` after
    its last one. So the work grows with the spikes, and not with the fibres.

    `failing` is the chance that the event after a release fails. A fibre's rate wanders by up to
    `wander` either way on each of the time scales `spans_s`. More events make up for both.
    """

    cdef int signal, fibres
    cdef double events_per_unit, absolute_s, relative_s, step_s, failing, wander
    cdef const int[::1] surviving
    cdef const double[::1] spans_s
    cdef const uint64_t[::1] seeds
    cdef unsigned char[:, ::1] fails_next
    cdef uint64_t[::1] random
    cdef double[::1] until_event
    cdef double[:, ::1] ready_s
    cdef long long steps
    cdef Spike *spikes
    cdef Py_ssize_t count, capacity
    cdef bint out_of_memory

    def __init__(
        self, signal, rate_per_unit, fibres, surviving, seeds, absolute_s, relative_s, step_s,
        failing, wander, spans_s,
    ):
        self.signal, self.fibres, self.surviving = signal, fibres, surviving
        self.absolute_s, self.relative_s, self.step_s = absolute_s, relative_s, step_s
        self.failing, self.wander, self.spans_s, self.seeds = failing, wander, spans_s, seeds
        self.events_per_unit = rate_per_unit * fibres * step_s
        self.events_per_unit *= (1 + failing) * (1 + wander * len(spans_s))
        self.fails_next = np.zeros((len(seeds), fibres), np.uint8)
        self.random = seeds.copy()
        self.ready_s = np.zeros((len(seeds), fibres))
        self.until_event = np.empty(len(seeds))
        cdef int column, fibre
        for column in range(len(seeds)):
            self.until_event[column] = -log(uniform(&self.random[column]))
            for fibre in range(self.fibres if self.failing else 0):  # as if it had long been firing
                self.fails_next[column, fibre] = (
                    uniform(&self.random[column]) * (1 + self.failing) < self.failing
                )

    def __dealloc__(self):
        free(self.spikes)

    def take(self):
        """The time, column and fibre of each spike since the last call."""
        if self.out_of_memory:
            raise MemoryError
        raw = (<char *> self.spikes)[: self.count * sizeof(Spike)] if self.count else b""
        self.count = 0
        return np.frombuffer(raw, [("time", "f8"), ("column", "i4"), ("fibre", "i4")])

    cdef void draw(
        self, const float *staged, int count, int stride, const int *columns, double rest
    ) noexcept nogil:
        """Takes the next `count` values of each column, which are `stride` apart."""
        cdef double events
        cdef int t, column
        for column in range(self.random.shape[0]):
            for t in range(count):
                events = (staged[t * stride + columns[column]] + rest) * self.events_per_unit
                self.until_event[column] -= events
                while self.until_event[column] < 0:
                    self.fire(column, self.steps + t + 1 + self.until_event[column] / events)
                    self.until_event[column] -= log(uniform(&self.random[column]))
        self.steps += count

    cdef bint releases(self, int column, int fibre, double time) noexcept nogil:
        cdef double most = 1 + self.wander * self.spans_s.shape[0], eagerness = 1
        cdef uint64_t key = self.seeds[column] + (<uint64_t> fibre << 32)
        cdef double phase = hashed(key)
        cdef int scale
        for scale in range(self.spans_s.shape[0]):
            key += 1 << 28  # more than the spans of any sound
            eagerness += self.wander * (
                2 * hashed(key + <uint64_t> (time / self.spans_s[scale] + phase)) - 1
            )
        if most * uniform(&self.random[column]) > eagerness:
            return False
        cdef bint fails = self.fails_next[column, fibre]
        self.fails_next[column, fibre] = not fails and uniform(&self.random[column]) < self.failing
        return not fails

    cdef void fire(self, int column, double step) noexcept nogil:
        cdef int fibre = <int> (self.fibres * uniform(&self.random[column]))
        cdef double time = step * self.step_s
        if self.failing and not self.releases(column, fibre, time):
            return
        cdef double dead_s = self.absolute_s - self.relative_s * log(uniform(&self.random[column]))
        cdef Spike *larger
        if fibre >= self.surviving[column] or time < self.ready_s[column, fibre]:
            return
        if self.count == self.capacity:
            larger = <Spike *> realloc(self.spikes, (2 * self.capacity + 64) * sizeof(Spike))
            if larger == NULL:
                self.out_of_memory = True
                return
            self.spikes, self.capacity = larger, 2 * self.capacity + 64
        self.ready_s[column, fibre] = time + dead_s
        self.spikes[self.count] = Spike(time, column, fibre)
        self.count += 1
