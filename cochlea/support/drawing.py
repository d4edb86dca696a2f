"""What the figures of both packages share: axes, maps of any length, and saving."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cochlea.support.files import FIGURE_FORMATS, ending_of, write_atomically

MOST_COLUMNS = 2400  # along time: a page's width at 300 dpi, whatever the length of the sound
DPI = 200
# From Okabe and Ito's palette, which readers with any colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#999999"
CURVE_COLOURS = (BLUE, RED, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000")
HEALTHY_STYLE: dict[str, Any] = {"color": "0.3", "linewidth": 2.5, "alpha": 0.3, "zorder": 1.5}
SIZE_INCHES = (7.0, 4.0)  # two columns of a journal
OCTAVES_HZ = (125, 250, 500, 1000, 2000, 4000, 8000, 16000)
LEAST_TICK_GAP = 0.075  # share of an axis, so that labels do not collide
CF_LABEL = "Characteristic frequency (Hz)"
SECTION_LABEL = "Section (from the apex)"

Values = NDArray[np.floating]


def axes_or_new(ax: Axes | None, **subplot: Any) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(**subplot)


def pool_rows(values: Values, how: np.ufunc = np.add, most: int = MOST_COLUMNS) -> Values:
    """Shrink to at most `most` rows by pooling neighbours: `np.add` gives their mean.

    `np.maximum` and the like give their extreme.
    """
    if len(values) <= most:
        return values.astype(np.float32)
    bounds = np.linspace(0, len(values), most + 1).astype(int)
    # Each run is reduced alone, because a reduction that casts would copy the whole array.
    rows = np.array([how.reduce(run, dtype=np.float32) for run in np.split(values, bounds[1:-1])])
    return (rows.T / np.diff(bounds)).T if how is np.add else rows


def draw_map(
    ax: Axes,
    values: Values,
    times: tuple[float, float],
    rows: tuple[float, float],
    label: str,
    gap: float = 0.012,
    **style: Any,
) -> None:
    """Draw `values` (time, rows) as an image, with a colour bar `gap` axes' widths to its right.

    `times` and `rows` are the outer edges of the image.
    """
    image = ax.imshow(
        pool_rows(values).T, origin="lower", aspect="auto", extent=(*times, *rows), **style
    )
    # An inset takes no width from the axes, so stacked panels keep their time axes aligned.
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1 + gap, 0, 0.015, 1)))
    bar.set_label(label)


def frequency_ticks(positions: Values, cf: Values, most: int = 9) -> tuple[Values, list[str]]:
    """Tick positions and labels at the octaves, for an axis with each `cf` at its position."""
    inside = [hertz for hertz in OCTAVES_HZ if cf[0] <= hertz <= cf[-1]]
    if len(inside) < 2:
        return positions[[0, -1]], [f"{hertz:.0f}" for hertz in cf[[0, -1]]]
    inside = inside[::-1][:: math.ceil(len(inside) / most)]
    places = np.interp(np.log(inside), np.log(cf), positions)
    kept = [0]
    for tick in range(1, len(inside)):  # the low octaves lie close together
        if places[kept[-1]] - places[tick] >= LEAST_TICK_GAP * np.ptp(positions):
            kept.append(tick)
    return places[kept], [str(inside[tick]) for tick in kept]


@contextmanager
def figure_for_file(path: str | os.PathLike[str], width: float, height: float) -> Iterator[Figure]:
    """A figure, sized in inches, that needs no display and is saved when the `with` ends."""
    format = ending_of(path, FIGURE_FORMATS)
    # Journals want real, embedded fonts. `set_fonts` warns of missing letters, and only once.
    with mpl.rc_context({"font.size": 9, "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure((width, height), layout="constrained")
        yield figure
        with write_atomically(path) as file:
            figure.savefig(file, format=format, dpi=DPI)
