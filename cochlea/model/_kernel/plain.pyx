"""The float64 kernel: the circuit, one element at a time. Component values after Baumgarte.

In a wave digital filter a reactance acts on each sample as its port resistance in series with
the wave that it stored. So a sample is one resistive network, solved by folding the ladder into
a Thevenin source from the apex up, and dividing the voltage at the base back down.
"""

from libc.math cimport fabs, sqrt

from cochlea.model._kernel.kernel cimport (
    BASILAR, CANAL, CLEFT, DRIVE, MIXED, NODES, REACH, Amplifier, Circuit, HairCell, Kernel,
    MiddleEarWaves, Section, Tap, middle_ear_step, sample_at,
)

ctypedef struct Place:
    double capacitor        # wave stored in the capacitor from the node to ground
    double reflected        # wave that the resonator's L and C send to the ladder
    double allpass          # the second state variable of that L and C
    double thevenin         # open-circuit voltage of everything from this node to the apex
    double basilar          # volts across the resonator
    double fed_amperes      # from the outer hair cells into the resonator
    double inhibited        # share of the outer hair cells' gain that the brain has taken
    double band, low        # the second stage's integrators
    double free, cleft, store  # transmitter in the inner hair cell's three reservoirs

ctypedef struct State:
    Circuit circuit
    MiddleEarWaves middle_ear
    Place places[NODES]
    double amplified[REACH + NODES + REACH]  # outer hair cells' volts; zero beyond both ends


cdef void fold_ladder(State *state) noexcept nogil:
    cdef const Section *sections = state.circuit.sections
    cdef Place *places = state.places
    cdef double amperes
    cdef int n
    for n in range(NODES):
        amperes = places[n].capacitor * sections[n].node_capacitor_siemens
        if n > 0:
            amperes += (places[n - 1].thevenin - places[n].reflected) / (
                sections[n - 1].node_ohms + sections[n].port_ohms
            )
        places[n].thevenin = amperes * sections[n].node_ohms


cdef void divide_voltage(State *state, double volts) noexcept nogil:
    cdef const Section *sections = state.circuit.sections
    cdef Place *places = state.places
    cdef double amperes
    cdef int n
    for n in range(NODES - 1, 0, -1):
        places[n].capacitor = 2 * volts - places[n].capacitor
        amperes = (places[n - 1].thevenin - places[n].reflected - volts) / (
            sections[n - 1].node_ohms + sections[n].port_ohms
        )
        resonate(
            &sections[n],
            &places[n],
            places[n].reflected + 2 * sections[n].port_ohms * amperes,
            coupled_volts(state, n),
        )
        volts = places[n - 1].thevenin - sections[n - 1].node_ohms * amperes
    places[0].capacitor = 2 * volts - places[0].capacitor


cdef double coupled_volts(const State *state, int n) noexcept nogil:
    cdef double total = 0
    cdef int away
    for away in range(-REACH, REACH + 1):
        total += state.circuit.amplifier.taps[abs(away)] * state.amplified[REACH + n + away]
    return total * (1 - state.places[n].inhibited)


cdef void resonate(
    const Section *section, Place *place, double arriving, double coupled
) noexcept nogil:
    # The wave meets the conductances first and the lossless L and C after them. A textbook
    # parallel adaptor would peak 2 to 3 dB below Baumgarte's model.
    cdef double source_amperes = section.coupling_siemens * coupled
    place.basilar = (arriving + section.port_ohms * source_amperes) / (
        1 + section.port_ohms * (section.loss_siemens + section.coupling_load_siemens)
    )
    place.fed_amperes = source_amperes - section.coupling_load_siemens * place.basilar
    cdef double entering = 2 * place.basilar - arriving
    place.reflected = section.resonance_cosine * entering + place.allpass
    place.allpass = section.resonance_cosine * place.reflected - entering


cdef double outer_hair_cell(const Amplifier *amplifier, double volts) noexcept nogil:
    return amplifier.gain * volts / sqrt(
        1 + amplifier.linear_term * fabs(volts) + amplifier.square_term * volts * volts
    )


cdef double second_stage(const Section *section, Place *place) noexcept nogil:
    # A band-pass of unit peak gain, made of two trapezoidal integrators.
    cdef double volts = section.second_stage_gain * place.fed_amperes / section.loss_siemens
    cdef double tangent = section.second_stage_tangent
    cdef double band = (place.band + tangent * (volts - place.low)) / (
        1 + tangent * (tangent + 1 / section.second_stage_quality)
    )
    place.band = 2 * band - place.band
    place.low += 2 * tangent * band
    return band / section.second_stage_quality


cdef void inner_hair_cell(const HairCell *cell, Place *place, double volts) noexcept nogil:
    cdef double opening = max(volts * cell.units_per_volt + cell.offset, 0)
    cdef double released = (
        cell.permeability * opening / (opening + cell.half_saturation) * place.free
    )
    cdef double taken_up = cell.reuptake * place.cleft
    cdef double reprocessed = cell.reprocessing * place.store
    place.free += cell.replenishment * (cell.pool - place.free) + reprocessed - released
    place.cleft += released - cell.loss * place.cleft - taken_up
    place.store += taken_up - reprocessed


cdef void advance(void *memory, const double *pascals, int count, const Tap *taps) noexcept nogil:
    cdef State *state = <State *> memory
    cdef const Circuit *circuit = &state.circuit
    cdef Place *place
    cdef double drive
    cdef int t, n
    for t in range(count):
        fold_ladder(state)
        divide_voltage(
            state,
            middle_ear_step(
                &circuit.middle_ear,
                &state.middle_ear,
                pascals[t],
                state.places[NODES - 1].thevenin,
                circuit.sections[NODES - 1].node_ohms,
            ),
        )
        for n in range(1, NODES):
            place = &state.places[n]
            state.amplified[REACH + n] = outer_hair_cell(&circuit.amplifier, place.basilar)
            drive = place.basilar + second_stage(&circuit.sections[n], place)
            sample_at(&taps[BASILAR], t)[n] = place.basilar
            sample_at(&taps[DRIVE], t)[n] = drive
            if circuit.has_meddis_cell:
                drive *= circuit.sections[n].inner_strength
                inner_hair_cell(&circuit.hair_cell, place, drive)
                sample_at(&taps[CLEFT], t)[n] = place.cleft - circuit.hair_cell.resting_cleft
        sample_at(&taps[CANAL], t)[0] = state.middle_ear.amperes


cdef void inhibit(void *memory, const float *shares) noexcept nogil:
    cdef int n
    for n in range(NODES):
        (<State *> memory).places[n].inhibited = shares[n]


cdef void mix(
    float **frames, const float *samples, const float *weights, int count, int stride, int width
) noexcept nogil:
    cdef int t, k, column
    for t in range(count):
        for k in range(MIXED):
            for column in range(width):
                frames[k][column] += weights[t * MIXED + k] * samples[t * stride + column]


cdef int prepare(
    void *memory, const Circuit *circuit, const int *nodes, int count, int *columns
) noexcept nogil:
    cdef State *state = <State *> memory
    cdef int n
    state.circuit = circuit[0]
    for n in range(NODES):
        state.places[n].free = circuit.hair_cell.resting_free
        state.places[n].cleft = circuit.hair_cell.resting_cleft
        state.places[n].store = circuit.hair_cell.resting_store
    for n in range(count):
        columns[n] = nodes[n]
    return NODES


cdef Kernel plain_kernel() noexcept:
    """Without `innervate`, which the caller has to add."""
    return Kernel(b"plain", sizeof(State), prepare, advance, inhibit, NULL, mix)
