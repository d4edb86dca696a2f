"""The kernels' coefficients, derived from the parameters. Keys are fields of _kernel/circuit.h."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cochlea.model import parameters as physical
from cochlea.model._kernel.face import Runner, kernel_names
from cochlea.model.parameters import SECTIONS, HairCell, Parameters
from cochlea.model.response import OUTPUTS, Output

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
) -> Runner:
    """A kernel at rest, by default the fastest. The caller has checked the arguments."""
    return Runner(
        kernel or kernel_names()[0],
        _circuit(parameters),
        sections,
        [name in outputs for name in OUTPUTS],
        parameters.model_rate,
        output_rate,
        _output_filters(parameters.model_rate, output_rate),
    )


def _circuit(parameters: Parameters) -> dict[str, Any]:
    rate = parameters.model_rate
    saturates = parameters.mode == "nonlinear"
    return {
        "sections": _sections(parameters),
        "middle_ear": _middle_ear(rate, saturates),
        "amplifier": {
            "gain": physical.AMPLIFIER_GAIN,
            "linear_term": physical.SATURATION_LINEAR * saturates,
            "square_term": physical.SATURATION_SQUARE * saturates,
            "second_stage_gain": physical.SECOND_STAGE_GAIN,
            "taps": physical.COUPLING_TAPS.tolist(),
        },
        "hair_cell": _hair_cell(parameters.hair_cell, rate),
    }


def _prewarp(hertz: ArrayLike, rate: int) -> NDArray[np.float64]:
    """The bilinear transform's constant, in 1/s, that is exact at `hertz`."""
    radians = 2 * np.pi * np.asarray(hertz)
    return radians / np.tan(radians / (2 * rate))


def _sections(parameters: Parameters) -> list[dict[str, float]]:
    rate, farads = parameters.model_rate, physical.RESONATOR_FARADS
    hertz = physical.RESONATOR_HZ.clip(max=HIGHEST_RESONANCE * rate)
    radians, warp = 2 * np.pi * hertz, _prewarp(hertz, rate)
    port_ohms = 1 / (warp * farads + radians**2 * farads / warp)
    loss = radians * farads / physical.RESONATOR_QUALITY
    strength = 0 if parameters.mode == "passive" else np.asarray(parameters.outer_hair_cells)
    coupling = loss * physical.COUPLING_OVER_LOSS * strength
    taps = np.concatenate([physical.COUPLING_TAPS[:0:-1], physical.COUPLING_TAPS])
    resonators = {
        "port_ohms": port_ohms,  # the port resistance of L and C, without the losses
        "resonance_cosine": np.cos(radians / rate),
        "loss_siemens": loss,
        "coupling_siemens": coupling,  # to the section's own outer hair cell
        "coupling_load_siemens": coupling * np.convolve(np.ones(SECTIONS), taps, "same"),
        "second_stage_tangent": physical.SECOND_STAGE_TUNING * radians / warp,
        "quality": physical.RESONATOR_QUALITY,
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


def _middle_ear(rate: int, saturates: bool) -> dict[str, float]:
    warp = float(_prewarp(physical.MIDDLE_EAR_EXACT_HZ, rate))
    return {
        "volts_per_pascal": physical.VOLTS_PER_PASCAL,
        "negative_gain": physical.NEGATIVE_INPUT_GAIN if saturates else 1.0,
        "source_ohms": physical.SOURCE_OHMS,
        "shunt_ohms": physical.SHUNT_OHMS,
        "shunt_inductor_ohms": warp * physical.SHUNT_HENRIES,
        "bypass_ohms": physical.BYPASS_OHMS,
        "branch_ohms": physical.BRANCH_OHMS,
        "branch_inductor_ohms": warp * physical.BRANCH_HENRIES,
        "branch_capacitor_ohms": 1 / (warp * physical.BRANCH_FARADS),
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
    """Anti-aliasing weights for basilar, drive and transmitter, laid out as `Runner` wants.

    The voltages get a flat pass band. The transmitter gets a cubic B-spline, whose weights are
    all positive: a filter that rings would make concentrations negative.
    """
    half = FILTER_FRAMES // 2
    after_frame = np.linspace(0, 1, FILTER_STEPS + 1)[:, None]
    periods = np.abs(np.arange(1 - half, half + 1) - after_frame)
    window = np.i0(KAISER_BETA * np.sqrt(1 - (periods / half) ** 2))
    sinc = np.sinc(2 * SINC_CUTOFF * periods) * window
    sinc /= sinc.sum(axis=1, keepdims=True)
    spline = ((2 - periods).clip(0) ** 3 - 4 * (1 - periods).clip(0) ** 3) / 6
    return (np.stack([sinc, sinc, spline]) * output_rate / model_rate).astype(np.float32)
