"""cochlea measure"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cochlea.cli import options
from cochlea.model.parameters import Parameters
from cochlea.support.files import FIGURE_FORMATS, ending_of, require_writable
from cochlea.support.terminal import progress_bar
from cochlea.support.text import split_words

if TYPE_CHECKING:
    from cochlea.measure import Measurement

COLUMNS = 3
PANEL_INCHES = (4.0, 3.0)


def measure(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also plot into a .png, .svg or .pdf.")
    ] = None,
    only: Annotated[
        str | None, typer.Option(help="Experiments between commas, such as sharpness,threshold.")
    ] = None,
    mode: options.EarMode = Parameters.mode,
    fibre: options.FibreKind = "medium",
    hair_cell: options.HairCellValues = None,
    outer_hair_cells: options.Strength = None,
    audiogram: options.Audiogram = None,
) -> None:
    """Run the classic experiments, and print each beside the published figures."""
    from cochlea.measure import report

    if output is not None:
        ending_of(output, FIGURE_FORMATS)
        require_writable(output)
    parameters = options.parameters_from(mode, fibre, hair_cell, outer_hair_cells, audiogram)
    names = None if only is None else split_words(only.replace("-", "_"))
    with progress_bar("Measuring") as progress:
        results = list(report(parameters, only=names, progress=progress).values())
    print("\n".join(result.table() for result in results), end="")
    if output is not None:
        _plot(results, output)


def _plot(results: list["Measurement"], path: Path) -> None:
    from cochlea.support.drawing import figure_for_file

    columns, rows = min(len(results), COLUMNS), math.ceil(len(results) / COLUMNS)
    with figure_for_file(path, PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows) as figure:
        for number, result in enumerate(results, 1):
            result.plot(figure.add_subplot(rows, columns, number))
