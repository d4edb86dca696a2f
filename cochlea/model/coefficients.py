"""The kernels' coefficients, derived from the parameters. Keys are fields of _kernel/circuit.h."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cochlea.model import mechanics as physical
from cochlea.model._kernel.face import FibreBundle, Runner, kernel_names
from cochlea.model.mechanics import Ladder, MiddleEar
from cochlea.model.meddis import HairCell
from cochlea.model.parameters import Parameters
from cochlea.model.receptor import ReceptorCell
from cochlea.model.receptor_coefficients import receptor_coefficients
from cochlea.model.reflexes import STAPEDIUS_HZ
from cochlea.model.response import RATE_OUTPUTS, SWINGING, Output, resting_value
from cochlea.model.sections import ALL_SECTIONS, SECTIONS, Profile, along_cochlea

MECHANICAL: tuple[Output, ...] = ("basilar", "drive", "canal")
KERNEL_SIGNALS: tuple[Output, ...] = (  # in the order of _kernel/kernel.h
    *("basilar", "drive", "transmitter", "canal", "receptor"),
    *RATE_OUTPUTS.values(),
)
HIGHEST_RESONANCE = 0.48  # share of the model's rate; at 44.1 kHz or more no section reaches it
FILTER_FRAMES = 8  # output frames under the anti-aliasing filter, as in _kernel/face.pyx
FILTER_STEPS = 256  # table entries per frame period; the interpolation error is below -100 dB
SINC_CUTOFF = 0.45  # share of the output rate
KAISER_BETA = 5.65  # for a stop band 60 dB down


def build_runner(
    parameters: Parameters,
    outputs: Collection[Output],
    output_rate: int,
    sections: NDArray[np.intc],
    kernel: str | None = None,
    sensors: NDArray[np.intc] = ALL_SECTIONS[:0],
    fibres: Iterable[FibreBundle] = (),
) -> Runner:
    """A kernel at rest, by default the fastest. The caller has checked the arguments."""
    cell, bundles = parameters.hair_cell, list(fibres)
    needs_nerve = len(sensors) or bundles or set(outputs) - set(MECHANICAL)
    scatters = "canal" in outputs and np.any(parameters.ladder.scattering)
    scatterers = ALL_SECTIONS if scatters else ALL_SECTIONS[:0]
    return Runner(
        kernel or kernel_names()[0],
        _circuit(parameters),
        receptor_coefficients(cell, parameters.model_rate)
        if isinstance(cell, ReceptorCell) and needs_nerve
        else None,
        np.concatenate([sections, sensors, scatterers]),
        len(sections),
        [name in outputs for name in KERNEL_SIGNALS],
        [resting_value(parameters, name) for name in KERNEL_SIGNALS],
        [-np.inf if name in SWINGING else 0 for name in KERNEL_SIGNALS],
        parameters.model_rate,
        output_rate,
        _output_filters(parameters.model_rate, output_rate),
        bundles,
        1e-6 * _scatter(parameters.ladder.scattering, parameters.ladder.seed, 1)[scatterers - 1],
        round(physical.RETURN_S * parameters.model_rate),
    )


def _circuit(parameters: Parameters) -> dict[str, Any]:
    rate, ladder, cell = parameters.model_rate, parameters.ladder, parameters.hair_cell
    saturates = parameters.mode == "nonlinear"
    return {
        "sections": _sections(parameters),
        "middle_ear": _middle_ear(parameters.middle_ear, rate, saturates),
        "amplifier": {
            "gain": physical.AMPLIFIER_GAIN,
            "linear_term": ladder.saturation_linear * saturates,
            "square_term": ladder.saturation_square * saturates,
            "taps": physical.COUPLING_TAPS.tolist(),
        },
        "hair_cell": _hair_cell(cell if isinstance(cell, HairCell) else HairCell(), rate),
        "has_meddis_cell": isinstance(cell, HairCell),
    }


def _prewarp(hertz: ArrayLike, rate: int) -> NDArray[np.float64]:
    """The bilinear transform's constant, in 1/s, that is exact at `hertz`."""
    radians = 2 * np.pi * np.asarray(hertz)
    return radians / np.tan(radians / (2 * rate))


def _given_or(profile: Profile | None, usual: NDArray[np.float64]) -> NDArray[np.float64]:
    return usual if profile is None else along_cochlea(profile)


def _scatter(deviation: Profile, seed: int, draw: int) -> NDArray[np.float64]:
    """A random value for each section. Each `draw` of a seed is independent of the others."""
    # Uniform numbers, because numpy keeps its bit stream from release to release, and not its bell.
    bits = np.random.PCG64(seed).random_raw((draw + 1, SECTIONS))[draw]
    return along_cochlea(deviation) * np.sqrt(12) * (bits / 2.0**64 - 0.5)


def _coupling_over_loss(ladder: Ladder) -> NDArray[np.float64]:
    bumps = _scatter(ladder.roughness, ladder.seed, 0)
    return _given_or(ladder.coupling, physical.COUPLING_OVER_LOSS) * (1 + bumps)


def _damped(quality: NDArray[np.float64], ladder: Ladder) -> NDArray[np.float64]:
    """The limit is smooth, as a kink along the cochlea would reflect the wave."""
    return quality / (1 + (quality * ladder.least_bandwidth / physical.RESONATOR_HZ) ** 4) ** 0.25


def _sections(parameters: Parameters) -> list[dict[str, float]]:
    rate, ladder, farads = parameters.model_rate, parameters.ladder, physical.RESONATOR_FARADS
    quality = _damped(_given_or(ladder.quality, physical.RESONATOR_QUALITY), ladder)
    hertz = physical.RESONATOR_HZ.clip(max=HIGHEST_RESONANCE * rate)
    radians, warp = 2 * np.pi * hertz, _prewarp(hertz, rate)
    port_ohms = 1 / (warp * farads + radians**2 * farads / warp)
    loss = radians * farads / quality
    strength = 0 if parameters.mode == "passive" else np.asarray(parameters.outer_hair_cells)
    coupling = loss * _coupling_over_loss(ladder) * strength
    taps = np.concatenate([physical.COUPLING_TAPS[:0:-1], physical.COUPLING_TAPS])
    resonators = {
        "port_ohms": port_ohms,  # the port resistance of L and C, without the losses
        "resonance_cosine": np.cos(radians / rate),
        "loss_siemens": loss,
        "coupling_siemens": coupling,  # to the section's own outer hair cell
        "coupling_load_siemens": coupling * np.convolve(np.ones(SECTIONS), taps, "same"),
        "second_stage_tangent": ladder.second_stage_tuning * radians / warp,
        "second_stage_quality": _damped(_given_or(ladder.second_stage_quality, quality), ladder),
        "second_stage_gain": along_cochlea(ladder.second_stage_gain),
        "inner_strength": along_cochlea(parameters.inner_hair_cells),
    }

    # node_ohms is the resistance from a node to ground through everything on its apical side.
    capacitor = warp[0] * physical.HELICOTREMA_FARADS
    ohms = 1 / (capacitor + 1 / physical.HELICOTREMA_OHMS)
    nodes = [
        dict.fromkeys(resonators, 0.0) | {"node_ohms": ohms, "node_capacitor_siemens": capacitor}
    ]
    for n in range(SECTIONS):
        capacitor = warp[n] * physical.NODE_FARADS
        ohms = 1 / (1 / (ohms + port_ohms[n]) + capacitor + 1 / physical.NODE_OHMS)
        resonator = {name: values[n] for name, values in resonators.items()}
        nodes.append(resonator | {"node_ohms": ohms, "node_capacitor_siemens": capacitor})
    return nodes


def _middle_ear(ear: MiddleEar, rate: int, saturates: bool) -> dict[str, float]:
    warp = float(_prewarp(physical.MIDDLE_EAR_EXACT_HZ, rate))
    return {
        "volts_per_pascal": ear.volts_per_pascal,
        "negative_gain": physical.NEGATIVE_INPUT_GAIN if saturates else 1.0,
        "source_ohms": physical.SOURCE_OHMS,
        "shunt_ohms": physical.SHUNT_OHMS,
        "shunt_inductor_ohms": warp * ear.shunt_henries,
        "bypass_ohms": ear.bypass_ohms,
        "branch_ohms": ear.branch_ohms,
        "branch_inductor_ohms": warp * ear.branch_henries,
        "branch_capacitor_ohms": 1 / (warp * ear.branch_farads),
        # Pascals per ampere: drawing a current lowers the eardrum's voltage as less sound would.
        "canal_ohms": ear.emission_gain * physical.SOURCE_OHMS / ear.volts_per_pascal,
        "stapedius_step": -np.expm1(-2 * np.pi * STAPEDIUS_HZ / rate),
    }


def _hair_cell(cell: HairCell, rate: int) -> dict[str, float]:
    amounts = ("units_per_volt", "pool", "offset", "half_saturation")
    flows = ("permeability", "replenishment", "loss", "reuptake", "reprocessing")
    cleft = cell.resting_transmitter
    return {
        **{name: getattr(cell, name) for name in amounts},
        **{name: getattr(cell, name) / rate for name in flows},
        "resting_cleft": cleft,
        "resting_free": cleft * (cell.loss + cell.reuptake) / cell.resting_permeability,
        "resting_store": cleft * cell.reuptake / cell.reprocessing,
    }


def _output_filters(model_rate: int, output_rate: int) -> NDArray[np.float32]:
    """Anti-aliasing weights for each of KERNEL_SIGNALS, laid out as `Runner` wants.

    Signals that swing get a flat pass band. The others get a cubic B-spline, whose weights are
    all positive: a filter that rings would make concentrations and rates negative.
    """
    half = FILTER_FRAMES // 2
    after_frame = np.linspace(0, 1, FILTER_STEPS + 1)[:, None]
    periods = np.abs(np.arange(1 - half, half + 1) - after_frame)
    window = np.i0(KAISER_BETA * np.sqrt(1 - (periods / half) ** 2))
    sinc = np.sinc(2 * SINC_CUTOFF * periods) * window
    sinc /= sinc.sum(axis=1, keepdims=True)
    spline = ((2 - periods).clip(0) ** 3 - 4 * (1 - periods).clip(0) ** 3) / 6
    filters = np.stack([sinc if name in SWINGING else spline for name in KERNEL_SIGNALS])
    return (filters * output_rate / model_rate).astype(np.float32)
