"""cochlea measure"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cochlea.cli.ear_options import MODELS, EarOptions, Model
from cochlea.cli.options import with_option_groups
from cochlea.model.parameters import has_receptor
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable, write_atomically
from cochlea.support.terminal import progress_bar
from cochlea.support.text import split_words

if TYPE_CHECKING:
    from cochlea.measure import Measurement

COLUMNS, MOST_ROWS = 3, 5  # a longer report gets more columns
TABLE_TITLES = {"targets": "Targets", "further": "Further targets", "blind": "Blind targets"}
PANEL_INCHES = (4.0, 3.0)


@with_option_groups
def measure(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also plot into a .png, .svg or .pdf.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Also write all numbers into this .csv.")] = None,
    only: Annotated[
        str | None,
        typer.Option(help="Experiments such as sharpness, or targets, further, blind or osses."),
    ] = None,
    ear: Model = MODELS[0],
    *,
    chosen: EarOptions,
) -> None:
    """Run the classic experiments, and print each beside the published figures."""
    from cochlea.measure import TARGET_SETS, judge, report
    from cochlea.measure.spreadsheet import to_csv
    from cochlea.measure.verdicts import targets_table

    for path, endings in ((output, FIGURE_FORMATS), (csv, ("csv",))):
        if path is not None:
            ending_of(path, endings)
            require_writable(path, [Path(chosen.audiogram)] if chosen.audiogram else [])
    parameters = chosen.parameters(ear)
    names = None if only is None else split_words(only.replace("-", "_"))
    with progress_bar("Measuring") as progress:
        results = report(parameters, only=names, progress=progress)
    tables, targets = [result.table() for result in results.values()], []
    for name, rows in TARGET_SETS.items():
        if has_receptor(parameters) if names is None else name in names:
            targets += (judged := judge(results, rows, has_receptor(parameters)))
            tables.append(targets_table(judged, TABLE_TITLES[name]))
    print("\n".join(tables), end="", flush=True)
    healthy = {}
    if (output or csv) and parameters != parameters.healthy:
        with progress_bar("Measuring a healthy ear") as progress:
            healthy = report(parameters.healthy, only=results, progress=progress)
    if csv is not None:
        with write_atomically(csv) as file:
            file.write(to_csv(results, healthy, targets))
    if output is not None:
        _plot(results, healthy, output)


def _plot(
    results: Mapping[str, "Measurement"], healthy: Mapping[str, "Measurement"], path: Path
) -> None:
    from cochlea.support.drawing import figure_for_file

    columns = min(len(results), COLUMNS + 2 * (len(results) > COLUMNS * MOST_ROWS))
    rows = math.ceil(len(results) / columns)
    with figure_for_file(path, PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows) as figure:
        for number, (name, result) in enumerate(results.items(), 1):
            result.plot(figure.add_subplot(rows, columns, number), healthy=healthy.get(name))
