"""Figures of a neurogram and of loudness."""

import numpy as np
from matplotlib.axes import Axes

from cochlea.figures.common import TIME_LABEL, rate_colours
from cochlea.model.loudness import Loudness
from cochlea.model.neurogram import Neurogram
from cochlea.support.drawing import CF_LABEL, HEALTHY_STYLE, axes_or_new, draw_map, frequency_ticks
from cochlea.support.errors import ParameterError, require_integer


def neurogram(
    picture: Neurogram, *, healthy: Neurogram | None = None, ear: int = 0, ax: Axes | None = None
) -> Axes:
    """Draw the neurogram of the left (0) or right (1) ear, in the colours that suit `healthy`.

    `picture` comes from `cochlea.neurogram`. `ear` is 0 for the left and 1 for the right. `ax`
    gives the axes to draw on, which are returned.
    """
    require_integer("ear", ear, 0, picture.rates.ndim - 2)
    if len(picture.times) < 2:
        raise ParameterError("a figure needs at least two frames")
    rates, ax = (
        picture.rates if picture.rates.ndim == 2 else picture.rates[..., ear],
        axes_or_new(ax),
    )
    order, half = np.argsort(picture.cf), (picture.times[1] - picture.times[0]) / 2
    extent = (picture.times[0] - half, picture.times[-1] + half), (-0.5, len(order) - 0.5)
    colours = rate_colours((healthy or picture).rates)
    draw_map(ax, rates[:, order], *extent, "Firing rate (spikes/s)", **colours)
    ax.yaxis.set_ticks(*frequency_ticks(np.arange(len(order), dtype=float), picture.cf[order]))
    ax.set(xlabel=TIME_LABEL, ylabel=CF_LABEL)
    return ax


def loudness(
    result: Loudness,
    *,
    label: str | None = None,
    healthy: Loudness | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the sones over time, and any healthy ear's behind.

    `result` comes from `cochlea.loudness`. `label` names the curve in the legend. `healthy` is the
    same for a healthy ear. `ax` gives the axes to draw on, which are returned.
    """
    ax = axes_or_new(ax)
    ax.plot(result.times, result.sones, label=label or ("this ear" if healthy else None))
    if healthy is not None:
        ax.plot(healthy.times, healthy.sones, label="healthy", **HEALTHY_STYLE)
    ax.set(xlabel=TIME_LABEL, ylabel="Loudness (sones)")
    if label or healthy:
        ax.legend(frameon=False)
    return ax
