"""The loops of melody search. Times are in seconds, and pitches in semitones.

Notes are rows of onset, offset and pitch. Tune t has the rows from bounds[t] to bounds[t + 1].
"""

from libc.math cimport fabsf, logf

import numpy as np

cdef enum:
    BLOCK = 2048  # notes scanned at once, which stay in the cache
    REACH = 3     # the most notes that one step of an alignment may advance
    BAND = 41     # frames within which a pitch track is warped
    STEPS = 6

cdef int QUERY_STEPS[STEPS]
cdef int TUNE_STEPS[STEPS]
QUERY_STEPS[:] = [1, 2, 1, 2, 3, 1]
TUNE_STEPS[:] = [1, 1, 2, 2, 1, 3]
cdef float NEVER = -1e9


cdef inline float most(float a, float b) noexcept nogil:
    return a if a > b else b


cdef inline float least(float a, float b) noexcept nogil:
    return a if a < b else b


def scan(const float[:, ::1] query, const float[:, ::1] tunes, float gain, float cap):
    """The best local alignment that ends at each note: Smith-Waterman on intervals and rhythm.

    `query` and `tunes` have a column for each note, and these rows: interval, interval over two
    notes, rhythm, cost of leaving out the note before, and (tunes only) the score of starting
    there. A cell depends only on earlier notes of the query, so the inner loop can be vectorised.
    """
    cdef Py_ssize_t count = tunes.shape[1], notes = query.shape[1], block, first, size, i, j
    result = np.zeros(count, np.float32)
    cdef float[::1] best = result
    cdef float[:, ::1] carried = np.zeros((notes, 2), np.float32)  # from the block before
    cdef float rows[3][BLOCK + 2]
    cdef float fresh[BLOCK]
    cdef float *now
    cdef const float *last
    cdef const float *earlier
    cdef const float *one
    cdef const float *two
    cdef const float *rhythm
    cdef const float *skipping
    cdef const float *starting
    cdef float *top
    cdef float own_one, own_two, own_rhythm, own_skipping, opening, score
    with nogil:
        for block in range((count + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            size = min(<Py_ssize_t> BLOCK, count - first)
            one, two, rhythm = &tunes[0, first], &tunes[1, first], &tunes[2, first]
            skipping, starting, top = &tunes[3, first], &tunes[4, first], &best[first]
            for j in range(BLOCK + 2):
                rows[1][j] = rows[2][j] = NEVER
            for i in range(notes):
                now, last, earlier = rows[i % 3], rows[(i + 2) % 3], rows[(i + 1) % 3]
                own_one, own_two = query[0, i], query[1, i]
                own_rhythm, own_skipping, opening = query[2, i], query[3, i], i < 2
                for j in range(size):
                    score = last[j + 1] - least(fabsf(one[j] - own_one), cap) - least(
                        fabsf(rhythm[j] - own_rhythm), <float> 1
                    )
                    score = most(score, earlier[j + 1] - least(fabsf(one[j] - own_two), cap) - own_skipping)
                    score = most(score, last[j] - least(fabsf(two[j] - own_one), cap) - skipping[j])
                    # A huge interval marks a tune's first note, so no path crosses tunes.
                    score = score + gain - most(one[j] - <float> 1000, 0)
                    fresh[j] = most(score, opening * starting[j])
                now[0], now[1] = carried[i, 0], carried[i, 1]
                for j in range(size):
                    now[j + 2] = fresh[j]
                for j in range(size):
                    top[j] = most(top[j], fresh[j])
                carried[i, 0], carried[i, 1] = now[size], now[size + 1]
    return result


ctypedef struct Path:
    # shift: semitones from tune to query. pace: the running mean of the log ratio of their gaps.
    # paced: the total weight of the gaps in that mean.
    float score, shift, pace, paced
    int query_start, tune_start


def align(
    const float[:, ::1] query,
    const float[::1] weights,
    const float[::1] query_skipping,
    const float[:, ::1] tunes,
    const float[::1] tune_skipping,
    const float[::1] starting,
    const Py_ssize_t[::1] bounds,
    const Py_ssize_t[::1] chosen,
    costs,
):
    """Each chosen tune's best local alignment, along which the key and tempo are followed.

    Returns its score and its shift in pitch, and the first and last notes of the query and of the
    tune. A skipping cost is that of leaving out the note before.
    """
    cdef float gain = costs.gain, pitch_cap = costs.pitch_cap, in_tune = costs.in_tune
    cdef float rhythm = costs.rhythm, rhythm_cap = costs.rhythm_cap, memory = costs.pace_memory
    cdef float following = costs.key_following
    cdef Py_ssize_t notes = query.shape[0], n, i, j, first, step, a, b
    found = np.zeros((len(chosen), 2), np.float32), np.zeros((len(chosen), 4), np.intp)
    cdef float[:, ::1] values = found[0]
    cdef Py_ssize_t[:, ::1] ends = found[1]
    cdef unsigned char[::1] memory_block = np.zeros((REACH + 1) * notes * sizeof(Path), np.uint8)
    cdef Path *paths = <Path *> &memory_block[0]
    cdef float[:, :, ::1] own = np.zeros((notes, REACH + 1, 2), np.float32)
    cdef float spans[REACH + 1]
    cdef float skipped[REACH + 1]
    cdef Path *columns[REACH + 1]
    cdef Path *before
    cdef Path *origin
    cdef Path *cell
    cdef float apart, score, best, pace, best_pace
    with nogil:
        for i in range(notes):
            for a in range(1, min(<Py_ssize_t> REACH, i) + 1):
                own[i, a, 0] = logf(query[i, 0] - query[i - a, 0])
                own[i, a, 1] = own[i, a - 1, 1] + (query_skipping[i - a + 2] if a > 1 else 0)
        for n in range(chosen.shape[0]):
            first, values[n, 0] = bounds[chosen[n]], NEVER
            for j in range(first, bounds[chosen[n] + 1]):
                columns[0], skipped[0] = paths + j % (REACH + 1) * notes, 0
                for b in range(1, min(<Py_ssize_t> REACH, j - first) + 1):
                    columns[b] = paths + (j - b) % (REACH + 1) * notes
                    spans[b] = logf(most(tunes[j, 0] - tunes[j - b, 0], 1e-3))
                    skipped[b] = skipped[b - 1] + (tune_skipping[j - b + 2] if b > 1 else 0)
                for i in range(notes):
                    apart, origin = query[i, 2] - tunes[j, 2], NULL
                    best = starting[j] if i < 2 else 0
                    for step in range(STEPS):
                        a, b = QUERY_STEPS[step], TUNE_STEPS[step]
                        if a > i or b > j - first:
                            continue
                        before, pace = columns[b] + i - a, own[i, a, 0] - spans[b]
                        score = (
                            before.score
                            + weights[i] * (gain - least(most(fabsf(apart - before.shift), in_tune), pitch_cap))
                            - rhythm * least(fabsf(pace - before.pace) * least(before.paced, 1), rhythm_cap)
                            - own[i, a, 1]
                            - skipped[b]
                        )
                        if score > best:
                            best, origin, best_pace = score, before, pace
                    cell = columns[0] + i
                    if origin == NULL:
                        cell[0] = Path(best, apart, 0, 0, i, j)
                    else:
                        cell[0] = origin[0]
                        cell.score, cell.paced = best, memory * origin.paced + 1
                        cell.shift += following * least(most(apart - cell.shift, -pitch_cap), pitch_cap)
                        cell.pace += (best_pace - cell.pace) / cell.paced
                        if best > values[n, 0]:
                            values[n, 0], values[n, 1] = best, cell.shift
                            ends[n, 0], ends[n, 1] = cell.query_start, i
                            ends[n, 2], ends[n, 3] = cell.tune_start, j
    return found


def warp(const float[::1] track, const float[:, ::1] expected, float cap, float bending):
    """The least summed distance of a pitch track, NaN where unvoiced, from each row of `expected`.

    A row is BAND - 1 frames longer than the track. Each frame of the track advances along the row
    by one frame, or by none or two at the cost `bending`.
    """
    if expected.shape[1] != track.shape[0] + BAND - 1:
        raise ValueError("the rows do not fit the track")
    result = np.zeros(expected.shape[0], np.float32)
    cdef float[::1] totals = result
    cdef float last[BAND + 2]
    cdef float now[BAND]
    cdef const float *row
    cdef float pitch, limit
    cdef Py_ssize_t n, t, k
    with nogil:
        for n in range(expected.shape[0]):
            for k in range(BAND + 2):
                last[k] = 0 if 0 < k <= BAND else -NEVER
            for t in range(track.shape[0]):
                row, pitch, limit = &expected[n, t], track[t], cap
                if pitch != pitch:
                    pitch = limit = 0
                for k in range(BAND):
                    now[k] = least(last[k + 1], least(last[k], last[k + 2]) + bending) + least(
                        fabsf(row[k] - pitch), limit
                    )
                for k in range(BAND):
                    last[k + 1] = now[k]
            totals[n] = -NEVER
            for k in range(BAND):
                totals[n] = least(totals[n], last[k + 1])
    return result


WARP_BAND = BAND
