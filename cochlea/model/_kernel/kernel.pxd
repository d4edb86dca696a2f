cdef extern from "kernel.h" nogil:
    enum:
        NODES
        PADDED_NODES
        REACH
        MIXED
        FIBRE_KINDS
        SAMPLES_PER_STEP
        BASILAR
        DRIVE
        CLEFT
        CANAL
        RECEPTOR
        FIRST_RATE
        SIGNALS

    ctypedef struct Section:
        double node_ohms, node_capacitor_siemens
        double port_ohms, resonance_cosine, loss_siemens, coupling_siemens, coupling_load_siemens
        double second_stage_tangent, second_stage_quality, second_stage_gain, inner_strength

    ctypedef struct MiddleEar:
        double volts_per_pascal, negative_gain, source_ohms, shunt_ohms, shunt_inductor_ohms
        double bypass_ohms, branch_ohms, branch_inductor_ohms, branch_capacitor_ohms
        double canal_ohms, stapedius_step

    ctypedef struct Amplifier:
        double gain, linear_term, square_term
        double taps[REACH + 1]

    ctypedef struct HairCell:
        double units_per_volt, pool, offset, half_saturation
        double permeability, replenishment, loss, reuptake, reprocessing
        double resting_free, resting_cleft, resting_store

    ctypedef struct Circuit:
        Section sections[NODES]
        MiddleEar middle_ear
        Amplifier amplifier
        HairCell hair_cell
        bint has_meddis_cell

    ctypedef struct MiddleEarWaves:
        double amperes

    ctypedef struct Synapse:
        float gain, offset, least_release, resting_pool, resting_rate

    ctypedef struct ReceptorCell:
        float slow_octaves, slow_closed, both_closed, resting_open
        float charging, leaking, apical_volts
        float gate_octaves, gate_closed, gate_step, calcium_slope, calcium_step
        float pool_kept, store_kept, returning
        Synapse synapses[FIBRE_KINDS]

    ctypedef struct Reservoirs:
        float store[PADDED_NODES]

    ctypedef struct Nerve:
        float octaves_per_volt[PADDED_NODES]
        Reservoirs reservoirs[FIBRE_KINDS]
        ReceptorCell cell

    ctypedef struct Tap:
        float *samples
        int stride

    ctypedef struct Kernel:
        const char *name
        size_t state_bytes
        int (*prepare)(void *, const Circuit *, const int *, int, int *) noexcept nogil
        void (*advance)(void *, const double *, int, const Tap *) noexcept nogil
        void (*inhibit)(void *, const float *) noexcept nogil
        void (*innervate)(Nerve *, int, int, const Tap *) noexcept nogil
        void (*mix)(float **, const float *, const float *, int, int, int) noexcept nogil

    double middle_ear_step(const MiddleEar *, MiddleEarWaves *, double, double, double)
    float *sample_at(const Tap *tap, int t)
    void innervate_anywhere(Nerve *, int count, int width, const Tap *taps) noexcept
    const Kernel *vector_kernel(int index)
    unsigned long flush_denormals()
    void restore_denormals(unsigned long mode)
