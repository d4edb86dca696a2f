"""The middle ear and the cochlea. The defaults are Frank Baumgarte's (peri_ear v0.1, 1999-2000).

They are an electrical analogue, so their signals are volts. Sections are a tenth of a Bark apart.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from cochlea.model.sections import ALL_SECTIONS, SECTIONS, Profile, check_profile
from cochlea.support.errors import require_integer, require_number

# Outer and middle ear
NEGATIVE_INPUT_GAIN = 0.99  # the circuit's only even-order nonlinearity
SOURCE_OHMS, SHUNT_OHMS = 6350.0, 12.7
MIDDLE_EAR_EXACT_HZ = 1000.0  # the bilinear transform is pre-warped to be exact here

# Ladder
NODE_FARADS, NODE_OHMS = 12.5e-9, 1e6
HELICOTREMA_FARADS, HELICOTREMA_OHMS = 56.6e-9, 281.1e3

RETURN_S = 0.0013  # from a scattering section to the canal; it gives emissions people's delay

# Outer hair cells: v = gain u / sqrt(1 + linear |u| + square u²), u in volts
AMPLIFIER_GAIN = 100.0
COUPLING_TAPS = np.exp(-np.pi / 32 * np.arange(9) ** 2)  # by distance in sections

BARKS = 0.1 * ALL_SECTIONS
RESONATOR_FARADS = (255 + 335 * BARKS / 24) * 1e-9
RESONATOR_QUALITY = np.interp(BARKS, [0, 4, 8, 16], [1, 3, 4, 5])
COUPLING_OVER_LOSS = (0.97 / (1.55 * 148.5)) * (
    1
    + 0.16 * (4.5 - BARKS).clip(0)
    + 0.023 * (BARKS - 10).clip(0)
    + 0.04 * (BARKS - 17).clip(0)
    + 0.06 * (BARKS - 20).clip(0)
)


def _resonator_frequencies() -> NDArray[np.float64]:
    hertz = [5.0, 10.0]
    while len(hertz) < SECTIONS:
        critical_band = 25 + 75 * (1 + 1.4 * (hertz[-1] / 1000) ** 2) ** 0.69
        hertz.append(hertz[-1] + 0.1 * critical_band)
    return np.array(hertz)


RESONATOR_HZ = _resonator_frequencies()  # about a tenth above the characteristic frequencies


@dataclass(frozen=True, kw_only=True)
class MiddleEar:
    """The outer and middle ear: a high-pass filter, and a link to the cochlea with one resonance.

    >>> MiddleEar().bypass_ohms
    31.75
    """

    volts_per_pascal: float = 600 * 1e-4 / 20e-6  # 20 µPa is 0.1 mV, amplified 600 times
    shunt_henries: float = 3.175e-3  # more lets lower frequencies in
    bypass_ohms: float = 31.75
    branch_ohms: float = 6.35
    branch_henries: float = 1.787525e-3
    branch_farads: float = 1.574803e-6  # resonant at 3 kHz
    emission_gain: float = 1.0  # on the way out to the ear canal

    def __post_init__(self) -> None:
        for each in fields(self):
            value = require_number(each.name, getattr(self, each.name), 1e-9, 1e5)
            object.__setattr__(self, each.name, value)


@dataclass(frozen=True, kw_only=True)
class Ladder:
    """The tuning of the cochlea.

    The first four fields, `roughness` and `scattering` take one number, or several that are evenly
    spaced from the apex to the base. None stands for Baumgarte's values.

    >>> Ladder(second_stage_quality=(5, 15, 30)).second_stage_quality
    (5.0, 15.0, 30.0)
    """

    quality: Profile | None = None  # Q of the resonators
    coupling: Profile | None = None  # conductance to an outer hair cell, over the resonator's loss
    second_stage_quality: Profile | None = None  # Baumgarte's is that of the resonators
    second_stage_gain: Profile = 20.0
    second_stage_tuning: float = 0.9  # its centre frequency over the resonator's
    saturation_linear: float = 20.0  # 1/V
    saturation_square: float = 10.0  # 1/V²
    roughness: Profile = 0.0  # standard deviation of the coupling, as a share; it reflects waves
    scattering: Profile = 0.0  # standard deviation of the µPa that a volt of drive emits
    seed: int = 0  # of those two: each gives the fine structure of another person's ear
    least_bandwidth: float = 0.0  # Hz, of a resonator or second stage; it damps the apex

    def __post_init__(self) -> None:
        for name, limits in {
            "quality": (0.1, 500),
            "coupling": (1e-6, 1),
            "second_stage_quality": (0.1, 500),
            "second_stage_gain": (1e-3, 1e4),
        }.items():
            if (given := getattr(self, name)) is not None or name == "second_stage_gain":
                object.__setattr__(self, name, check_profile(name, given, *limits, knots=True))
        for name, limits in {
            "second_stage_tuning": (0.1, 2),
            "saturation_linear": (0, 1e4),
            "saturation_square": (1e-3, 1e6),
            "least_bandwidth": (0, 100),
        }.items():
            object.__setattr__(self, name, require_number(name, getattr(self, name), *limits))
        for name, most in {"roughness": 0.2, "scattering": 1e4}.items():
            given = getattr(self, name)
            least = 1e-6 * (np.asarray(given, dtype=object).ndim > 0)  # a curve has logarithms
            object.__setattr__(self, name, check_profile(name, given, least, most, knots=True))
        object.__setattr__(self, "seed", require_integer("seed", self.seed, 0))
