"""Figures of the nerve fibres' spikes."""

import numpy as np
from matplotlib.axes import Axes

from cochlea.figures.common import (
    MOST_DOTS,
    TIME_LABEL,
    choose_column,
    choose_signal,
    describe_section,
    label_place_axis,
    time_extent,
)
from cochlea.model.response import Response
from cochlea.model.spikes import Spikes
from cochlea.support.drawing import (
    BLUE,
    HEALTHY_STYLE,
    MOST_COLUMNS,
    Values,
    axes_or_new,
    draw_map,
)
from cochlea.support.errors import require_number

HISTOGRAM_BINS = 200


def raster(
    response: Response,
    spikes: Spikes,
    *,
    frequency: float | None = None,
    ear: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw a dot for each spike, for all sections or for the one tuned to `frequency` (Hz).

    `response` is that of one ear. `spikes` are those of that response. `ear` is 0 for the left and
    1 for the right. `ax` gives the axes to draw on, which are returned.
    """
    response, output, _ = choose_signal(response.ear(ear), None)
    ax = axes_or_new(ax)
    if frequency is None and len(response.sections) > 1:
        shown = (spikes.ear == ear) & np.isin(spikes.section, response.sections)
        rows = np.searchsorted(response.sections, spikes.section[shown]).astype(np.float32)
        rows += (spikes.fibre[shown] + np.float32(0.5)) / spikes.fibres - 0.5
        count = len(response.sections)
        label_place_axis(ax, response, vertical=True)
    else:
        column = choose_column(response, frequency, output)
        shown = (spikes.ear == ear) & (spikes.section == response.sections[column])
        rows, count = spikes.fibre[shown].astype(np.float32), spikes.fibres
        ax.set_ylabel(f"Fibre no. at {describe_section(response, column)}")
        ax.locator_params(axis="y", integer=True)
    times, extent, height = spikes.times[shown], time_extent(response), (-0.5, count - 0.5)
    if len(times) <= MOST_DOTS:
        size = np.clip(300 / np.sqrt(len(times) + 1), 1, 4)
        ax.plot(
            times, rows, ".", color="black", markersize=size, markeredgewidth=0, rasterized=True
        )
    else:
        bins = MOST_COLUMNS // 4, min(count, MOST_COLUMNS // 4)
        counts = np.zeros(bins)
        for start in range(0, len(times), MOST_DOTS):
            batch = slice(start, start + MOST_DOTS)
            counts += np.histogram2d(times[batch], rows[batch], bins, (extent, height))[0]
        draw_map(ax, counts, extent, height, "Spikes per cell", 0.14, cmap="gray_r", vmin=0)
    ax.set(xlim=extent, ylim=height, xlabel=TIME_LABEL)
    return ax


def spike_histogram(
    response: Response,
    spikes: Spikes,
    *,
    frequency: float | None = None,
    bin_width: float | None = None,
    healthy: Spikes | None = None,
    ear: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw the post-stimulus time histogram of one section's fibres.

    The section is the one tuned to `frequency` (Hz), by default the most active one. `bin_width`
    is in seconds; by default there are 200 bins. `healthy` adds the outline for a healthy ear.

    `response` is that of one ear. `spikes` are those of that response. `ear` is 0 for the left and
    1 for the right. `ax` gives the axes to draw on, which are returned.
    """
    response, output, _ = choose_signal(response.ear(ear), None)
    ax = axes_or_new(ax)
    column = choose_column(response, frequency, output)
    start, length = response.times[0], len(response) / response.rate
    width = length / HISTOGRAM_BINS if bin_width is None else bin_width
    width = require_number("bin_width", width, length / MOST_DOTS, length, "s")
    edges = start + width * np.arange(int(length / width + 1e-6) + 1)

    def rates(fired: Spikes) -> Values:
        times = fired.times[(fired.ear == ear) & (fired.section == response.sections[column])]
        return np.histogram(times, edges)[0] / (width * fired.fibres)

    if healthy is not None:
        ax.stairs(rates(healthy), edges, label="healthy", **HEALTHY_STYLE)
    ax.stairs(
        rates(spikes),
        edges,
        fill=True,
        color=BLUE,
        label=f"{spikes.fibres} fibres, {1000 * width:.3g} ms bins",
    )
    ax.set(xlim=(edges[0], edges[-1]), xlabel=TIME_LABEL, ylabel="Firing rate (spikes/s)")
    ax.legend(frameon=False, title=describe_section(response, column))
    return ax
