/* One note of the query against a block of the tunes' notes. _align.pyx describes the rows. */
#include <math.h>
#include <stddef.h>

#include "vectorising.h"

#define MOST(a, b) ((a) > (b) ? (a) : (b))
#define LEAST(a, b) ((a) < (b) ? (a) : (b))

typedef struct {
    float one, two, rhythm, skipping; /* the query note's own */
    float opening;                    /* 1 if an alignment that starts here may get a reward */
    float narrowing, pitch_weight, rhythm_weight, gain, cap;
} SungNote;

/* `last` and `earlier` are the scores of the query's two notes before, from two columns back. */
CLONED static void scan_note(const SungNote note, const float *restrict tunes, ptrdiff_t stride,
                             ptrdiff_t size, const float *restrict last,
                             const float *restrict earlier, float *restrict now,
                             float *restrict top)
{
    const float *one = tunes, *two = one + stride, *rhythm = two + stride;
    const float *skipping = rhythm + stride, *starting = skipping + stride;
    for (ptrdiff_t j = 0; j < size; j++) {
        const float interval = note.narrowing * one[j];
        const float direct = note.pitch_weight * fabsf(interval - note.one);
        const float extra = note.pitch_weight * fabsf(interval - note.two);
        const float missed = note.pitch_weight * fabsf(note.narrowing * two[j] - note.one);
        const float timing = fabsf(rhythm[j] - note.rhythm);
        float score = last[j + 1] - LEAST(direct, note.cap) - note.rhythm_weight * LEAST(timing, 1);
        const float with_extra = earlier[j + 1] - LEAST(extra, note.cap) - note.skipping;
        const float with_missed = last[j] - LEAST(missed, note.cap) - skipping[j];
        score = MOST(score, with_extra);
        score = MOST(score, with_missed);
        /* A huge interval marks a tune's first note, so no path crosses tunes. */
        const float barrier = one[j] - 1000, fresh = note.opening * starting[j];
        score += note.gain - MOST(barrier, 0);
        score = MOST(score, fresh);
        const float best = top[j];
        now[j] = score;
        top[j] = MOST(best, score);
    }
}
