/* Which sections have a maximum at one sample, as a bit for each. */
#include <stdint.h>

#if defined(__SSE2__) || defined(_M_X64)
#define HAS_SSE2
#include <emmintrin.h>
#endif

/* For up to 64 sections. It also adds the latest sample, less `rest`, to `sums`. */
static inline uint64_t mark_maxima(const float *before, const float *here, const float *after,
                                   float *sums, float rest, int count)
{
    uint64_t marks = 0;
    int n = 0;
#ifdef HAS_SSE2
    const __m128 resting = _mm_set1_ps(rest);
    for (; n + 4 <= count; n += 4) {
        __m128 now = _mm_loadu_ps(here + n), next = _mm_loadu_ps(after + n);
        __m128 rose = _mm_cmpgt_ps(now, _mm_max_ps(_mm_loadu_ps(before + n), resting));
        marks |= (uint64_t)_mm_movemask_ps(_mm_and_ps(rose, _mm_cmpge_ps(now, next))) << n;
        _mm_storeu_ps(sums + n, _mm_add_ps(_mm_loadu_ps(sums + n), _mm_sub_ps(next, resting)));
    }
#endif
    for (; n < count; n++) {
        marks |= (uint64_t)((here[n] > before[n]) & (here[n] >= after[n]) & (here[n] > rest)) << n;
        sums[n] += after[n] - rest;
    }
    return marks;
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
