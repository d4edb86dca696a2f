"""Measurements as one CSV table with a row for each number."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping

from cochlea.measure.measurement import Measurement
from cochlea.measure.verdicts import Target

COLUMNS = "experiment kind name x_label x y_label value low high met fitted".split()  # noqa: SIM905

Row = dict[str, object]


def to_csv(
    results: Mapping[str, Measurement],
    healthy: Mapping[str, Measurement],
    targets: Iterable[Target],
) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    rows = [row for name in results for row in _rows(name, results[name], healthy.get(name))]
    rows += [
        {"experiment": target.name, "kind": "target", "name": check.label, "value": check.value}
        | {
            "low": check.low,
            "high": check.high,
            "met": int(check.met),
            "fitted": int(target.fitted),
        }
        for target in targets
        for check in target.checks
    ]
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue().encode()


def _rows(experiment: str, result: Measurement, healthy: Measurement | None) -> Iterator[Row]:
    kinds = {"model": result.model, "published": result.published}
    kinds["healthy"] = healthy.model if healthy else {}
    labels = {"experiment": experiment, "x_label": result.x_label, "y_label": result.y_label}
    for kind, curves in kinds.items():
        for name, curve in curves.items():
            for x, y in zip(result.x.tolist(), curve.tolist(), strict=True):
                yield {**labels, "kind": kind, "name": name, "x": x, "value": y}
    for finding in result.findings.values():
        name, value = finding.quantity, float(finding.value)
        yield {"experiment": experiment, "kind": "finding", "name": name, "value": value}


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}" if math.isfinite(value) else ""
    return value
