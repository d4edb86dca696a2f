"""The matching curve of a search by example."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cochlea.support.drawing import BLUE, GREY, ORANGE, axes_or_new, pool_rows
from cochlea.support.fonts import set_fonts
from cochlea.support.text import escape_controls
from transcription.library.passages import Passage

NAME_LETTERS = 22


def matching_curve(passages: Sequence[Passage], *, ax: Axes | None = None) -> Axes:
    """Draw the cost of the best match that ends at each time of the passages' recordings.

    The recordings lie end to end, and each passage is shaded and numbered by its rank.

    `passages` come from `Library.match`. `ax` gives the axes to draw on, which are returned.
    """
    ax = axes_or_new(ax)
    begins, middles, now = {}, [], 0.0
    names = {passage._curve: passage.name for passage in passages}
    for curve in names:
        length = len(curve.costs) * curve.frame_s
        costs = pool_rows(np.where(np.isfinite(curve.costs), curve.costs, np.nan), np.fmin)
        ax.plot(now + np.linspace(0, length, len(costs), endpoint=False), costs, color=BLUE, lw=0.9)
        begins[curve] = now
        middles.append(now + length / 2)
        now += length
        ax.axvline(now, color=GREY, linewidth=0.8)
    for rank, passage in enumerate(passages, 1):
        start, end = begins[passage._curve] + np.array([passage.start, passage.end])
        ax.axvspan(start, end, color=ORANGE, alpha=0.2, linewidth=0)
        ax.plot(end, passage.cost, "o", color=ORANGE, ms=4)
        ax.annotate(str(rank), (end, passage.cost), (-4, 3), textcoords="offset points", ha="right")
    top = ax.secondary_xaxis("top")
    labels = [escape_controls(name)[:NAME_LETTERS] for name in names.values()]
    top.set_xticks(middles, labels, parse_math=False, rotation=20, ha="left", fontsize="small")
    set_fonts(*top.get_xticklabels())
    ax.set(xlim=(0, now or 1), ylim=(0, None), ylabel="Cost (mean cosine distance)")
    ax.set_xlabel("End of the match, recordings end to end (s)")
    return ax
