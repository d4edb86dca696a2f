"""Fits the listener, the brainstem's waves and loudness, and writes cochlea/model/brain.json.

Run it after fit_ear. Each stage's result is kept in WORK, so a run can be resumed.
"""

import argparse
import json
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.fitting import brain_errors
from benchmarks.fitting.least_squares import Descent, Errors, Values, curve, knots, priors
from cochlea.model.brain import BRAIN_FILE, Brain, Listening, Loudening, Volley
from cochlea.support.files import write_atomically

RESTING_NOISE = knots("resting_noise", *[3.5] * 11)
LISTENING = {
    **{"spike_noise": 1.35, "fast_noise": 0.38, "level_noise": 4.8, "half_activity": 70},
    **{"swing_noise": 1, "running_noise": 1.9, "adaptation": 0.3, "narrowness": 0.2},
    **{"burstiness": 16, "transient_noise": 1.7, "onset_noise": 3.9, "lasting_weight": 2.3},
    **{"inhibition": 0.01, "slow_inhibition": 4},
}
FRESH_NOISE = {"fresh_noise": 4.0}
VOLLEYS = {
    **knots("rise_s", 0.001, 0.002, 0.0028),
    **knots("integration_s", 0.003, 0.008, 0.017),
    **knots("half_rate", 150, 40, 11),
    **knots("apical_rise", 1.5, 1.5, 1.5),
    **knots("steepness", 3, 5, 10),
    **knots("depression", 0.8, 0.8, 0.8),
    **knots("apical_octaves", 2, 3, 6),
    **knots("delay_s", 0.001, 0.003, 0.005),
}
LOUDENING = {**knots("weights", 1, 0.3), **knots("powers", 1, 3), **knots("places", *[0.03] * 13)}
START = RESTING_NOISE | LISTENING | FRESH_NOISE | VOLLEYS | LOUDENING
# The free values, their errors, the rounds, and the step of the derivatives.
STAGES: dict[str, tuple[Values, Callable[[Brain], Errors], int, float]] = {
    "waves": (VOLLEYS, brain_errors.wave_errors, 12, 0.04),
    "loudness": (LOUDENING, brain_errors.loudness_errors, 40, 0.01),
    "quiet": (RESTING_NOISE, brain_errors.quiet_errors, 3, 0.2),
    "listener": (LISTENING, brain_errors.listener_errors, 2, 0.15),
    "fresh": (FRESH_NOISE, brain_errors.fresh_errors, 3, 0.1),
}


def build_brain(values: Values) -> Brain:
    volleys = zip(*(curve(values, each.name) for each in fields(Volley)), strict=True)
    listening = {name: values[name] for name in LISTENING | FRESH_NOISE}
    return Brain(
        Listening(curve(values, "resting_noise"), **listening),
        tuple(Volley(*each) for each in volleys),
        Loudening(*(curve(values, each.name) for each in fields(Loudening))),
    )


def errors_of(stage: str, _: Values, values: Values) -> Errors:
    brain, (free, measure, *_rest) = build_brain(values), STAGES[stage]
    with ExitStack() as patches, np.errstate(all="ignore"):
        for module in ("listener", "brainstem"):
            patches.enter_context(patch(f"cochlea.model.{module}.fitted_brain", lambda: brain))
        return measure(brain) | priors(values, free)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for each stage's result")
    work = parser.parse_args().work
    work.mkdir(parents=True, exist_ok=True)
    values = START
    with ProcessPoolExecutor() as pool:
        for name, (free, _, rounds, step) in STAGES.items():
            if not (kept := work / f"{name}.json").exists():
                fitted = Descent(name, partial(errors_of, name), [*free], rounds, step).fit(
                    values, pool
                )
                kept.write_text(json.dumps({key: fitted[key] for key in free}))
            values = values | json.loads(kept.read_text())
    with write_atomically(BRAIN_FILE) as file:
        file.write(json.dumps(asdict(build_brain(values)), indent=1).encode() + b"\n")


if __name__ == "__main__":
    main()
