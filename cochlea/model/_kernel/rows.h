/* The state of the float32 kernels, and its preparation. Included once per kernel, with OWN, TARGET,
   LANES and the type Floats defined. That is a vector or an array of LANES floats.

   Each lane holds ROWS consecutive nodes, so node n is lane n / ROWS of row n % ROWS. The two
   sweeps of a sample are first-order recurrences: all lanes sweep at once from a zero carry,
   and the true carries are added afterwards through precomputed running products.

   Filters keep 1 - cos rather than cos, and hair cells their departure from rest, because
   float32 cannot otherwise tell the apical sections from DC or hold the resting state. */

#define ROWS (PADDED_NODES / LANES)
#define HOPS (LANES == 16 ? 4 : LANES == 8 ? 3 : 2) /* of 1, 2, 4 and 8 lanes, that a carry makes */
#define RUN 10 /* samples that the ladder runs ahead, so that a receptor stays in the registers */
#define Rung OWN(Rung)
#define Receptor OWN(Receptor)
#define Motion OWN(Motion)
#define State OWN(State)

typedef struct { /* one row of the ladder */
    Floats branch_share, capacitor_share, divider, carry_share, falling_product;
    Floats wave_gain, coupling_gain, one_minus_cosine;
    Floats reflected, allpass, capacitor;
    Floats volts; /* at the apical end: each sweep adds what it knows of the other lanes */
} Rung;

typedef struct { /* what one row of the ladder hands to its receptor in one sample */
    Floats coupled, basilar;
} Motion;

typedef struct { /* second stage and hair cells of one row that has a wanted section */
    Floats coupled_gain, basilar_gain, band_gain, low_gain, inner_strength;
    Floats band, low, free, cleft, store;
} Receptor;

typedef struct {
    Rung rungs[ROWS];
    Floats amplified[REACH + ROWS + REACH];
    Floats rising_hops[HOPS], falling_hops[HOPS], base_carry, thevenin_carry;
    Motion motions[RUN][ROWS + 1]; /* the spare row keeps a row's samples in different cache sets */
    Receptor receptors[ROWS];
    int receptor_rows[ROWS], receptor_count;
    float taps[REACH + 1], top_product;
    Transducer transducer;
    double ladder_volts;
    MiddleEarWaves middle_ear;
    Floats full_coupling_gain[ROWS], full_coupled_gain[ROWS]; /* without inhibition */
    Circuit circuit;
} State;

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
            up->carry_share[lane] = rising[lane] * (1 - up->divider[lane]);
            rising[lane] *= up->branch_share[lane];
            down->falling_product[lane] = falling[lane] *= down->divider[lane];
        }
    }
    state->top_product = rising[LANES - 1];
    for (int lane = 0; lane < LANES; lane++) {
        double below = 1, above = 1;
        for (int away = 1, hop = 0; away < LANES; away++) {
            below *= lane - away >= 0 ? rising[lane - away] : 0;
            above *= lane + away < LANES ? falling[lane + away] : 0;
            if (away == 1 << hop) {
                state->rising_hops[hop][lane] = below;
                state->falling_hops[hop++][lane] = above;
            }
        }
        above = 1;
        for (int other = lane + 1; other < LANES; other++)
            above *= falling[other];
        state->base_carry[lane] = above;
    }
}

static TARGET void OWN(prepare_receptor)(Receptor *receptor, int lane, const Circuit *circuit,
                                         int node)
{
    const Section *section = &circuit->sections[node];
    double tangent = section->second_stage_tangent, damping = 1 / section->second_stage_quality;
    double band_gain = 1 / (1 + tangent * (tangent + damping));
    double ohms = band_gain * tangent * damping * section->second_stage_gain / section->loss_siemens;
    receptor->coupled_gain[lane] = ohms * section->coupling_siemens * circuit->amplifier.gain / 2;
    receptor->basilar_gain[lane] = ohms * section->coupling_load_siemens;
    receptor->band_gain[lane] = band_gain;
    receptor->low_gain[lane] = 2 * tangent * tangent;
    receptor->inner_strength[lane] = section->inner_strength;
}

static TARGET int OWN(prepare)(void *memory, const Circuit *circuit, const int *nodes, int count,
                               int *columns)
{
    State *state = memory;
    state->circuit = *circuit;
    state->transducer = transducer_of(&circuit->hair_cell);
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
    for (int row = 0; row < ROWS; row++)
        for (int lane = 0; lane < LANES; lane++) {
            state->full_coupling_gain[row][lane] = state->rungs[row].coupling_gain[lane];
            state->full_coupled_gain[row][lane] = state->receptors[row].coupled_gain[lane];
        }
    return state->receptor_count * LANES;
}

static TARGET void OWN(inhibit)(void *memory, const float *shares)
{
    State *state = memory;
    float left[ROWS][LANES];
    for (int row = 0; row < ROWS; row++)
        for (int lane = 0; lane < LANES; lane++)
            left[row][lane] = lane * ROWS + row < NODES ? 1 - shares[lane * ROWS + row] : 1;
    for (int row = 0; row < ROWS; row++)
        for (int lane = 0; lane < LANES; lane++)
            state->rungs[row].coupling_gain[lane] =
                state->full_coupling_gain[row][lane] * left[row][lane];
    for (int index = 0; index < state->receptor_count; index++)
        for (int lane = 0; lane < LANES; lane++)
            state->receptors[index].coupled_gain[lane] =
                state->full_coupled_gain[index][lane] * left[state->receptor_rows[index]][lane];
}
