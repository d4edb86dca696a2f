"""Figures of a response. Each draws on `ax`, or on new axes, and returns them.

A stereo response is drawn one ear at a time: pass `response.ear(0)`.

>>> import cochlea
>>> cochleagram(cochlea.simulate(cochlea.stimuli.sweep())).get_ylabel()
'Characteristic frequency (Hz)'
"""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from mpl_toolkits.mplot3d import Axes3D

from cochlea.drawing import (
    BLUE,
    CF_LABEL,
    GREY,
    MOST_COLUMNS,
    RED,
    SECTION_LABEL,
    Values,
    axes_or_new,
    draw_map,
    frequency_ticks,
    pooled,
)
from cochlea.errors import ParameterError, require_choice, require_number
from cochlea.response import OUTPUTS, Output, Response, most_active
from cochlea.spikes import Spikes

__all__ = [
    "cochleagram",
    "excitation",
    "perspective",
    "raster",
    "section",
    "spike_histogram",
    "travelling_wave",
]

LABELS = {
    "basilar": "Basilar membrane (V)",
    "drive": "Hair-cell drive (V)",
    "transmitter": "Transmitter (share of the pool)",
}
TIME_LABEL = "Time (s)"
ENVELOPE_REACH_S = 0.01  # each side of a snapshot: half a cycle at the apex
PERSPECTIVE_GRID = (160, 126)  # times and sections: finer only makes files large
PERSPECTIVE_STEP_S = 0.005  # finer, and the fine structure would hide the landscape
MOST_DOTS = 100_000  # beyond this a raster's dots merge, and counts are drawn instead
HISTOGRAM_BINS = 200
EXCITATION_RANGE_DB = 100


def cochleagram(
    response: Response, *, output: Output | None = None, ax: Axes | None = None
) -> Axes:
    """A signal over time and place, by default the transmitter.

    Voltages are drawn with their sign where every frame fits, and else as peak magnitudes.
    """
    response, output, signal = _chosen(response, output)
    ax = axes_or_new(ax)
    rows = -0.5, len(response.cf) - 0.5
    if output == "transmitter":
        draw_map(
            ax,
            signal,
            _span(response),
            rows,
            LABELS[output],
            0.14,
            cmap="magma",
            norm=PowerNorm(0.6, 0),
        )
    elif len(signal) <= MOST_COLUMNS:
        most = np.abs(signal).max() or 1
        draw_map(
            ax,
            signal,
            _span(response),
            rows,
            LABELS[output],
            0.14,
            cmap="RdBu_r",
            vmin=-most,
            vmax=most,
        )
    else:
        peaks = np.maximum(pooled(signal, np.maximum), -pooled(signal, np.minimum))
        draw_map(
            ax, peaks, _span(response), rows, f"{LABELS[output]}, peak", 0.14, cmap="magma", vmin=0
        )
    _place_axes(ax, response, vertical=True)
    ax.set_xlabel(TIME_LABEL)
    return ax


def perspective(
    response: Response, *, output: Output | None = None, ax: Axes3D | None = None
) -> Axes3D:
    """The cochleagram as a landscape, on axes with `projection="3d"`; voltages as their peaks."""
    response, output, signal = _chosen(response, output)
    if min(signal.shape) < 2:
        raise ParameterError("a perspective needs at least two frames and two sections")
    ax = axes_or_new(ax, projection="3d")
    if not isinstance(ax, Axes3D):
        raise ParameterError('a perspective needs axes with projection="3d"')
    steps = int(np.clip(len(signal) / response.rate / PERSPECTIVE_STEP_S, 2, PERSPECTIVE_GRID[0]))
    heights = pooled(signal, np.add if output == "transmitter" else np.maximum, steps)
    columns = np.arange(len(response.cf), dtype=float)
    times, places = np.meshgrid(np.linspace(*_span(response), len(heights)), columns, indexing="ij")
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
    ax: Axes | None = None,
) -> Axes:
    """Mean firing rate, or a voltage's RMS, along the cochlea. Call again to overlay another."""
    response, output, signal = _chosen(response, output)
    ax = axes_or_new(ax)
    if output == "transmitter":
        values = signal.mean(axis=0, dtype=float) * response.parameters.hair_cell.firing
        ax.set_ylabel("Mean firing rate (spikes/s)")
    else:
        power = np.einsum("ts,ts->s", signal, signal) / len(signal)
        values = 10 * np.log10(power + 1e-30)
        values = values.clip(values.max() - EXCITATION_RANGE_DB)
        ax.set_ylabel(LABELS[output].replace("(V)", "(dB re 1 V RMS)"))
    ax.plot(values, label=label)
    _place_axes(ax, response)
    if label is not None:
        ax.legend(frameon=False)
    return ax


def travelling_wave(
    response: Response,
    *,
    time: float | None = None,
    output: Output = "basilar",
    ax: Axes | None = None,
) -> Axes:
    """The wave along the cochlea at `time` seconds (by default the middle), in its envelope."""
    response, output, signal = _chosen(response, output)
    ax = axes_or_new(ax)
    times = response.times
    if time is None:
        time = times[len(times) // 2]
    frame = np.abs(times - require_number("time", time, *_span(response), "s")).argmin()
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
    ax.plot(signal[frame], color=BLUE, label=f"at {1000 * times[frame]:.2f} ms")
    ax.set_ylabel(LABELS[output])
    ax.legend(frameon=False)
    _place_axes(ax, response)
    return ax


def section(
    response: Response,
    *,
    frequency: float | None = None,
    output: Output | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fine structure and envelope at the section tuned to `frequency`, or at the most active.

    The envelope joins the signal's maxima.
    """
    response, output, signal = _chosen(response, output)
    ax = axes_or_new(ax)
    column = _column(response, frequency, output)
    values, times = signal[:, column], response.times
    if len(values) <= MOST_DOTS:
        ax.plot(times, values, color=BLUE, linewidth=0.4, label="fine structure")
        inner = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
        peaks = np.concatenate([[True], inner, [True]])[: len(values)]
        times, envelope = times[peaks], values[peaks]
    else:
        # At least a cycle to each column, or the envelope would dip between the maxima.
        cycles = len(values) / response.rate * response.cf[column]
        low, envelope = (
            pooled(values, how, int(min(cycles / 2 + 2, MOST_COLUMNS)))
            for how in (np.minimum, np.maximum)
        )
        times = np.linspace(*_span(response), len(envelope))
        ax.fill_between(times, low, envelope, color=BLUE, alpha=0.5, lw=0, label="fine structure")
    ax.plot(times, envelope, color=RED, linewidth=1, label="envelope")
    ax.set(xlim=_span(response), xlabel=TIME_LABEL, ylabel=LABELS[output])
    ax.legend(frameon=False, title=_describe(response, column))
    return ax


def raster(
    response: Response,
    spikes: Spikes,
    *,
    frequency: float | None = None,
    ear: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """A dot per spike: of all sections by place, or of the fibres tuned to `frequency`."""
    response, _, _ = _chosen(response.ear(ear), None)
    ax = axes_or_new(ax)
    if frequency is None and len(response.sections) > 1:
        shown = (spikes.ear == ear) & np.isin(spikes.section, response.sections)
        rows = np.searchsorted(response.sections, spikes.section[shown]).astype(np.float32)
        rows += (spikes.fibre[shown] + np.float32(0.5)) / spikes.fibres - 0.5
        count = len(response.sections)
        _place_axes(ax, response, vertical=True)
    else:
        column = _column(response, frequency, "transmitter")
        shown = (spikes.ear == ear) & (spikes.section == response.sections[column])
        rows, count = spikes.fibre[shown].astype(np.float32), spikes.fibres
        ax.set_ylabel(f"Fibre no. at {_describe(response, column)}")
        ax.locator_params(axis="y", integer=True)
    times, span, height = spikes.times[shown], _span(response), (-0.5, count - 0.5)
    if len(times) <= MOST_DOTS:
        size = np.clip(300 / np.sqrt(len(times) + 1), 1, 4)
        ax.plot(
            times, rows, ".", color="black", markersize=size, markeredgewidth=0, rasterized=True
        )
    else:
        bins = MOST_COLUMNS // 4, min(count, MOST_COLUMNS // 4)
        counts = np.zeros(bins)
        for start in range(0, len(times), MOST_DOTS):
            part = slice(start, start + MOST_DOTS)
            counts += np.histogram2d(times[part], rows[part], bins, (span, height))[0]
        draw_map(ax, counts, span, height, "Spikes per cell", 0.14, cmap="gray_r", vmin=0)
    ax.set(xlim=span, ylim=height, xlabel=TIME_LABEL)
    return ax


def spike_histogram(
    response: Response,
    spikes: Spikes,
    *,
    frequency: float | None = None,
    bin_width: float | None = None,
    ear: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """The post-stimulus time histogram at the section tuned to `frequency`, or the most active.

    `bin_width` is in seconds; by default there are 200 bins.
    """
    response, _, _ = _chosen(response.ear(ear), "transmitter")
    ax = axes_or_new(ax)
    column = _column(response, frequency, "transmitter")
    start, length = response.times[0], len(response) / response.rate
    width = length / HISTOGRAM_BINS if bin_width is None else bin_width
    width = require_number("bin_width", width, length / MOST_DOTS, length, "s")
    edges = start + width * np.arange(int(length / width + 1e-6) + 1)
    times = spikes.times[(spikes.ear == ear) & (spikes.section == response.sections[column])]
    rates = np.histogram(times, edges)[0] / (width * spikes.fibres)
    ax.stairs(
        rates,
        edges,
        fill=True,
        color=BLUE,
        label=f"{spikes.fibres} fibres, {1000 * width:.3g} ms bins",
    )
    ax.set(xlim=(edges[0], edges[-1]), xlabel=TIME_LABEL, ylabel="Firing rate (spikes/s)")
    ax.legend(frameon=False, title=_describe(response, column))
    return ax


def _chosen(response: Response, output: Output | None) -> tuple[Response, Output, Values]:
    """The response with its sections in order, and the signal to draw."""
    if response.ears > 1:
        raise ParameterError("a figure shows one ear: pass response.ear(0) or response.ear(1)")
    if not len(response):
        raise ParameterError("the response is empty")
    kept = [name for name in OUTPUTS if name in response.signals]
    shown = kept[-1] if output is None else output
    require_choice("output", shown, OUTPUTS)
    if (np.diff(response.sections) <= 0).any():
        sections, order = np.unique(response.sections, return_index=True)
        signals = {name: signal[:, order] for name, signal in response.signals.items()}
        response = replace(response, signals=signals, sections=sections, cf=response.cf[order])
    return response, shown, response.signal(shown)


def _column(response: Response, frequency: float | None, output: Output) -> int:
    return most_active(response.signal(output)) if frequency is None else response.column(frequency)


def _describe(response: Response, column: int) -> str:
    return f"section {response.sections[column]}, CF {response.cf[column]:.0f} Hz"


def _span(response: Response) -> tuple[float, float]:
    first = response.first_frame
    return (first - 0.5) / response.rate, (first + len(response) - 0.5) / response.rate


def _place_axes(ax: Axes, response: Response, vertical: bool = False) -> None:
    """Label the columns by frequency on one side and by section on the other."""
    columns = np.arange(len(response.cf), dtype=float)
    axis = ax.yaxis if vertical else ax.xaxis
    if axis.get_label_text() == CF_LABEL:  # an overlay
        return
    axis.set_ticks(*frequency_ticks(columns, response.cf))
    axis.set_label_text(CF_LABEL)
    ax.set(**{"ylim" if vertical else "xlim": (-0.5, len(columns) - 0.5)})
    other = ax.secondary_yaxis("right").yaxis if vertical else ax.secondary_xaxis("top").xaxis
    marked = np.unique(np.linspace(0, len(columns) - 1, 6).round().astype(int))
    other.set_ticks(marked, [str(number) for number in response.sections[marked]])
    other.set_label_text(SECTION_LABEL)
