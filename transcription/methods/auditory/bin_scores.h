/* salience_network.bin_scores for one frame, without copying the probes out of their maps. */
#include "vectorising.h"

#define TILE_UNITS 6 /* hidden units, and vectors of bins, whose sums fit in the registers */
#define TILE_VECTORS 2
#define TILE_BINS (TILE_VECTORS * LANES)

/* Probe p of bin b is `maps[offsets[p] + b]`. `first` is (probes, units), and `biases` is (units,
   bins). `units` is a multiple of TILE_UNITS, and `bins` is at least TILE_BINS. */
CLONED static void score_frame(const float *maps, const ptrdiff_t *offsets, ptrdiff_t probes,
                               const float *first, const float *biases, const float *last,
                               ptrdiff_t units, ptrdiff_t bins, float *restrict scores)
{
    for (ptrdiff_t next = 0; next < bins; next += TILE_BINS) {
        const ptrdiff_t bin = next + TILE_BINS > bins ? bins - TILE_BINS : next;
        float totals[TILE_BINS] = {0};
        for (ptrdiff_t unit = 0; unit < units; unit += TILE_UNITS) {
            float sums[TILE_UNITS][TILE_BINS];
            UNROLLED for (int u = 0; u < TILE_UNITS; u++)
                UNROLLED for (int v = 0; v < TILE_BINS; v += LANES)
                    EACH_LANE sums[u][v + l] = biases[(unit + u) * bins + bin + v + l];
            for (ptrdiff_t p = 0; p < probes; p++) {
                const float *probed = maps + offsets[p] + bin, *weights = first + p * units + unit;
                EACH_LANE UNROLLED for (int u = 0; u < TILE_UNITS; u++)
                    UNROLLED for (int v = 0; v < TILE_BINS; v += LANES)
                        sums[u][v + l] += weights[u] * probed[v + l];
            }
            EACH_LANE UNROLLED for (int u = 0; u < TILE_UNITS; u++)
                UNROLLED for (int v = 0; v < TILE_BINS; v += LANES)
                    totals[v + l] += last[unit + u] * (sums[u][v + l] > 0 ? sums[u][v + l] : 0);
        }
        for (ptrdiff_t n = 0; n < TILE_BINS; n++)
            scores[bin + n] = totals[n];
    }
}
