/* The loops over one row of a layer. */
#include "vectorising.h"

/* For each of `count` rows of `target`, `taps` rows of `values` side by side. Index -1 finds `fill`. */
CLONED_WIDE static void gather_rows(const float *restrict values, const float *restrict fill,
                               ptrdiff_t width, const ptrdiff_t *indices, const float *gains,
                               ptrdiff_t taps, float floor, float *restrict target,
                               ptrdiff_t stride, ptrdiff_t count)
{
    for (ptrdiff_t row = 0; row < count; row++)
        for (ptrdiff_t tap = 0; tap < taps; tap++) {
            const ptrdiff_t index = indices ? indices[row * taps + tap] : row;
            const float *from = index < 0 ? fill : values + index * width;
            const float gain = gains ? gains[row * taps + tap] : 1;
            float *to = target + row * stride + tap * width;
            if (width == 4) /* a message between keys, for which a loop would cost the most */
                for (ptrdiff_t n = 0; n < 4; n++)
                    to[n] = gain * (from[n] < floor ? floor : from[n]);
            else
                for (ptrdiff_t n = 0; n < width; n++)
                    to[n] = gain * (from[n] < floor ? floor : from[n]);
        }
}

CLONED_WIDE static void finish_rows(float *restrict sums, const float *restrict bias,
                               const float *restrict onto, float floor, ptrdiff_t width,
                               ptrdiff_t count)
{
    for (ptrdiff_t row = 0; row < count; row++, sums += width)
        for (ptrdiff_t n = 0; n < width; n++) {
            const float sum = sums[n] + bias[n] + (onto ? onto[row * width + n] : 0);
            sums[n] = sum < floor ? floor : sum;
        }
}

CLONED_WIDE static void mix_rows(const float *restrict values, const ptrdiff_t *senders,
                            const float *restrict table, const ptrdiff_t *entries, ptrdiff_t taps,
                            ptrdiff_t width, float *restrict sums, ptrdiff_t count)
{
    for (ptrdiff_t row = 0; row < count; row++, sums += width)
        for (ptrdiff_t tap = row * taps; tap < (row + 1) * taps; tap++)
            for (ptrdiff_t n = 0; n < width; n++)
                sums[n] += values[senders[tap] * width + n] * table[entries[tap] * width + n];
}
