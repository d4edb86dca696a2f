cdef extern from "kernel.h" nogil:
    enum:
        NODES
        PADDED_NODES
        REACH
        SIGNALS
        MIXED

    ctypedef struct Section:
        double node_ohms, node_capacitor_siemens
        double port_ohms, resonance_cosine, loss_siemens, coupling_siemens, coupling_load_siemens
        double second_stage_tangent, quality

    ctypedef struct MiddleEar:
        double volts_per_pascal, negative_gain, source_ohms, shunt_ohms, shunt_inductor_ohms
        double bypass_ohms, branch_ohms, branch_inductor_ohms, branch_capacitor_ohms

    ctypedef struct Amplifier:
        double gain, linear_term, square_term, second_stage_gain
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

    ctypedef struct MiddleEarWaves:
        pass

    ctypedef struct Tap:
        float *samples
        int stride

    ctypedef struct Kernel:
        const char *name
        size_t state_bytes
        int (*prepare)(void *, const Circuit *, const int *, int, int *) noexcept nogil
        void (*advance)(void *, const double *, int, const Tap *) noexcept nogil
        void (*mix)(float **, const float *, const float *, int, int) noexcept nogil

    double middle_ear_step(const Circuit *, MiddleEarWaves *, double pascals, double ladder_volts)
    const Kernel *vector_kernel(int index)
    unsigned long flush_denormals()
    void restore_denormals(unsigned long mode)
