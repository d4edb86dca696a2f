"""Everything in which two ears can differ. The files beside this one describe each stage."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, cast, get_args

import numpy as np

from cochlea.model.mechanics import Ladder, MiddleEar
from cochlea.model.meddis import HairCell, MeddisFibre
from cochlea.model.receptor import FIBRES, Fibre, FibreCounts, ReceptorCell, Synapse
from cochlea.model.reflexes import Reflex
from cochlea.model.sections import Profile, check_profile
from cochlea.sound import DEFAULT_RATE_HZ
from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number

# The amplifier has a delay of one sample, so its gain depends on the model's rate. Below the lowest
# rate, the loss of gain reaches down to frequencies at which fibres still lock to the phase.
MODEL_RATE_HZ = DEFAULT_RATE_HZ
LOWEST_MODEL_RATE_HZ = 16_000  # the transcriber listens at this rate
HIGHEST_MODEL_RATE_HZ = 400_000
HUMAN_FILE = Path(__file__).with_name("human.json")  # written by benchmarks/fit_ear.py
NEEDS_HUMAN_EAR = "needs the human ear's hair cell: use Parameters.human(), or --ear human"

Mode = Literal["nonlinear", "linear", "passive"]


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings in which ears can differ. The defaults are Baumgarte's ear; see also `human`.

    `mode` is "nonlinear", "linear" (the outer hair cells never saturate) or "passive" (there
    are none). `outer_hair_cells` and `inner_hair_cells` are their strengths from 0 (dead) to 1
    (healthy): one number, or one per section, apex first. `synapses` counts the fibres that are
    left. A reflex that is None is off, and only the nonlinear mode has any.
    `detection_criteria` say how much a steady and a fluctuating envelope must change for
    `audibility`. `model_rate` is in Hz; the model is validated at its default.

    >>> Parameters(mode="passive").mode
    'passive'
    """

    mode: Mode = "nonlinear"
    outer_hair_cells: Profile = 1.0
    inner_hair_cells: Profile = 1.0
    synapses: FibreCounts = FibreCounts()  # noqa: RUF009  (all four are frozen)
    middle_ear: MiddleEar = MiddleEar()  # noqa: RUF009
    ladder: Ladder = Ladder()  # noqa: RUF009
    hair_cell: HairCell | ReceptorCell = HairCell()  # noqa: RUF009
    olivocochlear_reflex: Reflex | None = None
    middle_ear_reflex: Reflex | None = None
    detection_criteria: tuple[float, float] = (0.045, 0.4)
    model_rate: int = MODEL_RATE_HZ

    def __post_init__(self) -> None:
        require_choice("mode", self.mode, get_args(Mode))
        rate = require_integer(
            "model_rate", self.model_rate, LOWEST_MODEL_RATE_HZ, HIGHEST_MODEL_RATE_HZ, "Hz"
        )
        object.__setattr__(self, "model_rate", rate)
        for name in ("outer_hair_cells", "inner_hair_cells"):
            object.__setattr__(self, name, check_profile(name, getattr(self, name), 0, 1))
        given = np.asarray(self.detection_criteria, dtype=object)
        if given.shape != (2,):
            raise ParameterError("detection_criteria must be two numbers")
        criteria = [require_number("a detection criterion", each, 1e-3, 100) for each in given]
        object.__setattr__(self, "detection_criteria", tuple(criteria))
        for name, kinds, wanted in (
            ("synapses", FibreCounts, "a FibreCounts"),
            ("middle_ear", MiddleEar, "a MiddleEar"),
            ("ladder", Ladder, "a Ladder"),
            ("hair_cell", HairCell | ReceptorCell, "a HairCell or a ReceptorCell"),
            ("olivocochlear_reflex", Reflex | None, "a Reflex or None"),
            ("middle_ear_reflex", Reflex | None, "a Reflex or None"),
        ):
            if not isinstance(getattr(self, name), kinds):
                raise ParameterError(f"{name} must be {wanted}, not {getattr(self, name)!r}")
        if isinstance(self.hair_cell, HairCell):
            if self.olivocochlear_reflex or self.middle_ear_reflex:
                raise ParameterError(f"a reflex {NEEDS_HUMAN_EAR}")
            if self.synapses != FibreCounts():
                raise ParameterError(f"losing synapses {NEEDS_HUMAN_EAR}")
        if self.olivocochlear_reflex:
            require_number("the olivocochlear limit", self.olivocochlear_reflex.limit, 0, 1)
        # Beyond this a forward-Euler step would take more from a state than it holds.
        for name, per_second in self.hair_cell._flows().items():
            require_number(f"the hair cell's {name}", per_second, 0, rate, "per second")

    @classmethod
    def human(
        cls,
        *,
        fibre: Fibre = "high",
        olivocochlear_reflex: Reflex | bool | None = True,
        middle_ear_reflex: Reflex | bool | None = True,
        **changes: Any,
    ) -> Parameters:
        """An ear with human tuning and thresholds, three kinds of fibre, emissions and reflexes.

        `fibre` is the kind that `transmitter` and `firing_rate` show. False switches a reflex
        off. Any other field can be changed too.

        `olivocochlear_reflex` and `middle_ear_reflex` may also be a `Reflex`, and `changes` are the
        other fields.

        >>> Parameters.human(middle_ear_reflex=False, outer_hair_cells=0.5).middle_ear_reflex
        """
        for name in changes:
            require_choice("a parameter", name, [each.name for each in fields(cls)])
        reflexes = {
            "olivocochlear_reflex": olivocochlear_reflex,
            "middle_ear_reflex": middle_ear_reflex,
        }
        changes |= {name: each or None for name, each in reflexes.items() if each is not True}
        return replace(with_fibre(_human(), fibre), **changes)

    @property
    def healthy(self) -> Parameters:
        """The same ear with all its hair cells and synapses."""
        return replace(self, outer_hair_cells=1.0, inner_hair_cells=1.0, synapses=FibreCounts())


@cache
def _human() -> Parameters:
    return parameters_from_dict(json.loads(HUMAN_FILE.read_text(encoding="utf-8")))


def parameters_from_dict(values: Mapping[str, Any]) -> Parameters:
    """The inverse of `dataclasses.asdict`. What is missing has its default."""
    parts = {
        "synapses": FibreCounts,
        "middle_ear": MiddleEar,
        "ladder": Ladder,
        "olivocochlear_reflex": Reflex,
        "middle_ear_reflex": Reflex,
    }
    built = {name: part(**values[name]) for name, part in parts.items() if values.get(name)}
    cell = values["hair_cell"]
    synapses = {fibre: Synapse(**cell[fibre]) for fibre in FIBRES if fibre in cell}
    built["hair_cell"] = ReceptorCell(**cell | synapses) if synapses else HairCell(**cell)
    return Parameters(**{**values, **built})


def with_fibre(parameters: Parameters, fibre: Fibre) -> Parameters:
    """The ear whose `transmitter` is that of this kind of fibre."""
    cell = parameters.hair_cell
    if isinstance(cell, ReceptorCell):
        return replace(parameters, hair_cell=replace(cell, fibre=fibre))
    return replace(parameters, hair_cell=HairCell.fibre(cast(MeddisFibre, fibre)))


def require_parameters(parameters: object) -> Parameters:
    """Those given, or for None Baumgarte's."""
    if not isinstance(parameters, Parameters | None):
        raise ParameterError(f"parameters must be a Parameters, not {parameters!r}")
    return parameters or Parameters()


def require_human(parameters: Parameters | None, purpose: str) -> Parameters:
    """These parameters, or by default the human ear's."""
    if parameters is not None and not has_receptor(require_parameters(parameters)):
        raise ParameterError(f"{purpose} {NEEDS_HUMAN_EAR}")
    return parameters or Parameters.human()


def has_receptor(parameters: Parameters) -> bool:
    return isinstance(parameters.hair_cell, ReceptorCell)


def has_reflexes(parameters: Parameters) -> bool:
    is_wired = parameters.olivocochlear_reflex or parameters.middle_ear_reflex
    return bool(is_wired) and parameters.mode == "nonlinear"


def mechanics_of(parameters: Parameters) -> Parameters:
    """The ear without what comes after the drive, which faint sound does not feed back."""
    return Parameters(
        mode=parameters.mode,
        outer_hair_cells=parameters.outer_hair_cells,
        middle_ear=parameters.middle_ear,
        ladder=parameters.ladder,
        model_rate=parameters.model_rate,
    )
