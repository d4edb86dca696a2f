"""Figures of the continuous signals: membrane motion, drive and transmitter."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d import Axes3D

from cochlea.figures.common import (
    MOST_DOTS,
    TIME_LABEL,
    choose_column,
    choose_signal,
    describe_section,
    label_place_axis,
    rate_colours,
    time_extent,
)
from cochlea.model.response import RATE_OUTPUTS, SWINGING, Output, Response, resting_value
from cochlea.support.drawing import (
    BLUE,
    CF_LABEL,
    GREY,
    HEALTHY_STYLE,
    MOST_COLUMNS,
    RED,
    Values,
    axes_or_new,
    draw_map,
    frequency_ticks,
    pool_rows,
)
from cochlea.support.errors import ParameterError, require_number

LABELS = {
    "basilar": "Basilar membrane (V)",
    "drive": "Hair-cell drive (V)",
    "receptor": "Receptor potential (V)",
    "transmitter": "Transmitter (share of the pool)",
    **{name: f"{fibre.capitalize()} fibre (spikes/s)" for fibre, name in RATE_OUTPUTS.items()},
}
ENVELOPE_REACH_S = 0.01  # on each side of the time shown: half a cycle at the apex
PERSPECTIVE_GRID = (160, 126)  # times and sections; a finer grid only makes files large
PERSPECTIVE_SPACING_S = 0.005  # at a closer spacing the fine structure hides the landscape
EXCITATION_RANGE_DB = 100


def cochleagram(
    response: Response,
    *,
    output: Output | None = None,
    healthy: Response | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a signal over time and place, by default the transmitter.

    Voltages keep their sign if every frame gets a column; longer ones show peak magnitudes. With
    `healthy`, the colours are those of that response's own figure, so the two can be compared.

    `response` is that of one ear. `output` names the signal to draw. `ax` gives the axes to draw
    on, which are returned.
    """
    response, output, signal = choose_signal(response, output)
    usual = signal if healthy is None else choose_signal(healthy, output)[2]
    ax, label, style = axes_or_new(ax), LABELS[output], dict[str, Any]()
    if output == "receptor":
        style = {"cmap": "magma", "vmin": pool_rows(usual).min(), "vmax": pool_rows(usual).max()}
    elif output not in SWINGING:
        style = rate_colours(usual)
    else:
        most = max(usual.max(), -usual.min()) or 1
        style = {"cmap": "RdBu_r", "vmin": -most, "vmax": most}
        if len(signal) > MOST_COLUMNS:
            signal = np.maximum(pool_rows(signal, np.maximum), -pool_rows(signal, np.minimum))
            label, style = f"{label}, peak", {"cmap": "magma", "vmin": 0, "vmax": most}
    rows = -0.5, len(response.cf) - 0.5
    draw_map(ax, signal, time_extent(response), rows, label, 0.14, **style)
    label_place_axis(ax, response, vertical=True)
    ax.set_xlabel(TIME_LABEL)
    return ax


def perspective(
    response: Response, *, output: Output | None = None, ax: Axes3D | None = None
) -> Axes3D:
    """Draw the cochleagram as a 3-D landscape.

    `ax` must have `projection="3d"`. Voltages are drawn as their peaks.

    `response` is that of one ear. `output` names the signal to draw.
    """
    response, output, signal = choose_signal(response, output)
    if min(signal.shape) < 2:
        raise ParameterError("a perspective needs at least two frames and two sections")
    ax = axes_or_new(ax, projection="3d")
    if not isinstance(ax, Axes3D):
        raise ParameterError('a perspective needs axes with projection="3d"')
    rows = int(np.clip(len(signal) / response.rate / PERSPECTIVE_SPACING_S, 2, PERSPECTIVE_GRID[0]))
    heights = pool_rows(signal, np.maximum if output in SWINGING else np.add, rows)
    columns = np.arange(len(response.cf), dtype=float)
    times, places = np.meshgrid(
        np.linspace(*time_extent(response), len(heights)), columns, indexing="ij"
    )
    ax.plot_surface(
        times,
        places,
        heights,
        rcount=PERSPECTIVE_GRID[0],
        ccount=PERSPECTIVE_GRID[1],
        cmap="viridis",
        linewidth=0,
        antialiased=False,
        rasterized=True,
    )
    ax.set_yticks(*frequency_ticks(columns, response.cf, most=4))
    ax.set_xlabel(TIME_LABEL, labelpad=6)
    ax.set_ylabel(CF_LABEL, labelpad=8)
    ax.set_zlabel(LABELS[output], labelpad=12)
    ax.tick_params(axis="z", pad=6)
    ax.locator_params(axis="x", nbins=5)
    ax.locator_params(axis="z", nbins=4)
    ax.view_init(elev=28, azim=-35)
    ax.set_box_aspect((1.3, 1.6, 0.8), zoom=1.0)
    return ax


def excitation(
    response: Response,
    *,
    output: Output | None = None,
    label: str | None = None,
    healthy: Response | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the mean firing rate, or a voltage's RMS, along the cochlea.

    `healthy` adds a healthy ear's curve. Call it again with the same `ax` to overlay any other.

    `response` is that of one ear. `output` names the signal to draw. `label` names the curve in the
    legend.
    """
    response, output, _ = choose_signal(response, output)
    ax = axes_or_new(ax)
    values, y_label = _excitation(response, output)
    ax.plot(values, label=label or ("this ear" if healthy is not None else None))
    if healthy is not None:
        ax.plot(_excitation(healthy, output)[0], label="healthy", **HEALTHY_STYLE)
    ax.set_ylabel(y_label)
    label_place_axis(ax, response)
    if label is not None or healthy is not None:
        ax.legend(frameon=False)
    return ax


def _excitation(response: Response, output: Output) -> tuple[Values, str]:
    response, output, signal = choose_signal(response, output)
    if output not in SWINGING:
        scale = response.parameters.hair_cell.firing if output == "transmitter" else 1
        return signal.mean(axis=0, dtype=float) * scale, "Mean firing rate (spikes/s)"
    if rest := resting_value(response.parameters, output):
        signal = signal - np.float32(rest)
    levels = 10 * np.log10(np.einsum("ts,ts->s", signal, signal) / len(signal) + 1e-30)
    label = LABELS[output].replace("(V)", "(dB re 1 V RMS)")
    return levels.clip(levels.max() - EXCITATION_RANGE_DB), label


def travelling_wave(
    response: Response,
    *,
    time: float | None = None,
    output: Output = "basilar",
    healthy: Response | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the wave along the cochlea at one instant, inside its envelope.

    `time` is in seconds, and is by default the middle of the response. `healthy` adds a healthy
    ear's envelope.

    `response` is that of one ear. `output` names the signal to draw. `ax` gives the axes to draw
    on, which are returned.
    """
    response, output, signal = choose_signal(response, output)
    ax = axes_or_new(ax)
    times = response.times
    if time is None:
        time = times[len(times) // 2]
    frame = np.abs(times - require_number("time", time, *time_extent(response), "s")).argmin()
    nearby = signal[np.abs(times - times[frame]) <= ENVELOPE_REACH_S]
    ax.fill_between(
        np.arange(signal.shape[1]),
        nearby.min(axis=0),
        nearby.max(axis=0),
        color=GREY,
        alpha=0.3,
        linewidth=0,
        label=f"range within {1000 * ENVELOPE_REACH_S:g} ms",
    )
    if healthy is not None:
        usual = choose_signal(healthy, output)[2]
        usual = usual[np.abs(healthy.times - times[frame]) <= ENVELOPE_REACH_S]
        ax.plot(usual.max(axis=0), label="healthy", **HEALTHY_STYLE)
        ax.plot(usual.min(axis=0), **HEALTHY_STYLE)
    ax.plot(signal[frame], color=BLUE, label=f"at {1000 * times[frame]:.2f} ms")
    ax.set_ylabel(LABELS[output])
    ax.legend(frameon=False)
    label_place_axis(ax, response)
    return ax


def section(
    response: Response,
    *,
    frequency: float | None = None,
    output: Output | None = None,
    healthy: Response | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the fine structure and the envelope of one section's signal.

    The section is the one tuned to `frequency` (Hz), by default the most active one. The envelope
    joins the signal's maxima. `healthy` adds a healthy ear's envelope.

    `response` is that of one ear. `output` names the signal to draw. `ax` gives the axes to draw
    on, which are returned.
    """
    response, output, signal = choose_signal(response, output)
    ax = axes_or_new(ax)
    column = choose_column(response, frequency, output)
    times, low, envelope = _envelopes(response, signal[:, column], response.cf[column])
    if low is None:
        ax.plot(response.times, signal[:, column], color=BLUE, lw=0.4, label="fine structure")
    else:
        ax.fill_between(times, low, envelope, color=BLUE, alpha=0.5, lw=0, label="fine structure")
    ax.plot(times, envelope, color=RED, linewidth=1, label="envelope")
    if healthy is not None:
        cf = response.cf[column]
        times, _, envelope = _envelopes(healthy, healthy.signal(output)[:, healthy.column(cf)], cf)
        ax.plot(times, envelope, label="healthy", **HEALTHY_STYLE)
    ax.set(xlim=time_extent(response), xlabel=TIME_LABEL, ylabel=LABELS[output])
    ax.legend(frameon=False, title=describe_section(response, column))
    return ax


def _envelopes(
    response: Response, values: Values, cf: float
) -> tuple[Values, Values | None, Values]:
    """Times, and the lower and upper envelope. The lower is None if every frame can be drawn."""
    if len(values) <= MOST_DOTS:
        inner = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
        peaks = np.concatenate([[True], inner, [True]])[: len(values)]
        return response.times[peaks], None, values[peaks]
    # Each column must cover a whole cycle, or the envelope would dip between the maxima.
    columns = int(min(len(values) / response.rate * cf / 2 + 2, MOST_COLUMNS))
    low, high = (pool_rows(values, how, columns) for how in (np.minimum, np.maximum))
    return np.linspace(*time_extent(response), len(high)), low, high
