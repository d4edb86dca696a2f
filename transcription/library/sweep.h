/* Aligns a query with LANES stretches of notes at once, while following its key and tempo. */
#include <math.h>
#include <stddef.h>

#include "vectorising.h"

#define REACH 3 /* the most notes that one step of an alignment may advance */
#define STEPS 6
#define NEVER -1e9f

static const int QUERY_STEPS[STEPS] = {1, 2, 1, 2, 3, 1}, TUNE_STEPS[STEPS] = {1, 1, 2, 2, 1, 3};

typedef struct { /* see singers.py */
    float narrowing, gain, in_tune, pitch_cap, octave, key_following;
    float rhythm, rhythm_cap, pace_memory;
} Costs;

/* Entry k of an array is for a step from k + 1 notes before: the logarithm of the time since then,
   the cost of the notes between, and the cost of a semitone of error. */
typedef struct {
    float pitch, weight, spans[REACH], skipped[REACH], strictness[REACH];
} Sung;

typedef struct {
    float pitch[LANES], starting[LANES], spans[REACH][LANES], skipped[REACH][LANES];
} Written;

/* shift: semitones from tune to query. pace: the running mean of the log ratio of their gaps.
   paced: the total weight of the gaps in that mean. */
typedef struct {
    float score[LANES], shift[LANES], pace[LANES], paced[LANES];
} Paths;

static inline float smaller(float a, float b) { return a < b ? a : b; }
static inline float larger(float a, float b) { return a > b ? a : b; }

/* `room` holds (REACH + 1) * (REACH + notes) Paths. `best` gets the score that ends at each note. If
   `steps` is given, it gets each cell's step, or STEPS where a path starts, and `ends` the note of
   the query at which `best` ends. */
static inline void sweep_lanes(const Costs costs, const Sung *restrict sung, ptrdiff_t notes,
                               const Written *restrict written, ptrdiff_t count, Paths *room,
                               float *restrict best, float *restrict steps, float *restrict ends)
{
    const ptrdiff_t height = REACH + notes;
    for (ptrdiff_t n = 0; n < (REACH + 1) * height; n++)
        EACH_LANE {
            room[n].score[l] = NEVER;
            room[n].shift[l] = room[n].pace[l] = room[n].paced[l] = 0;
        }
    for (ptrdiff_t j = 0; j < count; j++) {
        Paths *columns[REACH + 1];
        for (ptrdiff_t back = 0; back <= REACH; back++)
            columns[back] = room + (j + REACH + 1 - back) % (REACH + 1) * height + REACH;
        const Written *note = written + j;
        float top[LANES] = {0}, top_end[LANES] = {0};
        for (ptrdiff_t i = 0; i < notes; i++) {
            const Sung own = sung[i];
            const float opening = i < 2, here = (float)i;
            Paths *cell = columns[0] + i;
            EACH_LANE {
                const float apart = own.pitch - costs.narrowing * note->pitch[l];
                float score = opening * note->starting[l], taken = STEPS;
                float shift = apart, pace = 0, paced = 0, latest = 0;
                UNROLLED for (int step = 0; step < STEPS; step++) {
                    const int a = QUERY_STEPS[step] - 1, b = TUNE_STEPS[step] - 1;
                    const Paths *before = columns[b + 1] + i - a - 1;
                    const float old_shift = before->shift[l], old_pace = before->pace[l];
                    const float old_paced = before->paced[l], ratio = own.spans[a] - note->spans[b][l];
                    const float off = fabsf(apart - old_shift);
                    const float error = own.strictness[a] * smaller(off, fabsf(off - 12) + costs.octave);
                    const float timing = fabsf(ratio - old_pace) * smaller(old_paced, 1);
                    const float reached =
                        before->score[l] - own.skipped[a] - note->skipped[b][l] +
                        own.weight * (costs.gain - smaller(larger(error, costs.in_tune), costs.pitch_cap)) -
                        costs.rhythm * smaller(timing, costs.rhythm_cap);
                    const int is_better = reached > score;
                    score = larger(reached, score);
                    shift = is_better ? old_shift : shift;
                    pace = is_better ? old_pace : pace;
                    paced = is_better ? old_paced : paced;
                    latest = is_better ? ratio : latest;
                    taken = is_better ? step : taken;
                }
                const float moved = taken < STEPS, error = apart - shift;
                const float folded = error - (error > 9 ? 12 : 0) + (error < -9 ? 12 : 0);
                paced = costs.pace_memory * paced + 1;
                cell->score[l] = score;
                cell->shift[l] = shift + costs.key_following *
                                             smaller(larger(folded, -costs.pitch_cap), costs.pitch_cap);
                cell->pace[l] = pace + (latest - pace) / paced;
                cell->paced[l] = moved * paced;
                top_end[l] = moved * score > top[l] ? here : top_end[l];
                top[l] = larger(moved * score, top[l]);
                if (steps)
                    steps[(j * notes + i) * LANES + l] = taken;
            }
        }
        EACH_LANE best[j * LANES + l] = top[l];
        if (steps)
            EACH_LANE ends[j * LANES + l] = top_end[l];
    }
}

CLONED static void sweep_scores(const Costs costs, const Sung *sung, ptrdiff_t notes,
                                const Written *written, ptrdiff_t count, Paths *room, float *best)
{
    sweep_lanes(costs, sung, notes, written, count, room, best, NULL, NULL);
}

CLONED static void sweep_steps(const Costs costs, const Sung *sung, ptrdiff_t notes,
                               const Written *written, ptrdiff_t count, Paths *room, float *best,
                               float *steps, float *ends)
{
    if (steps) /* known here, so that the loop needs no test */
        sweep_lanes(costs, sung, notes, written, count, room, best, steps, ends);
}
