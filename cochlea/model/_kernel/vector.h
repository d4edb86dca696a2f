/* The float32 vector kernel, included once per instruction set with ISA, LANES, TARGET and
   optionally ROUGH_RSQRT defined. plain.pyx has the same circuit in readable form.

   Each lane holds ROWS consecutive nodes, so node n is lane n / ROWS of row n % ROWS. The two
   sweeps of a sample are first-order recurrences: all lanes sweep at once from a zero carry,
   and the true carries are added afterwards through precomputed running products.

   Filters keep 1 - cos rather than cos, and hair cells their departure from rest, because
   float32 cannot otherwise tell the apical sections from DC or hold the resting state. */

#define ROWS (PADDED_NODES / LANES)
#define JOIN(name, isa) name##_##isa
#define EXPAND(name, isa) JOIN(name, isa)
#define OWN(name) EXPAND(name, ISA)
#define QUOTE(word) #word
#define TEXT(word) QUOTE(word)
#define INLINE static inline __attribute__((always_inline)) TARGET
#define Floats OWN(Floats)
#define Ints OWN(Ints)
#define Rung OWN(Rung)
#define Receptor OWN(Receptor)
#define State OWN(State)
#define BLOCK 4 /* rows whose coupling sums share their loads */

typedef float Floats __attribute__((vector_size(4 * LANES), may_alias));
typedef int Ints __attribute__((vector_size(4 * LANES)));

typedef struct { /* one row of the ladder */
    Floats branch_share, capacitor_share, divider, rising_product, falling_product;
    Floats wave_gain, coupling_gain, one_minus_cosine;
    Floats reflected, allpass, capacitor;
    Floats thevenin, apical_volts, coupled, basilar;
} Rung;

typedef struct { /* second stage and hair cells of one row that has a wanted section */
    Floats coupled_gain, basilar_gain, band_gain, low_gain;
    Floats band, low, free, cleft, store;
} Receptor;

typedef struct {
    Rung rungs[ROWS];
    Floats amplified[REACH + ROWS + REACH];
    Floats rising_carry[LANES], falling_carry[LANES], base_carry, thevenin_carry;
    Receptor receptors[ROWS];
    int receptor_rows[ROWS], receptor_count;
    float taps[REACH + 1];
    double ladder_volts;
    MiddleEarWaves middle_ear;
    Circuit circuit;
} State;

INLINE Floats OWN(absolute)(Floats x) { return (Floats)((Ints)x & 0x7fffffff); }
INLINE Floats OWN(positive_part)(Floats x) { return (Floats)((Ints)x & (x > 0)); }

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

/* What each lane receives from the ends of all the other lanes' sweeps. */
INLINE Floats OWN(carry)(const Floats *weights, Floats ends)
{
    Floats even = weights[0] * ends[0], odd = weights[1] * ends[1];
#pragma GCC unroll 8
    for (int lane = 2; lane < LANES; lane += 2) {
        even += weights[lane] * ends[lane];
        odd += weights[lane + 1] * ends[lane + 1];
    }
    return even + odd;
}

/* Sweeps all lanes from base to apex. The coupling sums are interleaved to hide its latency.
   Returns the voltage that each lane hands to the next one down. */
INLINE Floats OWN(sweep_down)(State *restrict state)
{
    Floats volts = {0};
    for (int first = ROWS - BLOCK; first >= 0; first -= BLOCK) {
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
            Floats apical = rung->thevenin + rung->rising_product * state->thevenin_carry;
            volts = rung->divider * volts + (apical + rung->divider * (rung->reflected - apical));
            rung->apical_volts = volts;
            rung->coupled = sums[row];
        }
    }
    return volts;
}

/* Advances the resonators and outer hair cells, and in the same pass makes the next sample's
   sweep from apex to base. */
INLINE void OWN(sweep_up)(State *restrict state, Floats top_volts)
{
    const float linear_term = state->circuit.amplifier.linear_term;
    const float square_term = state->circuit.amplifier.square_term;
    Floats *amplified = state->amplified + REACH;
    Floats thevenin = {0};
    Floats below = state->rungs[0].apical_volts + state->rungs[0].falling_product * top_volts;
    for (int row = 0; row < ROWS; row++) {
        Rung *rung = &state->rungs[row];
        Floats volts = top_volts;
        if (row < ROWS - 1)
            volts = rung[1].apical_volts + rung[1].falling_product * top_volts;
        Floats arriving = 2 * (below - volts) - rung->reflected;
        Floats basilar = rung->wave_gain * arriving + rung->coupling_gain * rung->coupled;
        Floats entering = 2 * basilar - arriving;
        Floats reflected = entering + rung->allpass - rung->one_minus_cosine * entering;
        rung->allpass -= rung->one_minus_cosine * (entering + reflected);
        rung->reflected = reflected;
        rung->basilar = basilar;
        rung->capacitor = 2 * volts - rung->capacitor;
        rung->thevenin = thevenin;
        thevenin = rung->branch_share * thevenin +
                   (rung->capacitor_share * rung->capacitor - rung->branch_share * reflected);
        below = volts;
    }
    state->thevenin_carry = OWN(carry)(state->rising_carry, thevenin);
    const Rung *last = &state->rungs[ROWS - 1];
    state->ladder_volts = (thevenin + last->branch_share * last->rising_product *
                                          state->thevenin_carry)[LANES - 1];

    for (int row = 0; row < ROWS; row++) {
        Floats basilar = state->rungs[row].basilar, size = OWN(absolute)(basilar);
        amplified[row] = basilar * OWN(twice_rsqrt)(1 + size * (linear_term + square_term * size));
    }
    for (int row = 0; row < REACH; row++) {
        amplified[row - REACH] = OWN(shift)(amplified[ROWS - REACH + row], -1);
        amplified[ROWS + row] = OWN(shift)(amplified[row], 1);
    }
}

INLINE void OWN(transduce)(State *restrict state, Floats *basilar_out, Floats *drive_out,
                           Floats *cleft_out)
{
    const HairCell *cell = &state->circuit.hair_cell;
    const double at_rest = cell->offset + cell->half_saturation;
    const double resting_permeability = cell->permeability * cell->offset / at_rest;
    const float offset_volts = cell->offset / cell->units_per_volt;
    const float half_volts = cell->half_saturation / cell->units_per_volt;
    const float opening = cell->permeability * cell->half_saturation / at_rest;
    const float resting_opening = opening * cell->resting_free;
    const float resting_release = resting_permeability;
    const float free_kept = 1 - cell->replenishment, store_kept = 1 - cell->reprocessing;
    const float cleft_kept = 1 - cell->loss - cell->reuptake;
    const float returning = cell->reuptake * cell->reprocessing; /* `store` holds the outflow */

    for (int index = 0; index < state->receptor_count; index++) {
        Receptor *receptor = &state->receptors[index];
        const Rung *rung = &state->rungs[state->receptor_rows[index]];
        Floats basilar = rung->basilar;
        Floats band = receptor->band_gain * (receptor->band - receptor->low) +
                      (receptor->coupled_gain * rung->coupled - receptor->basilar_gain * basilar);
        receptor->band = 2 * band - receptor->band;
        receptor->low += receptor->low_gain * band;
        basilar_out[index] = basilar;
        drive_out[index] = basilar + band;
    }
    for (int index = 0; index < state->receptor_count; index++) {
        Receptor *receptor = &state->receptors[index];
        Floats free = receptor->free, cleft = receptor->cleft, store = receptor->store;
        Floats open = OWN(positive_part)(drive_out[index] + offset_volts);
        Floats share = (open - offset_volts) / (open + half_volts);
        Floats released = share * (resting_opening + opening * free) + resting_release * free;
        receptor->free = free_kept * free + (store - released);
        receptor->store = store_kept * store + returning * cleft;
        cleft_out[index] = receptor->cleft = cleft_kept * cleft + released;
    }
}

static TARGET void OWN(advance)(void *memory, const double *pascals, int count, const Tap *taps)
{
    State *restrict state = memory;
    for (int t = 0; t < count; t++) {
        float base_volts =
            middle_ear_step(&state->circuit, &state->middle_ear, pascals[t], state->ladder_volts);
        Floats handed_down = OWN(sweep_down)(state);
        OWN(sweep_up)(state, OWN(carry)(state->falling_carry, handed_down) +
                                 state->base_carry * base_volts);
        OWN(transduce)(state, (Floats *)(taps[0].samples + t * taps[0].stride),
                       (Floats *)(taps[1].samples + t * taps[1].stride),
                       (Floats *)(taps[2].samples + t * taps[2].stride));
    }
}

static TARGET void OWN(mix)(float **frames, const float *samples, const float *weights,
                            int count, int width)
{
    for (int column = 0; column < width; column += LANES) {
        Floats sums[MIXED];
        for (int k = 0; k < MIXED; k++)
            sums[k] = *(Floats *)(frames[k] + column);
        for (int t = 0; t < count; t++)
            for (int k = 0; k < MIXED; k++)
                sums[k] += weights[t * MIXED + k] * *(const Floats *)(samples + t * width + column);
        for (int k = 0; k < MIXED; k++)
            *(Floats *)(frames[k] + column) = sums[k];
    }
}

static TARGET void OWN(prepare_rung)(Rung *rung, int lane, const Circuit *circuit, int node)
{
    /* Without a resonator a node passes both sweeps on, and absorbs what it is sent. */
    rung->branch_share[lane] = rung->divider[lane] = node > 0;
    rung->wave_gain[lane] = 0.5f;
    if (node >= NODES)
        return;
    const Section *section = &circuit->sections[node];
    rung->capacitor_share[lane] = section->node_ohms * section->node_capacitor_siemens;
    if (node == 0) {
        rung->divider[lane] = 1;
        return;
    }
    double branch_ohms = section[-1].node_ohms + section->port_ohms;
    double wave_gain =
        1 / (1 + section->port_ohms * (section->loss_siemens + section->coupling_load_siemens));
    rung->branch_share[lane] = section->node_ohms / branch_ohms;
    rung->divider[lane] = section[-1].node_ohms / branch_ohms;
    rung->wave_gain[lane] = wave_gain;
    rung->coupling_gain[lane] =
        wave_gain * section->port_ohms * section->coupling_siemens * circuit->amplifier.gain / 2;
    rung->one_minus_cosine[lane] = 1 - section->resonance_cosine;
}

static TARGET void OWN(prepare_carries)(State *state)
{
    double rising[LANES], falling[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        rising[lane] = falling[lane] = 1;
        for (int row = 0; row < ROWS; row++) {
            Rung *up = &state->rungs[row], *down = &state->rungs[ROWS - 1 - row];
            up->rising_product[lane] = rising[lane];
            rising[lane] *= up->branch_share[lane];
            down->falling_product[lane] = falling[lane] *= down->divider[lane];
        }
    }
    for (int from = 0; from <= LANES; from++) {
        Floats *downwards = from < LANES ? &state->falling_carry[from] : &state->base_carry;
        double product = 1;
        for (int to = from + 1; to < LANES; product *= rising[to++])
            state->rising_carry[from][to] = product;
        product = 1;
        for (int to = from - 1; to >= 0; product *= falling[to--])
            (*downwards)[to] = product;
    }
}

static TARGET void OWN(prepare_receptor)(Receptor *receptor, int lane, const Circuit *circuit,
                                         int node)
{
    const Section *section = &circuit->sections[node];
    double tangent = section->second_stage_tangent, damping = 1 / section->quality;
    double band_gain = 1 / (1 + tangent * (tangent + damping));
    double ohms = band_gain * tangent * damping * circuit->amplifier.second_stage_gain /
                  section->loss_siemens;
    receptor->coupled_gain[lane] = ohms * section->coupling_siemens * circuit->amplifier.gain / 2;
    receptor->basilar_gain[lane] = ohms * section->coupling_load_siemens;
    receptor->band_gain[lane] = band_gain;
    receptor->low_gain[lane] = 2 * tangent * tangent;
}

static TARGET int OWN(prepare)(void *memory, const Circuit *circuit, const int *nodes, int count,
                               int *columns)
{
    State *state = memory;
    state->circuit = *circuit;
    for (int away = 0; away <= REACH; away++)
        state->taps[away] = circuit->amplifier.taps[away];
    for (int node = 0; node < PADDED_NODES; node++)
        OWN(prepare_rung)(&state->rungs[node % ROWS], node / ROWS, circuit, node);
    OWN(prepare_carries)(state);

    /* Nothing feeds back from a receptor, so rows that nobody asked for need none. */
    for (int i = 0; i < count; i++) {
        int row = nodes[i] % ROWS, lane = nodes[i] / ROWS, index = 0;
        while (index < state->receptor_count && state->receptor_rows[index] != row)
            index++;
        if (index == state->receptor_count)
            state->receptor_rows[state->receptor_count++] = row;
        OWN(prepare_receptor)(&state->receptors[index], lane, circuit, nodes[i]);
        columns[i] = index * LANES + lane;
    }
    return state->receptor_count * LANES;
}

static const Kernel OWN(kernel) = {TEXT(ISA), sizeof(State), OWN(prepare), OWN(advance), OWN(mix)};

#undef ISA
#undef LANES
#undef TARGET
#undef ROUGH_RSQRT
