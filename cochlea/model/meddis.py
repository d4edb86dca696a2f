"""The inner hair cell of Baumgarte's ear, which has one kind of fibre."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Literal, get_args

from cochlea.support.errors import require_choice, require_number

MeddisFibre = Literal["high", "medium"]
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
    def fibre(cls, kind: MeddisFibre, **changes: float) -> HairCell:
        """The "high"- or "medium"-spontaneous fibre, with any of its values changed.

        `kind` names it, and `changes` are fields of `HairCell`.

        >>> round(HairCell.fibre("high").spontaneous_rate, 1)
        64.8
        """
        require_choice("fibre", kind, get_args(MeddisFibre))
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

    def _flows(self) -> dict[str, float]:
        """The shares per second that leave each reservoir at most."""
        return {
            "permeability + replenishment": self.permeability + self.replenishment,
            "loss + reuptake": self.loss + self.reuptake,
            "reprocessing": self.reprocessing,
        }
