/* Turns the maxima around many anchors into votes, a whole vector of anchors at a time. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "vectorising.h"

#define ORDERS 10 /* higher harmonics share a section, and no longer lock it on their own */
#define PER_SAMPLE 4096 /* units of time */
#define TIMES (ORDERS + 3) /* an interval is compared with those a maximum earlier and later */
#define MIDDLE (TIMES / 2)      /* the anchor's own place among them */
#define MOST_BALLOTS 32
#define IRREGULARITY 0.1f /* of a cycle: intervals that differ by this much vote half */

typedef struct {
    uint32_t times[TIMES][MOST_BALLOTS];
    float roots[TIMES][MOST_BALLOTS]; /* of the heights */
    float anchors[MOST_BALLOTS];      /* among which its section's vote is shared */
    int orders[MOST_BALLOTS];         /* that it may vote in */
    ptrdiff_t count;
} Ballots;

/* Within 0.01 cents; unlike the library's, it can be vectorised. */
static inline float quick_log2(float value)
{
    int32_t bits;
    memcpy(&bits, &value, 4);
    const int32_t octaves = (bits >> 23) - 127;
    bits = (bits & 0x007FFFFF) | 0x3F800000;
    memcpy(&value, &bits, 4); /* now from 1 to 2 */
    const float z = (value - 1.41421356f) / (value + 1.41421356f);
    return octaves + 0.5f + z * (2.88523f + 0.98353f * z * z);
}

/* Without a branch, which would keep the loop from being vectorised. */
static inline float zero_unless(int32_t condition, float value)
{
    int32_t bits;
    memcpy(&bits, &value, 4);
    bits &= -condition;
    memcpy(&value, &bits, 4);
    return value;
}

/* Adds the ballots to `histogram`, which has `bins` for each order, and empties them.
   Order m spans the maxima from (m + 1) / 2 before the anchor to m / 2 after it. */
CLONED_WIDE static void cast_votes(Ballots *restrict ballots, float *restrict histogram, ptrdiff_t bins,
                              float log_longest, float per_octave)
{
    float shares[ORDERS][MOST_BALLOTS][2]; /* of the bins below and above */
    int below[ORDERS][MOST_BALLOTS];
    const float top = (float)(bins - 1);
    for (int order = 1; order <= ORDERS; order++) {
        const ptrdiff_t first = MIDDLE - (order + 1) / 2, last = first + order;
        const int row = (order - 1) * (int)bins;
        for (ptrdiff_t n = 0; n < MOST_BALLOTS; n++) {
#define SPAN(away) (float)(int32_t)(ballots->times[last + away][n] - ballots->times[first + away][n])
            const float span = SPAN(0), square = span * span;
            const float irregularity =
                order / IRREGULARITY * (fabsf(SPAN(-1) - span) + fabsf(SPAN(1) - span));
            const float vote = ballots->roots[first][n] * ballots->roots[last][n] * square /
                               (ballots->anchors[n] * (square + irregularity * irregularity));
            const float place = per_octave * (log_longest - quick_log2(span));
            const int counts = (order <= ballots->orders[n]) & (place >= 0) & (place < top);
            const float position = zero_unless(counts, place), weight = zero_unless(counts, vote);
            const float upper = weight * (position - (int)position);
            below[order - 1][n] = row + (int)position;
            shares[order - 1][n][0] = weight - upper;
            shares[order - 1][n][1] = upper;
        }
    }
    /* Neighbouring anchors vote for the same bins, so the orders take turns while a sum is made. */
    for (ptrdiff_t n = 0; n < ballots->count; n++)
        for (ptrdiff_t row = 0; row < ORDERS; row++) {
            float *pair = histogram + below[row][n];
            pair[0] += shares[row][n][0];
            pair[1] += shares[row][n][1];
        }
    ballots->count = 0;
}

/* The weighted roots of each order's votes, spread by 1, 2, 1. */
CLONED_WIDE static void sum_orders(const float *restrict histogram, const float *restrict weights,
                              ptrdiff_t bins, float *restrict sums)
{
    memset(sums, 0, bins * sizeof(float));
    for (ptrdiff_t order = 0; order < ORDERS; order++) {
        const float *votes = histogram + order * bins, weight = weights[order];
        sums[0] += weight * sqrtf(2 * votes[0] + votes[1]);
        for (ptrdiff_t n = 1; n < bins - 1; n++)
            sums[n] += weight * sqrtf(2 * votes[n] + votes[n - 1] + votes[n + 1]);
        sums[bins - 1] += weight * sqrtf(2 * votes[bins - 1] + votes[bins - 2]);
    }
}
