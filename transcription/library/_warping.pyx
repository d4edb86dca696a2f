"""Subsequence dynamic time warping, after Kreuzer (2008). Memory grows only with the query."""

import numpy as np

cdef float NEVER = 1e30


cdef class Warping:
    """Takes a recording's local costs (frames, query frames) block by block.

    Steps are (1, 1), (1, 2) and (2, 1). The last pays for both query frames that it covers, so
    every path has as many costs as the query has frames. Both uneven steps add `bending`.
    """

    cdef float[:, ::1] totals
    cdef int[:, ::1] origins
    cdef int frame
    cdef float bending

    def __init__(self, int length, float bending):
        self.bending = bending
        # A ring of the last three frames. Each starts with two entries that mean "not begun".
        self.totals = np.full((3, length + 2), NEVER, np.float32)
        self.origins = np.zeros((3, length + 2), np.intc)

    def push(self, const float[:, ::1] costs):
        """For each frame, the mean cost of the best match that ends there, and its first frame."""
        cdef Py_ssize_t length = self.totals.shape[1] - 2, m, n
        if costs.shape[1] != length:
            raise ValueError("the costs do not fit the query")
        found = np.empty(len(costs), np.float32), np.empty(len(costs), np.intc)
        cdef float[::1] curve = found[0]
        cdef int[::1] starts = found[1]
        cdef int now, last, earlier, origin
        cdef float best, other
        with nogil:
            for m in range(costs.shape[0]):
                now, last, earlier = self.frame % 3, (self.frame + 2) % 3, (self.frame + 1) % 3
                self.totals[now, 2], self.origins[now, 2] = costs[m, 0], self.frame
                for n in range(1, length):
                    best, origin = self.totals[last, n + 1], self.origins[last, n + 1]
                    other = self.totals[earlier, n + 1] + self.bending
                    origin = self.origins[earlier, n + 1] if other < best else origin
                    best = other if other < best else best
                    other = self.totals[last, n] + costs[m, n - 1] + self.bending
                    origin = self.origins[last, n] if other < best else origin
                    best = other if other < best else best
                    self.totals[now, n + 2], self.origins[now, n + 2] = best + costs[m, n], origin
                best = self.totals[now, length + 1]
                curve[m] = best / length if best < NEVER / 2 else NEVER * NEVER
                starts[m] = self.origins[now, length + 1]
                self.frame += 1
        return found
