"""How a measurement is held to published values, and the table of the outcome."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cochlea.measure.measurement import Measurement, format_number, markdown_table


@dataclass(frozen=True)
class Check:
    """A measured `value`, which should lie from `low` to `high`."""

    label: str
    value: float
    low: float
    high: float

    @property
    def met(self) -> bool:
        """Whether the value is in its range. NaN is not."""
        return bool(self.low <= self.value <= self.high)


@dataclass(frozen=True)
class Target:
    """A published measurement, with a check for each of its values.

    `checks` is empty if the ear lacks the stage. `fitted` says whether this is a human ear, and
    `Parameters.human()` was fitted to this row; if so, meeting it is no prediction.
    """

    name: str
    fitted: bool
    checks: tuple[Check, ...]

    @property
    def met(self) -> bool:
        """Whether there are checks, and all are met."""
        return bool(self.checks) and all(check.met for check in self.checks)


@dataclass(frozen=True)
class Row:
    name: str
    experiment: str
    checks: Callable[[Measurement], Iterable[Check]]
    fitted: bool = True  # whether the human ear was; a test holds this and the fits together


def around(label: str, value: float, centre: float, margin: float) -> Check:
    return Check(label, float(value), centre - margin, centre + margin)


def point(result: Measurement, curve: str, x: float) -> float:
    return float(result.model[curve][np.flatnonzero(result.x == x)[0]])


def found(result: Measurement, name: str) -> float:
    return result.findings[name].value if name in result.findings else math.nan


def targets_table(targets: Sequence[Target], title: str) -> str:
    """Markdown, with a line for each check."""
    lines = []
    for target in targets:
        verdict = "met" if target.met else "MISSED" if target.checks else "absent"
        first = [target.name, verdict, "yes" if target.fitted else "no"]
        for check in target.checks:
            low, high = format_number(check.low), format_number(check.high)
            wanted = f"{low} to {high}" if math.isfinite(check.high) else f"{low} or more"
            value = format_number(check.value) + " *" * (not check.met)
            lines.append([*first, check.label, value, wanted])
            first = ["", "", ""]
        if not target.checks:
            lines.append([*first, "", "", ""])
    met = [target for target in targets if target.met]
    summary = f"This ear meets {len(met)} of the {len(targets)} published measurements."
    if any(target.fitted for target in targets):
        free = [target for target in targets if not target.fitted]
        summary += (
            f" The human ear's parameters were fitted to {len(targets) - len(free)} of them; of"
            f" the other {len(free)}, it meets {sum(target.met for target in free)}."
        )
    header = ["Row", "Verdict", "Fitted", "Value", "Model", "Target"]
    return f"## {title}\n\n{markdown_table(header, lines)}\n\n{summary}\n"
