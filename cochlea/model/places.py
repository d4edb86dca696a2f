"""The ear's small-signal behaviour, measured on the model itself with an impulse."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cochlea.model.coefficients import build_runner
from cochlea.model.mechanics import Ladder
from cochlea.model.parameters import Parameters, mechanics_of
from cochlea.model.response import Output
from cochlea.model.sections import ALL_SECTIONS

RINGING_S = 0.16  # by then every section's impulse response has lost 99.9 % of its energy
SETTLING_S = 0.6  # an ear that still rings after this does not come to rest
AT_REST = 1e-3  # an ear is at rest when its motion is below this share of its peak
FAINT_PASCALS = 1e-6  # one sample of this is far below saturation


def impulse_response(
    parameters: Parameters, output: Output = "drive", sections: NDArray[np.intc] = ALL_SECTIONS
) -> NDArray[np.float32]:
    """The response to a faint impulse in V/Pa, shaped (samples, sections), at the model's rate."""
    if parameters.mode == "nonlinear":
        parameters = replace(parameters, mode="linear")
    impulse = np.eye(1, round(RINGING_S * parameters.model_rate))[0]
    return build_runner(parameters, [output], parameters.model_rate, sections).run(impulse)[0]


def gains(
    response: NDArray[np.float32], hertz: NDArray[np.floating], rate: int
) -> NDArray[np.complex64]:
    """An impulse response's complex gain at each frequency, (frequencies, sections)."""
    angles = 2 * np.pi * np.outer(hertz, np.arange(len(response))) / rate
    return np.cos(angles).astype(np.float32) @ response - 1j * (
        np.sin(angles).astype(np.float32) @ response
    )


def best_frequencies(parameters: Parameters) -> NDArray[np.float64]:
    """The frequency in Hz at which each section responds most to faint sound, apex first.

    This is the centre of the tip, within 3 dB of the top, of the drive's response. The maximum
    itself is less reliable, because standing waves shift it by up to 10 %.
    """
    response = impulse_response(parameters)
    hertz = np.fft.rfftfreq(len(response), 1 / parameters.model_rate)
    centres = np.empty(response.shape[1])
    for column, ringing in enumerate(response.T):
        power = np.abs(np.fft.rfft(ringing)) ** 2
        centres[column] = np.average(hertz, weights=(power - power.max() / 2).clip(0))
    return centres


def healthy_mechanics(parameters: Parameters) -> Parameters:
    """The ear that names the places: with all its hair cells, and without its roughness."""
    smooth = replace(parameters.ladder, roughness=0, scattering=0, seed=0)
    return replace(mechanics_of(parameters), mode="nonlinear", outer_hair_cells=1, ladder=smooth)


def characteristic_frequencies(parameters: Parameters) -> NDArray[np.float64]:
    """The best frequencies of this ear when healthy, which label its sections."""
    return _best_frequencies_once(healthy_mechanics(parameters))


@lru_cache(maxsize=16)
def _best_frequencies_once(parameters: Parameters) -> NDArray[np.float64]:
    centres = best_frequencies(parameters)
    centres.flags.writeable = False
    return centres


def oscillates(parameters: Parameters) -> bool:
    """Whether the ear rings for ever, as it may if the amplifier is too strong or too uneven."""
    is_known_stable = parameters.ladder == Ladder() and np.ndim(parameters.outer_hair_cells) == 0
    return parameters.mode != "passive" and not is_known_stable and _rings(mechanics_of(parameters))


@lru_cache(maxsize=64)
def _rings(parameters: Parameters) -> bool:
    rate = parameters.model_rate
    ear = build_runner(
        replace(parameters, mode="nonlinear"), ["basilar"], rate, ALL_SECTIONS[::4].copy()
    )
    (motion,) = ear.run(FAINT_PASCALS * np.eye(1, round(SETTLING_S * rate))[0])
    sizes = np.abs(motion).max(axis=1)
    return bool(sizes[-len(sizes) // 10 :].max() > AT_REST * sizes[: len(sizes) // 20].max())
