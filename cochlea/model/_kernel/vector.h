/* The float32 vector kernel, included once per instruction set with ISA, LANES, TARGET, LARGER,
   SMALLER and optionally ROUGH_RSQRT defined. plain.pyx has the same circuit in readable form. */

#define QUOTE(word) #word
#define TEXT(word) QUOTE(word)
#define INLINE static inline __attribute__((always_inline)) TARGET
#define Floats OWN(Floats)
#define Ints OWN(Ints)
#define BLOCK 4 /* rows whose coupling sums share their loads */

typedef float Floats __attribute__((vector_size(4 * LANES), may_alias));
typedef int Ints __attribute__((vector_size(4 * LANES)));

#include "nerve_steps.h"
#include "rows.h"

INLINE Floats OWN(absolute)(Floats x) { return (Floats)((Ints)x & 0x7fffffff); }

/* 2 / sqrt(x); the callers' coefficients absorb the 2 that Newton's step leaves. */
INLINE Floats OWN(twice_rsqrt)(Floats x)
{
#ifdef ROUGH_RSQRT
    Floats rough = ROUGH_RSQRT(x);
    return rough * (3 - x * rough * rough);
#else
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = 2 / __builtin_sqrtf(x[lane]);
    return x;
#endif
}

/* Lane l of the result is lane l + step of x, or zero beyond either end. */
INLINE Floats OWN(shift)(Floats x, int step)
{
    Floats zero = {0};
#ifdef __clang__
    for (int lane = 0; lane < LANES; lane++)
        zero[lane] = lane + step >= 0 && lane + step < LANES ? x[lane + step] : 0;
    return zero;
#else
    Ints source = {0};
#pragma GCC unroll 16
    for (int lane = 0; lane < LANES; lane++)
        source[lane] = lane + step < 0 ? LANES : lane + step;
    return __builtin_shuffle(x, zero, source);
#endif
}

/* What each lane receives from the ends of the sweeps on one `side` of it, which is 1 or -1. */
INLINE Floats OWN(carry)(const Floats *hops, Floats ends, int side)
{
    Floats carried = OWN(shift)(ends, side);
#pragma GCC unroll 4
    for (int hop = 0; hop < HOPS; hop++)
        carried += hops[hop] * OWN(shift)(carried, side * (1 << hop));
    return carried;
}

/* Sweeps all lanes from base to apex. The coupling sums are interleaved to hide its latency.
   Returns the voltage that each lane hands to the next one down. */
INLINE Floats OWN(sweep_down)(State *restrict state, Motion *restrict motions)
{
    const Floats thevenin_carry = state->thevenin_carry;
    Floats volts = {0};
    for (ptrdiff_t first = ROWS - BLOCK; first >= 0; first -= BLOCK) {
        const Floats *amplified = state->amplified + REACH + first;
        Floats sums[BLOCK];
#pragma GCC unroll 4
        for (int row = 0; row < BLOCK; row++)
            sums[row] = amplified[row];
#pragma GCC unroll 8
        for (int away = 1; away <= REACH; away++)
#pragma GCC unroll 4
            for (int row = 0; row < BLOCK; row++)
                sums[row] += state->taps[away] * (amplified[row - away] + amplified[row + away]);
#pragma GCC unroll 4
        for (int row = BLOCK - 1; row >= 0; row--) {
            Rung *rung = &state->rungs[first + row];
            volts = rung->divider * volts + (rung->volts + rung->carry_share * thevenin_carry);
            rung->volts = volts;
            motions[first + row].coupled = sums[row];
        }
    }
    return volts;
}

/* Advances one row's resonators, between the voltages at their two ends. Returns the next sample's
   `thevenin` for the row above. */
INLINE Floats OWN(resonate)(Rung *restrict rung, Motion *restrict motion, Floats below,
                            Floats above, Floats thevenin)
{
    const Floats arriving = 2 * (below - above) - rung->reflected, turn = rung->one_minus_cosine;
    const Floats basilar = rung->wave_gain * arriving + rung->coupling_gain * motion->coupled;
    const Floats entering = 2 * basilar - arriving, allpass = rung->allpass - turn * entering;
    const Floats reflected = entering + allpass, capacitor = 2 * above - rung->capacitor;
    const Floats across = thevenin - reflected;
    rung->allpass = allpass - turn * reflected;
    rung->reflected = reflected;
    rung->capacitor = capacitor;
    rung->volts = thevenin - rung->divider * across;
    motion->basilar = basilar;
    return rung->branch_share * across + rung->capacitor_share * capacitor;
}

/* Advances the resonators, and in the same pass makes the next sample's sweep from apex to base. */
INLINE void OWN(sweep_up)(State *restrict state, Motion *restrict motions, Floats top_volts)
{
    Rung *rungs = state->rungs;
    Floats thevenin = {0}, below = rungs[0].volts + rungs[0].falling_product * top_volts;
#pragma GCC unroll 32
    for (ptrdiff_t row = 0; row < ROWS; row++) {
        Floats above = top_volts;
        if (row < ROWS - 1)
            above = rungs[row + 1].volts + rungs[row + 1].falling_product * top_volts;
        thevenin = OWN(resonate)(&rungs[row], &motions[row], below, above, thevenin);
        below = above;
    }
    state->thevenin_carry = OWN(carry)(state->rising_hops, thevenin, -1);
    state->ladder_volts = (thevenin + state->top_product * state->thevenin_carry)[LANES - 1];
}

/* The outer hair cells, with the rows of the neighbouring lanes beyond both ends. */
INLINE void OWN(amplify)(State *restrict state, const Motion *restrict motions, float linear_term,
                         float square_term)
{
    Floats *amplified = state->amplified + REACH;
#pragma GCC unroll 32
    for (ptrdiff_t row = 0; row < ROWS; row++) {
        const Floats basilar = motions[row].basilar, size = OWN(absolute)(basilar);
        const Floats own = basilar * OWN(twice_rsqrt)(1 + size * (linear_term + square_term * size));
        amplified[row] = own;
        if (row < REACH)
            amplified[ROWS + row] = OWN(shift)(own, 1);
        if (row >= ROWS - REACH)
            amplified[row - ROWS] = OWN(shift)(own, -1);
    }
}

/* Advances one row's second stages and hair cells through a run of `count` samples. */
INLINE void OWN(receive)(State *restrict state, ptrdiff_t index, const Tap *taps, int first,
                         int count, int has_cell, int keeps_drive)
{
    const Transducer cell = state->transducer;
    const float open_volts = cell.offset_volts + cell.half_volts;
    const Floats shut = (Floats){0} - cell.offset_volts;
    const Receptor own = state->receptors[index];
    const Motion *motion = &state->motions[0][state->receptor_rows[index]];
    const ptrdiff_t drive_stride = taps[DRIVE].stride, cleft_stride = taps[CLEFT].stride;
    float *drives = sample_at(&taps[DRIVE], first) + index * LANES;
    float *clefts = sample_at(&taps[CLEFT], first) + index * LANES;
    Floats shares[RUN];
    Floats band = own.band, low = own.low, free = own.free, cleft = own.cleft, store = own.store;
    for (ptrdiff_t t = 0; t < count; t++, motion += ROWS + 1) {
        const Floats fed = own.coupled_gain * motion->coupled - own.basilar_gain * motion->basilar;
        const Floats passed = own.band_gain * (band - low) + fed, drive = motion->basilar + passed;
        band = 2 * passed - band;
        low += own.low_gain * passed;
        if (keeps_drive)
            *(Floats *)(drives + t * drive_stride) = drive;
        if (!has_cell)
            continue;
        const Floats volts = LARGER(drive * own.inner_strength, shut);
        shares[t] = volts / (volts + open_volts);
    }
    /* In one loop, the CPU would stall on the long chain of steps. */
    for (ptrdiff_t t = 0; t < count * has_cell; t++) {
        const Floats released =
            shares[t] * (cell.resting_opening + cell.opening * free) + cell.resting_release * free;
        free = (cell.free_kept * free + store) - released;
        store = cell.store_kept * store + cell.returning * cleft;
        *(Floats *)(clefts + t * cleft_stride) = cleft = cell.cleft_kept * cleft + released;
    }
    Receptor *kept = &state->receptors[index];
    kept->band = band, kept->low = low, kept->free = free, kept->cleft = cleft, kept->store = store;
}

static TARGET void OWN(advance)(void *memory, const double *pascals, int count, const Tap *taps)
{
    State *restrict state = memory;
    const MiddleEar ear = state->circuit.middle_ear; /* a copy, so its divisions leave the loop */
    const double ladder_ohms = state->circuit.sections[NODES - 1].node_ohms;
    const float linear_term = state->circuit.amplifier.linear_term;
    const float square_term = state->circuit.amplifier.square_term;
    for (int first = 0; first < count; first += RUN) {
        const int run = count - first < RUN ? count - first : RUN;
        for (int t = 0; t < run; t++) {
            Motion *motions = state->motions[t];
            const float base_volts = middle_ear_step(&ear, &state->middle_ear, pascals[first + t],
                                                     state->ladder_volts, ladder_ohms);
            const Floats handed = OWN(carry)(state->falling_hops, OWN(sweep_down)(state, motions), 1);
            OWN(sweep_up)(state, motions, handed + state->base_carry * base_volts);
            OWN(amplify)(state, motions, linear_term, square_term);
            *sample_at(&taps[CANAL], first + t) = state->middle_ear.amperes;
        }
        for (ptrdiff_t index = 0; index < state->receptor_count; index++) {
            if (!state->circuit.has_meddis_cell)
                OWN(receive)(state, index, taps, first, run, 0, 1);
            else if (taps[DRIVE].stride)
                OWN(receive)(state, index, taps, first, run, 1, 1);
            else
                OWN(receive)(state, index, taps, first, run, 1, 0);
            for (int t = 0; t < run && taps[BASILAR].stride; t++)
                ((Floats *)sample_at(&taps[BASILAR], first + t))[index] =
                    state->motions[t][state->receptor_rows[index]].basilar;
        }
    }
}

static TARGET void OWN(mix)(float **frames, const float *samples, const float *weights,
                            int count, int stride, int width)
{
    float *const open[MIXED] = {frames[0], frames[1], frames[2], frames[3]};
    for (ptrdiff_t column = 0; column < width; column += LANES) {
        Floats sums[MIXED];
        for (int k = 0; k < MIXED; k++)
            sums[k] = *(Floats *)(open[k] + column);
        for (ptrdiff_t t = 0; t < count; t++)
            for (int k = 0; k < MIXED; k++)
                sums[k] += weights[t * MIXED + k] * *(Floats *)(samples + t * stride + column);
        for (int k = 0; k < MIXED; k++)
            *(Floats *)(open[k] + column) = sums[k];
    }
}

static const Kernel OWN(kernel) = {
    TEXT(ISA), sizeof(State), OWN(prepare), OWN(advance), OWN(inhibit), OWN(innervate), OWN(mix),
};

#undef ISA
#undef LANES
#undef TARGET
#undef ROUGH_RSQRT
#undef LARGER
#undef SMALLER
