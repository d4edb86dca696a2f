/* The discretised circuit as both kernels receive it, and the middle ear that they share. */
#ifndef COCHLEA_CIRCUIT_H
#define COCHLEA_CIRCUIT_H

#define NODES 252       /* node 0 is the helicotrema; section n lies between nodes n and n - 1 */
#define PADDED_NODES 256 /* a whole number of vectors at every width */
#define REACH 8         /* neighbours on each side that an outer hair cell feeds */

/* The fields are described where they are derived, in coefficients.py. */
typedef struct {
    double node_ohms, node_capacitor_siemens;
    double port_ohms, resonance_cosine, loss_siemens, coupling_siemens, coupling_load_siemens;
    double second_stage_tangent, second_stage_quality, second_stage_gain, inner_strength;
} Section;

typedef struct {
    double volts_per_pascal, negative_gain, source_ohms, shunt_ohms, shunt_inductor_ohms;
    double bypass_ohms, branch_ohms, branch_inductor_ohms, branch_capacitor_ohms;
    double canal_ohms, stapedius_step;
} MiddleEar;

typedef struct {
    double gain, linear_term, square_term;
    double taps[REACH + 1];
} Amplifier;

typedef struct {
    double units_per_volt, pool, offset, half_saturation;
    double permeability, replenishment, loss, reuptake, reprocessing; /* per sample */
    double resting_free, resting_cleft, resting_store;
} HairCell;

typedef struct {
    Section sections[NODES];
    MiddleEar middle_ear;
    Amplifier amplifier;
    HairCell hair_cell;
    int has_meddis_cell; /* if not, a Nerve takes the drive */
} Circuit;

/* A HairCell as the float32 kernels step it, from rest. `store` there holds its outflow. */
typedef struct {
    float offset_volts, half_volts, opening, resting_opening, resting_release;
    float free_kept, store_kept, cleft_kept, returning;
} Transducer;

static inline Transducer transducer_of(const HairCell *cell)
{
    const double at_rest = cell->offset + cell->half_saturation;
    const float opening = cell->permeability * cell->half_saturation / at_rest;
    const Transducer transducer = {
        .offset_volts = cell->offset / cell->units_per_volt,
        .half_volts = cell->half_saturation / cell->units_per_volt,
        .opening = opening,
        .resting_opening = opening * cell->resting_free,
        .resting_release = cell->permeability * cell->offset / at_rest,
        .free_kept = 1 - cell->replenishment,
        .store_kept = 1 - cell->reprocessing,
        .cleft_kept = 1 - cell->loss - cell->reuptake,
        .returning = cell->reuptake * cell->reprocessing,
    };
    return transducer;
}

/* A reactance acts on each sample as its port resistance in series with the wave it stored. */
typedef struct {
    double shunt_inductor, branch_inductor, branch_capacitor;
    double amperes; /* into the cochlea, in the latest sample */
} MiddleEarWaves;

/* Advances the middle ear by one sample, loaded by the ladder's Thevenin equivalent.
   Returns the voltage at the base. */
static inline double middle_ear_step(const MiddleEar *ear, MiddleEarWaves *waves, double pascals,
                                     double ladder_volts, double ladder_ohms)
{
    double source = pascals * ear->volts_per_pascal * (pascals < 0 ? ear->negative_gain : 1);

    double drum_ohms =
        1 / (1 / ear->source_ohms + 1 / ear->shunt_ohms + 1 / ear->shunt_inductor_ohms);
    double drum_volts = drum_ohms * (source * (1 / ear->source_ohms) +
                                     waves->shunt_inductor * (1 / ear->shunt_inductor_ohms));
    double branch_siemens =
        1 / (ear->branch_ohms + ear->branch_inductor_ohms + ear->branch_capacitor_ohms);
    double branch_volts = waves->branch_inductor + waves->branch_capacitor;
    double link_ohms = 1 / (1 / ear->bypass_ohms + branch_siemens);
    double link_volts = link_ohms * branch_siemens * branch_volts;

    double amperes =
        (drum_volts - link_volts - ladder_volts) * (1 / (drum_ohms + link_ohms + ladder_ohms));
    double branch_amperes = (link_volts + link_ohms * amperes - branch_volts) * branch_siemens;

    waves->amperes = amperes;
    waves->shunt_inductor -= 2 * (drum_volts - drum_ohms * amperes);
    waves->branch_inductor =
        -waves->branch_inductor - 2 * ear->branch_inductor_ohms * branch_amperes;
    waves->branch_capacitor += 2 * ear->branch_capacitor_ohms * branch_amperes;
    return ladder_volts + ladder_ohms * amperes;
}

#endif
