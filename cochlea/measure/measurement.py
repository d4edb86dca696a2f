"""The result of an experiment, as numbers, as a table and as a plot."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle, product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 13  # rows of a table; a curve with more points is thinned evenly
MOST_MARKERS = 30

Curve = NDArray[np.floating]


@dataclass(frozen=True)
class Finding:
    """One value measured on the model, beside the `published` one for people or animals."""

    quantity: str
    value: float
    published: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """The result of one experiment: curves over `x`, and single findings.

    `model` and `published` hold the curves by name, and `findings` the single values by name.
    """

    title: str
    method: str
    x_label: str
    x: NDArray[np.number]
    y_label: str
    model: Mapping[str, Curve]
    published: Mapping[str, Curve] = field(default_factory=dict)
    findings: Mapping[str, Finding] = field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False

    def table(self) -> str:
        """The measurement as Markdown tables, aligned to read well as plain text too."""
        curves = {**self.model, **self.published}
        shown = range(0, len(self.x), math.ceil(len(self.x) / MOST_ROWS))
        rows = [
            [f"{self.x[i]:.5g}", *(format_number(y[i]) for y in curves.values())] for i in shown
        ]
        paragraphs = [
            f"## {self.title}",
            f"{self.y_label}. {self.method}",
            markdown_table([self.x_label, *curves], rows),
        ]
        if self.findings:
            rows = [
                [f.quantity, format_number(f.value), f.published] for f in self.findings.values()
            ]
            paragraphs.append(markdown_table(["Quantity", "Model", "Published"], rows))
        return "\n\n".join(paragraphs) + "\n"

    def plot(self, ax: Axes | None = None, *, healthy: Measurement | None = None) -> Axes:
        """Draw the model's curves in colour, and the published ones as broken grey lines.

        `healthy` is the same experiment on a healthy ear, whose curves are drawn wide and pale.

        `ax` gives the axes to draw on, which are returned.
        """
        from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

        from cochlea.support.drawing import CURVE_COLOURS, HEALTHY_STYLE, axes_or_new

        ax = axes_or_new(ax)
        marker = "o" if len(self.x) <= MOST_MARKERS else ""
        styles = cycle(product(("-", "--", ":"), CURVE_COLOURS))
        for (name, y), (line, colour) in zip(self.model.items(), styles, strict=False):
            ax.plot(self.x, y, line, marker=marker, markersize=3, color=colour, label=name)
            if healthy is not None and name in healthy.model:
                ax.plot(healthy.x, healthy.model[name], **HEALTHY_STYLE)[0].set_color(colour)
        if healthy is not None:
            ax.plot([], label="healthy", **HEALTHY_STYLE)
        for (name, y), style in zip(self.published.items(), ("--", ":", "-."), strict=False):
            ax.plot(self.x, y, linestyle=style, color="0.35", linewidth=1, label=name)
        ax.set(title=self.title, xlabel=self.x_label, ylabel=self.y_label)
        ax.set(xscale="log" if self.log_x else "linear", yscale="log" if self.log_y else "linear")
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() == "log":
                low, high = axis.get_view_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(NullFormatter())
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.24),
            ncols=2,
            fontsize="x-small",
            frameon=False,
        )
        return ax


def format_number(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value:z.{0 if abs(value) >= 200 else 1 if abs(value) >= 1.5 else 2}f}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "| "
        + " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
        + " |"
        for line in lines
    )
