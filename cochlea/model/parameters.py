"""The ear's physical values. The circuit's are Frank Baumgarte's (peri_ear v0.1, 1999-2000).

The cochlea is an electrical analogue, so its signals are volts. Sections count from 1 at the
apex to 251 at the base, a tenth of a Bark apart.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.sound import DEFAULT_RATE_HZ
from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number

SECTIONS = 251
ALL_SECTIONS = np.arange(1, SECTIONS + 1, dtype=np.intc)
# The amplifier has a delay of one sample, so its gain depends on the model's rate. Below the lowest
# rate, the loss of gain reaches down to frequencies at which fibres still lock to the phase.
MODEL_RATE_HZ = DEFAULT_RATE_HZ
LOWEST_MODEL_RATE_HZ = 32_000
HIGHEST_MODEL_RATE_HZ = 400_000

# Outer and middle ear
VOLTS_PER_PASCAL = 600 * 1e-4 / 20e-6  # 20 µPa is 0.1 mV, amplified 600 times
NEGATIVE_INPUT_GAIN = 0.99  # the model's only even-order nonlinearity
SOURCE_OHMS = 6350.0
SHUNT_OHMS, SHUNT_HENRIES = 12.7, 3.175e-3
BYPASS_OHMS = 31.75
BRANCH_OHMS, BRANCH_HENRIES, BRANCH_FARADS = 6.35, 1.787525e-3, 1.574803e-6  # resonant at 3 kHz
MIDDLE_EAR_EXACT_HZ = 1000.0  # the bilinear transform is pre-warped to be exact here

# Ladder
NODE_FARADS, NODE_OHMS = 12.5e-9, 1e6
HELICOTREMA_FARADS, HELICOTREMA_OHMS = 56.6e-9, 281.1e3

# Outer hair cells: v = gain u / sqrt(1 + linear |u| + square u²), u in volts
AMPLIFIER_GAIN = 100.0
SATURATION_LINEAR, SATURATION_SQUARE = 20.0, 10.0
COUPLING_TAPS = np.exp(-np.pi / 32 * np.arange(9) ** 2)  # by distance in sections
SECOND_STAGE_GAIN = 20.0
SECOND_STAGE_TUNING = 0.9  # the second stage's centre frequency over the resonator's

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

Mode = Literal["nonlinear", "linear", "passive"]
Fibre = Literal["high", "medium"]
HIGH_SPONTANEOUS = {"offset": 5.0, "half_saturation": 300.0, "permeability": 2000.0}


@dataclass(frozen=True, kw_only=True)
class HairCell:
    """A Meddis inner hair cell. The defaults are the medium-spontaneous fibre's.

    The fields are the constants of Meddis, Hewitt and Shackleton (1990).

    >>> round(HairCell().spontaneous_rate, 1)
    15.5
    """

    pool: float = 1.0  # M: the free pool when full, and the unit of all transmitter
    offset: float = 10.0  # A: stimulus units by which the membrane is open at rest
    half_saturation: float = 3000.0  # B: stimulus units that open it half way
    permeability: float = 1000.0  # g: 1/s, fully open
    replenishment: float = 5.05  # y: 1/s, from the factory to the free pool
    loss: float = 2500.0  # l: 1/s, from the cleft
    reuptake: float = 6580.0  # r: 1/s, from the cleft to the store
    reprocessing: float = 66.31  # x: 1/s, from the store to the free pool
    firing: float = 50_000.0  # h: spikes/s for a cleft content of 1
    units_per_volt: float = 100.0  # stimulus units per volt of drive; see docs/methods/ear-model.md

    def __post_init__(self) -> None:
        for each in fields(self):
            value = require_number(each.name, getattr(self, each.name), 1e-6, 1e9)
            object.__setattr__(self, each.name, value)

    @classmethod
    def fibre(cls, kind: Fibre, **changes: float) -> HairCell:
        """The "high"- or "medium"-spontaneous fibre, with any of its values changed.

        >>> round(HairCell.fibre("high").spontaneous_rate, 1)
        64.8
        """
        require_choice("fibre", kind, get_args(Fibre))
        for name in changes:
            require_choice("a hair-cell value", name, [each.name for each in fields(cls)])
        return cls(**(HIGH_SPONTANEOUS if kind == "high" else {}) | changes)

    @property
    def resting_permeability(self) -> float:
        """The share of the free pool that is released per second in silence."""
        return self.permeability * self.offset / (self.offset + self.half_saturation)

    @property
    def resting_transmitter(self) -> float:
        """The transmitter in the cleft in silence, as a share of a full free pool."""
        release, supply = self.resting_permeability, self.replenishment
        clearance = self.loss + self.reuptake
        return self.pool * supply * release / (self.loss * release + supply * clearance)

    @property
    def spontaneous_rate(self) -> float:
        """The firing rate in silence, in spikes per second, without refractoriness."""
        return self.firing * self.resting_transmitter


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings in which ears can differ. The defaults describe a healthy human ear.

    `mode` is "nonlinear", "linear" (the outer hair cells never saturate) or "passive" (there
    are none). `outer_hair_cells` is their strength from 0 (dead) to 1 (healthy): one number,
    or one per section, apex first. `model_rate` is in Hz; the model is validated at its default.

    >>> Parameters(mode="passive").mode
    'passive'
    """

    mode: Mode = "nonlinear"
    outer_hair_cells: float | tuple[float, ...] = 1.0
    hair_cell: HairCell = field(default_factory=HairCell)
    model_rate: int = MODEL_RATE_HZ

    def __post_init__(self) -> None:
        require_choice("mode", self.mode, get_args(Mode))
        rate = require_integer(
            "model_rate", self.model_rate, LOWEST_MODEL_RATE_HZ, HIGHEST_MODEL_RATE_HZ, "Hz"
        )
        object.__setattr__(self, "model_rate", rate)
        object.__setattr__(self, "outer_hair_cells", _check_strengths(self.outer_hair_cells))
        cell = self.hair_cell
        if not isinstance(cell, HairCell):
            raise ParameterError(f"hair_cell must be a HairCell, not {cell!r}")
        # Beyond this a forward-Euler step would take more from a reservoir than it holds.
        for name, per_second in {
            "permeability + replenishment": cell.permeability + cell.replenishment,
            "loss + reuptake": cell.loss + cell.reuptake,
            "reprocessing": cell.reprocessing,
        }.items():
            require_number(f"the hair cell's {name}", per_second, 0, rate, "per second")


def _check_strengths(given: object) -> float | tuple[float, ...]:
    values = np.asarray(given, dtype=object)
    if values.shape not in ((), (SECTIONS,)):
        raise ParameterError(
            f"outer_hair_cells must be one number or {SECTIONS}, not of shape {values.shape}"
        )
    checked = tuple(require_number("outer_hair_cells", value, 0, 1) for value in values.flat)
    return checked if values.ndim else checked[0]
