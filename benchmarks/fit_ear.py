"""Fits the human ear to published measurements, and writes cochlea/model/human.json.

The stages run in turn, and each one's result is kept in WORK, so a run can be resumed.
"""

import argparse
import json
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.fitting import ear_errors
from benchmarks.fitting.least_squares import Descent, Errors, Values, cost, curve, knots, priors
from cochlea import Ladder, MiddleEar, Parameters, ReceptorCell, Reflex, Synapse, with_audiogram
from cochlea.measure.distortion_products import AUDIOGRAM
from cochlea.model.parameters import HUMAN_FILE
from cochlea.model.places import healthy_mechanics
from cochlea.support.files import write_atomically

SPONTANEOUS = {"high": 70, "medium": 10, "low": 1}  # spikes/s, which the synapses give exactly
MECHANICS = {
    **knots("quality", 1.5, 4, 6, 7.3, 8.3, 9.5, 10),
    **knots("coupling", 0.0064, 0.0052, 0.005, 0.0056, 0.0067, 0.0087, 0.0115),
    **knots("second_stage_quality", 2, 12, 17, 23, 30),
    **knots("second_stage_gain", *[20] * 11),
    "second_stage_tuning": 0.95,
    "saturation_linear": 20,
    "saturation_square": 10,
    "volts_per_pascal": 4500,
    "shunt_henries": 3.175e-3,
    "bypass_ohms": 100,
    "branch_ohms": 100,
    "branch_henries": 1.2e-3,
    "emission_gain": 0.5,
}
CELL = {
    "nanometres_per_volt": 20,
    "offset_nm": 7,
    "farads": 4e-12,
    "gate_s": 7e-5,
    "calcium_s": 7e-5,
    "replenishment": 8,
    "loss": 2580,
    "reprocessing": 66.3,
    **{"high gain": 4, "high pool": 9},
    **{"medium gain": 0.5, "medium beyond": 0.05, "medium pool": 9},
    **{"low gain": 0.1, "low beyond": 1, "low pool": 9},
}
REFLEXES = {
    **{"olivocochlear gain": 0.0003, "olivocochlear delay": 0.005},
    **{"olivocochlear rise": 0.5, "olivocochlear decay": 0.16},
}
SCATTERING = knots("scattering", 3, 9, 18, 15, 12, 12, 10)
START = MECHANICS | SCATTERING | CELL | REFLEXES | {"seed": 0}
# Chosen, not fitted. More roughness ripples the tuning, and a narrower apex rings.
ROUGHNESS, LEAST_BANDWIDTH_HZ = 0.0006, 20
DETECTION_CRITERIA = 0.084763, 1.4051  # the listener's own factors on these are fitted
CURVES = ("quality", "coupling", "second_stage_quality", "second_stage_gain", "scattering")
SEEDS = range(400)  # each is another person's fine structure


def build_ear(values: Values, with_reflexes: bool) -> Parameters:
    def known(part: type) -> Values:
        return {name: values[name] for name in part.__dataclass_fields__ if name in values}

    ear = Parameters(
        middle_ear=MiddleEar(**known(MiddleEar)),
        ladder=Ladder(
            **known(Ladder),
            **{name: curve(values, name) for name in CURVES},
            roughness=ROUGHNESS,
            least_bandwidth=LEAST_BANDWIDTH_HZ,
        ),
        hair_cell=ReceptorCell(
            **known(ReceptorCell), **{fibre: _synapse(values, fibre) for fibre in SPONTANEOUS}
        ),
        detection_criteria=DETECTION_CRITERIA,
    )
    if not with_reflexes:
        return ear
    olivocochlear = {
        key: values[f"olivocochlear {key}"] for key in ("gain", "delay", "rise", "decay")
    }
    return replace(
        ear,
        olivocochlear_reflex=Reflex(threshold=10, limit=0.2, **olivocochlear),
        middle_ear_reflex=Reflex(
            threshold=80, gain=0.75, limit=25, delay=0.01, rise=0.25, decay=0.25
        ),
    )


def values_of(ear: Parameters) -> Values:
    """The inverse of `build_ear`."""
    cell = asdict(ear.hair_cell)
    values = {**asdict(ear.middle_ear), **asdict(ear.ladder), **cell}
    for name in CURVES:
        values |= knots(name, *values[name]) if np.ndim(values[name]) else {}
    for name, part in {
        **{f: cell[f] for f in SPONTANEOUS},
        "olivocochlear": asdict(ear)["olivocochlear_reflex"],
    }.items():
        values |= {f"{name} {key}": value for key, value in part.items()}
        values[f"{name} beyond"] = part["threshold"] - 1
    return {name: values.get(name, START[name]) for name in START}


def _synapse(values: Values, fibre: str) -> Synapse:
    gain, pool, rate = values[f"{fibre} gain"], values[f"{fibre} pool"], SPONTANEOUS[fibre]
    lost = values["loss"] / (values["loss"] + ReceptorCell.reuptake)
    release = rate / (pool - rate * lost / values["replenishment"])
    if fibre != "high":
        return Synapse(gain=gain, threshold=1 + values[f"{fibre} beyond"], leak=release, pool=pool)
    threshold = max(1 - release / gain, 0) ** (1 / 3)
    return Synapse(gain=gain, threshold=threshold, leak=max(release - gain, 0), pool=pool)


@dataclass(frozen=True)
class Stage:
    name: str
    free: Mapping[str, float]
    rows: tuple[str, ...]
    extras: tuple[Callable[[Parameters], Errors], ...]
    rounds: int
    step: float = 0.02  # of the logarithm of a value, for the derivatives
    with_reflexes: bool = False
    scatters: bool = False  # otherwise the emissions have no fine structure, and change smoothly


COCHLEAR_ROWS = ("Q_ERB", "Off-frequency growth", "DPOAE ratio", "DPOAE level")
PRODUCT_ROWS = ("DPOAE ratio", "DPOAE level", "Distortion growth", "Distortion loss")
COCHLEAR_EXTRAS = (
    ear_errors.tuning_errors,
    ear_errors.broadening_errors,
    ear_errors.stability_errors,
)
NERVE_ROWS = (
    *("Receptor AC/DC", "Synchrony", "Fibre thresholds", "Dynamic range", "Saturated rate"),
    *("Adaptation", "Forward masking", "Modulation gain"),
)
SATURATION = {
    name: START[name] for name in ("saturation_linear", "saturation_square", "emission_gain")
}
STAGES = (
    Stage(
        "cochlea", MECHANICS, COCHLEAR_ROWS, (*COCHLEAR_EXTRAS, ear_errors.sensitivity_errors), 6
    ),
    Stage("nerve", CELL, NERVE_ROWS, (ear_errors.threshold_errors,), 4),
    Stage(
        "together",
        MECHANICS | CELL,
        (*COCHLEAR_ROWS, *NERVE_ROWS),
        (*COCHLEAR_EXTRAS, ear_errors.threshold_errors),
        7,
    ),
    Stage(
        "saturation",
        SATURATION | CELL,
        ("Tuning against level", "Off-frequency growth", *PRODUCT_ROWS, *NERVE_ROWS),
        (ear_errors.threshold_errors,),
        6,
        0.04,
        with_reflexes=True,
    ),
    Stage(
        "emissions",
        SCATTERING | {"emission_gain": START["emission_gain"]},
        ("SFOAE delay", *PRODUCT_ROWS),
        (ear_errors.echo_errors,),
        5,
        0.1,
        with_reflexes=True,
        scatters=True,
    ),
    Stage(
        "reflex", REFLEXES, ("Olivocochlear reflex",), (), 6, 0.1, with_reflexes=True, scatters=True
    ),
)


@cache
def _damage(mechanics: Parameters) -> Parameters:
    return with_audiogram(mechanics, AUDIOGRAM)


def errors_of(stage: Stage, anchor: Values, values: Values) -> Errors:
    """The places are those of `anchor`, so that a small step never moves a recording site."""
    ear = build_ear(values, stage.with_reflexes)
    if not stage.scatters:
        ear = replace(ear, ladder=replace(ear.ladder, scattering=0))
    places = healthy_mechanics(build_ear(anchor, False))
    with ExitStack() as patches:
        for module in ("model.places", "measure.probing"):
            patches.enter_context(patch(f"cochlea.{module}.healthy_mechanics", lambda _: places))
        patches.enter_context(patch("cochlea.model.ear.require_stable"))
        patches.enter_context(patch("cochlea.measure.small_signal.require_stable"))
        if "Distortion loss" in stage.rows:  # its stages leave the tuning, and so the damage, alone
            damage = _damage(
                replace(
                    places,
                    middle_ear=replace(places.middle_ear, emission_gain=1),
                    ladder=replace(places.ladder, saturation_linear=5, saturation_square=10),
                )
            )
            patches.enter_context(
                patch("cochlea.measure.distortion_products.damaged_ear", lambda _: damage)
            )
        patches.enter_context(np.errstate(all="ignore"))
        errors = ear_errors.row_errors(ear, stage.rows)
        for extra in stage.extras:
            errors |= extra(ear)
    errors |= priors(values, stage.free)
    return {
        name: each if np.isfinite(each) else ear_errors.UNKNOWN for name, each in errors.items()
    }


def fit(stage: Stage, values: Values, pool: Executor) -> Values:
    descent = Descent(
        stage.name, partial(errors_of, stage), [*stage.free], stage.rounds, stage.step
    )
    if stage.free.keys() >= SCATTERING.keys():
        people = [values | {"seed": seed} for seed in SEEDS]
        values = people[np.argmin([cost(each) for each in pool.map(descent.errors_at, people)])]
    return descent.fit(values, pool)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for each stage's result")
    names = [stage.name for stage in STAGES]
    parser.add_argument("--from-stage", choices=names, help="go on from the shipped ear")
    options = parser.parse_args()
    (work := options.work).mkdir(parents=True, exist_ok=True)
    values = values_of(Parameters.human()) if options.from_stage else START
    with ProcessPoolExecutor() as pool:
        for stage in STAGES[names.index(options.from_stage or names[0]) :]:
            kept = work / f"{stage.name}.json"
            if not kept.exists():
                fitted = fit(stage, values, pool)
                kept.write_text(
                    json.dumps({name: x for name, x in fitted.items() if x != values[name]})
                )
            values = values | json.loads(kept.read_text())
    with write_atomically(HUMAN_FILE) as file:
        file.write(json.dumps(asdict(build_ear(values, True)), indent=1).encode() + b"\n")


if __name__ == "__main__":
    main()
