"""Levenberg-Marquardt on the logarithms of named values, for the ear and for its brain."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

Values = Errors = dict[str, float]

DAMPINGS = (0.3, 1.5, 8, 40, 200, 1000)
PULL, BEND = 0.2, 0.25  # errors for a factor of e from the start, and for a bend of that size
STEP_SCALES = {"second_stage_tuning": 0.1}  # it moves everything, so its steps are small


@dataclass(frozen=True)
class Descent:
    """`errors_of` takes the values near which the derivatives are taken, and those to try."""

    name: str
    errors_of: Callable[[Values, Values], Errors]
    free: Sequence[str]
    rounds: int
    step: float  # of the logarithm of a value, for the derivatives

    def errors_at(self, values: Values) -> Errors:
        try:
            return self.errors_of(values, values)
        except ValueError:  # a step too far has left a parameter's range
            return {"out of range": np.inf}

    def fit(self, values: Values, pool: Executor) -> Values:
        errors = self.errors_of(values, values)
        for _ in range(self.rounds):
            tries = self._tries(values, errors, pool)
            results = zip(pool.map(self.errors_at, tries), tries, strict=True)
            best = min(results, key=lambda result: cost(result[0]))
            if cost(best[0]) >= cost(errors):
                break
            errors, values = best
            print(f"{self.name}: cost {cost(errors):.2f}", flush=True)
        print(*(f"  {name}: {x:+.2f}" for name, x in errors.items() if abs(x) > 0.7), sep="\n")
        return values

    def _tries(self, values: Values, errors: Errors, pool: Executor) -> list[Values]:
        here = np.array(list(errors.values()))
        nearby = [_moved(values, {name: self.step}) for name in self.free]
        results = pool.map(partial(self.errors_of, values), nearby)
        moved = np.array([[each[name] for name in errors] for each in results])
        weights = (1 + here**2) ** -0.25
        slopes = ((moved - here) / self.step).clip(-60, 60).T * weights[:, None]
        curvature, gradient = slopes.T @ slopes, slopes.T @ (weights * here)
        steps = (np.linalg.solve(curvature + x * np.eye(len(nearby)), -gradient) for x in DAMPINGS)
        return [_moved(values, dict(zip(self.free, step, strict=True))) for step in steps]


def knots(name: str, *values: float) -> Values:
    return {f"{name} {number}": value for number, value in enumerate(values)}


def curve(values: Values, name: str) -> tuple[float, ...]:
    """The inverse of `knots`."""
    return tuple(value for key, value in values.items() if key.rpartition(" ")[0] == name)


def priors(values: Values, starts: Mapping[str, float]) -> Errors:
    """They keep each free value near its start, and each curve smooth."""
    errors = {}
    for name, start in starts.items():
        errors[f"pull {name}"] = PULL * np.log(values[name] / start)
        stem, _, number = name.rpartition(" ")
        three = [values.get(f"{stem} {int(number) + n}") for n in range(3) if number.isdigit()]
        if three and None not in three:
            errors[f"bend {name}"] = BEND * np.diff(np.log(three), 2)[0]
    return errors


def cost(errors: Errors) -> float:
    """Grows slowly for large errors, so that a row out of reach does not spoil the others."""
    return float(np.sum(2 * np.sqrt(1 + np.square(list(errors.values()))) - 2))


def _moved(values: Values, steps: Mapping[str, float]) -> Values:
    """Rounded to what the files keep."""
    return values | {
        name: float(f"{values[name] * np.exp(STEP_SCALES.get(name, 1) * step):.5g}")
        for name, step in steps.items()
    }
