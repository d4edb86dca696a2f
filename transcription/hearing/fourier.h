/* Magnitude spectra of LANES real signals at once, so that every operation is on a whole vector.

   A window of 2 * size samples is transformed as `size` complex points. That is done in place and
   depth first, so all but the first pass stay in the cache. `turns` has the cosine and sine of
   -pi * k / size for each k below 8 * size. */
#include <math.h>
#include <stddef.h>

#include "vectorising.h"

typedef struct {
    float re[LANES], im[LANES];
} Point;

static inline void turn_into(Point *point, ptrdiff_t l, float re, float im, float cosine, float sine)
{
    point->re[l] = re * cosine - im * sine;
    point->im[l] = re * sine + im * cosine;
}

/* Splits a transform of 4 * rest points into four of `rest` points, one after the other. They give
   the lines whose numbers leave 0, 1, 2 and 3 over. `step` is that of one line through `turns`. */
static inline void split_in_four(Point *points, ptrdiff_t rest, const float *turns, ptrdiff_t step)
{
    for (ptrdiff_t p = 0; p < rest; p++) {
        Point *a = points + p, *b = a + rest, *c = b + rest, *d = c + rest;
        const float *one = turns + p * step, *two = one + p * step, *three = two + p * step;
        const float turn[6] = {one[0], one[1], two[0], two[1], three[0], three[1]};
        EACH_LANE {
            const float even_re = a->re[l] + c->re[l], even_im = a->im[l] + c->im[l];
            const float odd_re = b->re[l] + d->re[l], odd_im = b->im[l] + d->im[l];
            const float less_re = a->re[l] - c->re[l], less_im = a->im[l] - c->im[l];
            const float side_re = b->im[l] - d->im[l], side_im = d->re[l] - b->re[l];
            a->re[l] = even_re + odd_re;
            a->im[l] = even_im + odd_im;
            turn_into(b, l, less_re + side_re, less_im + side_im, turn[0], turn[1]);
            turn_into(c, l, even_re - odd_re, even_im - odd_im, turn[2], turn[3]);
            turn_into(d, l, less_re - side_re, less_im - side_im, turn[4], turn[5]);
        }
    }
}

/* One lane of one line of the last transforms, which have `rest` points each. `place` has the first
   of those, and the line's step through `turns`. */
static inline void finish_line(const Point *points, const int *place, ptrdiff_t rest,
                               const float *turns, ptrdiff_t l, float *re, float *im)
{
    const Point *terms = points + place[0];
    *re = terms->re[l], *im = terms->im[l];
    UNROLLED for (ptrdiff_t p = 1; p < rest; p++) {
        const float cosine = turns[p * place[1]], sine = turns[p * place[1] + 1];
        *re = *re + terms[p].re[l] * cosine - terms[p].im[l] * sine;
        *im = *im + terms[p].re[l] * sine + terms[p].im[l] * cosine;
    }
}

typedef struct {
    ptrdiff_t size, rest; /* `size` is `rest`, which is 2 or 5, times a power of four */
    const float *taper, *turns;
    const int *places;  /* of each line, from 0 to `size`, for `finish_line` */
    const float *skirt; /* complex: what is taken from each line for a mean of 1 */
} Plan;

/* From the complex transform to the magnitudes of the real one, less `mean` times the skirt. */
static inline void unfold(const Plan *plan, const Point *restrict points, ptrdiff_t rest,
                          const float *restrict mean, ptrdiff_t lines, float *restrict magnitudes)
{
    const float *turns = plan->turns;
    for (ptrdiff_t k = 0; k < lines; k++) {
        const int *own = plan->places + 2 * k, *mirror = plan->places + 2 * (plan->size - k);
        const float cosine = turns[2 * k], sine = turns[2 * k + 1];
        const float leak_re = plan->skirt[2 * k], leak_im = plan->skirt[2 * k + 1];
        EACH_LANE {
            float own_re, own_im, mirror_re, mirror_im;
            finish_line(points, own, rest, turns, l, &own_re, &own_im);
            finish_line(points, mirror, rest, turns, l, &mirror_re, &mirror_im);
            const float odd_re = own_im + mirror_im, odd_im = mirror_re - own_re;
            float re = own_re + mirror_re + odd_re * cosine - odd_im * sine;
            float im = own_im - mirror_im + odd_re * sine + odd_im * cosine;
            re = 0.5f * re - mean[l] * leak_re;
            im = 0.5f * im - mean[l] * leak_im;
            magnitudes[k * LANES + l] = sqrtf(re * re + im * im);
        }
    }
}

/* The first `lines` magnitudes, (lines, LANES), of the tapered `samples`, (2 * size, LANES). Each
   signal's mean is taken out of its lowest lines. `points` is room for `size` of them. */
CLONED static void lane_magnitudes(const Plan *plan, const float *restrict samples, ptrdiff_t lines,
                                   Point *restrict points, float *restrict magnitudes)
{
    const ptrdiff_t size = plan->size, rest = plan->rest, quarter = size / 4;
    const float *restrict turns = plan->turns;
    float mean[LANES] = {0};
    for (ptrdiff_t n = 0; n < size; n++) {
        const float first = plan->taper[2 * n], second = plan->taper[2 * n + 1];
        EACH_LANE {
            points[n].re[l] = first * samples[2 * n * LANES + l];
            points[n].im[l] = second * samples[(2 * n + 1) * LANES + l];
        }
    }
    for (ptrdiff_t n = 0; n < 2 * size; n += 8)
        EACH_LANE mean[l] += samples[n * LANES + l] * (4.0f / size);

    split_in_four(points, quarter, turns, 4);
    for (Point *part = points; part < points + size; part += quarter)
        for (ptrdiff_t length = quarter, step = 16; length > rest; length /= 4, step *= 4)
            for (ptrdiff_t first = 0; first < quarter; first += length)
                split_in_four(part + first, length / 4, turns, step);

    if (rest == 2)
        unfold(plan, points, 2, mean, lines, magnitudes);
    else
        unfold(plan, points, 5, mean, lines, magnitudes);
}
