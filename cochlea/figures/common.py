"""What the figures of a response share: choosing what to draw, and labelling the axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from cochlea.model.response import (
    SHOWN_OUTPUTS,
    Output,
    Response,
    most_active_column,
    select_columns,
    signal_to_show,
)
from cochlea.support.drawing import (
    CF_LABEL,
    SECTION_LABEL,
    Values,
    frequency_ticks,
    pool_rows,
)
from cochlea.support.errors import ParameterError, require_choice

TIME_LABEL = "Time (s)"
MOST_DOTS = 100_000  # beyond this a raster's dots merge, and counts are drawn instead
BRIGHTEST_PERCENT = 0.5  # of a map, which gets the top colour: onsets would leave the rest dark


def choose_signal(response: Response, output: Output | None) -> tuple[Response, Output, Values]:
    """The response with its sections in order, and the signal to draw."""
    if response.ears > 1:
        raise ParameterError("a figure shows one ear: pass response.ear(0) or response.ear(1)")
    if not len(response):
        raise ParameterError("the response is empty")
    shown = signal_to_show(response) if output is None else output
    require_choice("output", shown, SHOWN_OUTPUTS)
    if (np.diff(response.sections) <= 0).any():
        response = select_columns(response, np.unique(response.sections, return_index=True)[1])
    return response, shown, response.signal(shown)


def rate_colours(values: Values) -> dict[str, Any]:
    """The style of a map of rates or concentrations, for these or for any to be compared."""
    shown = pool_rows(values.reshape(len(values), -1))
    top = float(max(np.percentile(shown, 100 - BRIGHTEST_PERCENT), shown.max() / 10))
    return {"cmap": "magma", "norm": PowerNorm(0.6, 0, top or 1)}


def choose_column(response: Response, frequency: float | None, output: Output) -> int:
    return most_active_column(response, output) if frequency is None else response.column(frequency)


def describe_section(response: Response, column: int) -> str:
    return f"section {response.sections[column]}, CF {response.cf[column]:.0f} Hz"


def time_extent(response: Response) -> tuple[float, float]:
    first = response.first_frame
    return (first - 0.5) / response.rate, (first + len(response) - 0.5) / response.rate


def label_place_axis(ax: Axes, response: Response, vertical: bool = False) -> None:
    """Label the columns by frequency on one side and by section on the other."""
    columns = np.arange(len(response.cf), dtype=float)
    axis = ax.yaxis if vertical else ax.xaxis
    if axis.get_label_text() == CF_LABEL:  # an earlier plot on these axes has labelled them
        return
    axis.set_ticks(*frequency_ticks(columns, response.cf))
    axis.set_label_text(CF_LABEL)
    ax.set(**{"ylim" if vertical else "xlim": (-0.5, len(columns) - 0.5)})
    other = ax.secondary_yaxis("right").yaxis if vertical else ax.secondary_xaxis("top").xaxis
    marked = np.unique(np.linspace(0, len(columns) - 1, 6).round().astype(int))
    other.set_ticks(marked, [str(number) for number in response.sections[marked]])
    other.set_label_text(SECTION_LABEL)
