/* Which samples of each column are maxima, as a bit for each. */
#include <stdint.h>

#include "vectorising.h"

#define TICK 16 /* samples that are marked and summed at once */

/* `rows` starts two samples before the tick. Bit t is for the sample before the tick's t-th, since
   a maximum shows only once the signal has fallen again. It has to lie above rest, which is 0. */
CLONED_WIDE static void mark_maxima(const float *restrict rows, ptrdiff_t width,
                               uint16_t *restrict marks, float *restrict sums)
{
    for (ptrdiff_t n = 0; n < width; n++) {
        float before = rows[n], here = rows[width + n], sum = 0;
        uint32_t bits = 0;
        UNROLLED for (int t = 0; t < TICK; t++) {
            const float after = rows[(t + 2) * width + n];
            bits |= -(uint32_t)((here > before) & (here > 0) & (here >= after)) & 1u << t;
            sum += after;
            before = here, here = after;
        }
        marks[n] = (uint16_t)bits, sums[n] = sum;
    }
}

/* The place of the lowest bit that is set; `marks` must not be 0. */
static inline int lowest_mark(uint64_t marks)
{
#ifdef __GNUC__
    return __builtin_ctzll(marks);
#else
    int place = 0;
    for (; !(marks & 1); marks >>= 1)
        place++;
    return place;
#endif
}
