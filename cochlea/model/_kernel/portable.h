/* vector.h in standard C, for compilers without vector extensions. Each innermost loop runs over
   the lanes of one row with no branch in it, which is what their vectorisers look for. */

#include <math.h>
#include <string.h>

typedef float Floats[LANES];

#include "rows.h"

#define EACH_LANE for (int l = 0; l < LANES; l++)

/* Turns the ends of the sweeps into what each lane receives from those on one `side` of it. */
static inline void carry(float *restrict ends, Floats *restrict hops, int side)
{
    float padded[3 * LANES] = {0}, *carried = padded + LANES;
    memcpy(carried - side, ends, sizeof(Floats));
    carried[side > 0 ? -1 : LANES] = 0;
    for (int hop = 0; hop < HOPS; hop++) {
        EACH_LANE ends[l] = carried[l] + hops[hop][l] * carried[l + side * (1 << hop)];
        memcpy(carried, ends, sizeof(Floats));
    }
}

static void sweep_down(State *restrict state, Motion *restrict motions, float *restrict volts)
{
    const float *taps = state->taps;
    for (int row = ROWS - 1; row >= 0; row--) {
        Floats *around = state->amplified + REACH + row;
        Rung *rung = &state->rungs[row];
#define PAIR(away) taps[away] * (around[-away][l] + around[away][l])
        EACH_LANE motions[row].coupled[l] = around[0][l] + (PAIR(1) + PAIR(2) + PAIR(3) + PAIR(4)) +
                                            (PAIR(5) + PAIR(6) + PAIR(7) + PAIR(8));
        EACH_LANE {
            float own = rung->volts[l] + rung->carry_share[l] * state->thevenin_carry[l];
            rung->volts[l] = volts[l] = rung->divider[l] * volts[l] + own;
        }
    }
}

static void sweep_up(State *restrict state, Motion *restrict motions,
                     const float *restrict top_volts)
{
    Floats thevenin = {0}, volts[ROWS + 1];
    for (int row = 0; row < ROWS; row++) {
        const Rung *rung = &state->rungs[row];
        EACH_LANE volts[row][l] = rung->volts[l] + rung->falling_product[l] * top_volts[l];
    }
    EACH_LANE volts[ROWS][l] = top_volts[l];
    for (int row = 0; row < ROWS; row++) {
        Rung *rung = &state->rungs[row];
        EACH_LANE {
            float arriving = 2 * (volts[row][l] - volts[row + 1][l]) - rung->reflected[l];
            float basilar =
                rung->wave_gain[l] * arriving + rung->coupling_gain[l] * motions[row].coupled[l];
            float entering = 2 * basilar - arriving;
            float reflected = entering + rung->allpass[l] - rung->one_minus_cosine[l] * entering;
            rung->allpass[l] -= rung->one_minus_cosine[l] * (entering + reflected);
            rung->reflected[l] = reflected;
            motions[row].basilar[l] = basilar;
            rung->capacitor[l] = 2 * volts[row + 1][l] - rung->capacitor[l];
            rung->volts[l] = thevenin[l] - rung->divider[l] * (thevenin[l] - reflected);
            thevenin[l] = rung->branch_share[l] * (thevenin[l] - reflected) +
                          rung->capacitor_share[l] * rung->capacitor[l];
        }
    }
    memcpy(state->thevenin_carry, thevenin, sizeof(Floats));
    carry(state->thevenin_carry, state->rising_hops, -1);
    state->ladder_volts = thevenin[LANES - 1] + state->top_product * state->thevenin_carry[LANES - 1];
}

static void amplify(State *restrict state, const Motion *restrict motions)
{
    const float linear_term = (float)state->circuit.amplifier.linear_term;
    const float square_term = (float)state->circuit.amplifier.square_term;
    Floats *amplified = state->amplified + REACH;
    for (int row = 0; row < ROWS; row++)
        EACH_LANE {
            float basilar = motions[row].basilar[l], size = fabsf(basilar);
            amplified[row][l] = 2 * basilar / sqrtf(1 + size * (linear_term + square_term * size));
        }
    for (int row = 0; row < REACH; row++) {
        memcpy(amplified[row - REACH] + 1, amplified[ROWS - REACH + row], sizeof(float[LANES - 1]));
        memcpy(amplified[ROWS + row], amplified[row] + 1, sizeof(float[LANES - 1]));
    }
}

static inline void second_stage(Receptor *restrict own, const Motion *restrict motion,
                                float *restrict basilar, float *restrict drive)
{
    EACH_LANE {
        float band = own->band_gain[l] * (own->band[l] - own->low[l]) +
                     (own->coupled_gain[l] * motion->coupled[l] -
                      own->basilar_gain[l] * motion->basilar[l]);
        own->band[l] = 2 * band - own->band[l];
        own->low[l] += own->low_gain[l] * band;
        basilar[l] = motion->basilar[l];
        drive[l] = motion->basilar[l] + band;
    }
}

static inline void transduce(Receptor *restrict own, const Transducer cell,
                             const float *restrict drive, float *restrict cleft_out)
{
    EACH_LANE {
        float free = own->free[l], cleft = own->cleft[l], store = own->store[l];
        float half = 0.5f * (drive[l] * own->inner_strength[l] + cell.offset_volts);
        float open = half + fabsf(half); /* the positive part, without a branch */
        float share = (open - cell.offset_volts) / (open + cell.half_volts);
        float released =
            share * (cell.resting_opening + cell.opening * free) + cell.resting_release * free;
        own->free[l] = cell.free_kept * free + (store - released);
        own->store[l] = cell.store_kept * store + cell.returning * cleft;
        cleft_out[l] = own->cleft[l] = cell.cleft_kept * cleft + released;
    }
}

static void advance(void *memory, const double *pascals, int count, const Tap *taps)
{
    State *state = memory;
    const MiddleEar ear = state->circuit.middle_ear;
    const double ladder_ohms = state->circuit.sections[NODES - 1].node_ohms;
    Motion *motions = state->motions[0];
    for (int t = 0; t < count; t++) {
        float base_volts = (float)middle_ear_step(&ear, &state->middle_ear, pascals[t],
                                                  state->ladder_volts, ladder_ohms);
        Floats top_volts = {0};
        sweep_down(state, motions, top_volts);
        carry(top_volts, state->falling_hops, 1);
        EACH_LANE top_volts[l] += state->base_carry[l] * base_volts;
        sweep_up(state, motions, top_volts);
        amplify(state, motions);
        for (int index = 0; index < state->receptor_count; index++) {
            Receptor *receptor = &state->receptors[index];
            float *drive = sample_at(&taps[DRIVE], t) + index * LANES;
            second_stage(receptor, &motions[state->receptor_rows[index]],
                         sample_at(&taps[BASILAR], t) + index * LANES, drive);
            if (state->circuit.has_meddis_cell)
                transduce(receptor, state->transducer, drive,
                          sample_at(&taps[CLEFT], t) + index * LANES);
        }
        *sample_at(&taps[CANAL], t) = (float)state->middle_ear.amperes;
    }
}

static inline void add_scaled(float *restrict sums, const float *restrict row, float weight,
                              int width)
{
    for (int column = 0; column < width; column++)
        sums[column] += weight * row[column];
}

static void mix(float **frames, const float *samples, const float *weights, int count, int stride,
                int width)
{
    for (int k = 0; k < MIXED; k++)
        for (int t = 0; t < count; t++)
            add_scaled(frames[k], samples + t * stride, weights[t * MIXED + k], width);
}

static const Kernel portable_kernel = {
    "portable", sizeof(State), OWN(prepare), advance, OWN(inhibit), innervate_anywhere, mix,
};
