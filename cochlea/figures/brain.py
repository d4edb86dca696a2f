"""Figures of what comes after the nerve: the brainstem's potentials, and the detector."""

import numpy as np
from matplotlib.axes import Axes

from cochlea.figures.common import TIME_LABEL
from cochlea.model.brainstem import Brainstem
from cochlea.model.detection import Audibility
from cochlea.support.drawing import (
    BLUE,
    CF_LABEL,
    GREEN,
    HEALTHY_STYLE,
    RED,
    Values,
    axes_or_new,
    draw_map,
    frequency_ticks,
    pool_rows,
)
from cochlea.support.errors import require_integer


def evoked_potentials(
    stem: Brainstem, *, healthy: Brainstem | None = None, ear: int = 0, ax: Axes | None = None
) -> Axes:
    """Draw the potential of the left (0) or right (1) ear, and any healthy ear's behind.

    Waves I, III and V are named at their peaks, and drawn apart as thin lines.

    `stem` comes from `brainstem`. `healthy` is the same for a healthy ear. `ear` is 0 for the left
    and 1 for the right. `ax` gives the axes to draw on, which are returned.
    """
    require_integer("ear", ear, 0, stem.wave_1.ndim - 1)
    ax, milliseconds = axes_or_new(ax), 1000 * stem.times

    def microvolts(volts: Values) -> Values:
        return 1e6 * (volts[:, ear] if volts.ndim == 2 else volts)

    waves = {"I": (stem.wave_1, BLUE), "III": (stem.wave_3, GREEN), "V": (stem.wave_5, RED)}
    for name, (volts, colour) in waves.items():
        ax.plot(milliseconds, own := microvolts(volts), color=colour, lw=0.7, label=f"wave {name}")
        peak = milliseconds[own.argmax()], own.max()
        ax.annotate(name, peak, (0, 3), textcoords="offset points", ha="center", color=colour)
    ax.plot(milliseconds, microvolts(stem.potential), color="black", lw=1.2, label="potential")
    ax.margins(y=0.1)
    if healthy is not None:
        ax.plot(
            1000 * healthy.times, microvolts(healthy.potential), label="healthy", **HEALTHY_STYLE
        )
    ax.set(xlabel="Time (ms)", ylabel="Potential (µV)", xlim=1000 * stem.times[[0, -1]])
    ax.legend(frameon=False)
    return ax


def audibility_map(result: Audibility, *, ax: Axes | None = None) -> Axes:
    """Draw how audible a change is over time and place, in the ear that hears it better.

    Red is above the threshold, and blue below it.

    `result` comes from `audibility`. `ax` gives the axes to draw on, which are returned.
    """
    ax, times = axes_or_new(ax), result.times
    salience = result.salience.reshape(len(times), len(result.cf), -1).max(axis=2)
    label, rows = "Salience (1 is just audible)", (-0.5, len(result.cf) - 0.5)
    peaks = pool_rows(salience, np.maximum)
    draw_map(ax, peaks, (times[0], times[-1]), rows, label, cmap="RdBu_r", vmin=0, vmax=2)
    ax.yaxis.set_ticks(*frequency_ticks(np.arange(len(result.cf), dtype=float), result.cf))
    ax.set(xlabel=TIME_LABEL, ylabel=CF_LABEL)
    return ax
