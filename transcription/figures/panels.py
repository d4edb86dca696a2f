"""One panel per stage of a transcription."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from cochlea.drawing import (
    BLUE,
    GREY,
    MOST_COLUMNS,
    ORANGE,
    RED,
    axes_or_new,
    draw_map,
    frequency_ticks,
    pooled,
)
from cochlea.errors import ParameterError
from cochlea.places import characteristic_frequencies
from transcription.frames import FRAME_S, Floats, semitones
from transcription.hearing import PARAMETERS, SECTIONS
from transcription.notes import Note, Transcription, pitch_name
from transcription.pitch.histograms import BIN_PITCHES, BINS_PER_SEMITONE
from transcription.pitch.partials import PARTIALS
from transcription.stages import Stages

PITCH_MARGIN = 3  # semitones shown beyond the notes
EMPTY_RANGE = (48, 72)  # MIDI: the pitch axis when there are no notes


def waveform(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The recording's waveform."""
    stages, ax = _begin(result, ax)
    low, high = pooled(stages.outline[:, 0], np.minimum), pooled(stages.outline[:, 1], np.maximum)
    ax.fill_between(_spread(result, low), low, high, color=BLUE, linewidth=0.3)
    ax.set(ylim=(-1.05, 1.05), ylabel="Waveform\n(re peak)")
    return _end(result, ax, onsets=reference)


def cochleagram(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The transmitter's envelope in each section, with the ear's delay taken out."""
    stages, ax = _begin(result, ax)
    half = (SECTIONS[1] - SECTIONS[0]) / 2
    rows = SECTIONS[0] - half, SECTIONS[-1] + half
    values = pooled(stages.cues.envelopes) + 1
    draw_map(ax, values, _extent(result), rows, "Transmitter\n(re rest)", cmap="magma", vmin=0)
    cf = characteristic_frequencies(PARAMETERS.model_rate)[SECTIONS - 1]
    ax.set_yticks(*frequency_ticks(SECTIONS.astype(float), cf, most=3))
    ax.set_ylabel("Characteristic\nfrequency (Hz)")
    return _end(result, ax, onsets=reference)


def histogram(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The summary histogram of phase-locked intervals, by the frequency that each stands for."""
    stages, ax = _begin(result, ax)
    half = 0.5 / BINS_PER_SEMITONE
    rows = BIN_PITCHES[0] - half, BIN_PITCHES[-1] + half
    label = "Salience\n(weighted votes)"
    draw_map(ax, stages.cues.salience, _extent(result), rows, label, cmap="gray_r", vmin=0)
    ticks = [63, 250, 1000, 4000]
    ax.set_yticks(semitones(ticks), [str(tick) for tick in ticks])
    ax.set_ylabel("1 / interval\n(Hz)")
    return _end(result, ax, onsets=reference)


def pitch(result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None) -> Axes:
    """Each frame's best pitch, and the trajectories that were tracked."""
    stages, ax = _begin(result, ax)
    _bars(ax, reference, color=ORANGE, alpha=0.4, linewidth=0)
    shown = slice(None, None, max(len(result.times) // (4 * MOST_COLUMNS), 1))
    times = result.times[shown]
    ax.plot(
        times, stages.cues.raw.pitch[shown], ".", color=GREY, ms=2, label="raw", rasterized=True
    )
    tracked = np.where(stages.melody.voiced, stages.melody.pitch, np.nan)
    ax.plot(times, tracked[shown], color=BLUE, linewidth=1, label="tracked")
    _pitch_axis(ax, [*result.notes, *reference])
    _legend(ax, markerscale=3)
    return _end(result, ax)


def partials(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The strength of each partial: the transmitter of the sections that are locked to it."""
    stages, ax = _begin(result, ax)
    strengths = pooled(stages.melody.strengths)
    colours = colormaps["viridis"](np.linspace(0, 0.9, PARTIALS))
    for number, (strength, colour) in enumerate(zip(strengths.T, colours, strict=True), 1):
        ax.plot(_spread(result, strength), strength, color=colour, linewidth=0.8, label=number)
    ax.set(ylim=(0, None), ylabel="Partial strength\n(re rest)")
    _legend(ax, ncols=2, title="Partial", columnspacing=0.8)
    return _end(result, ax, onsets=reference)


def onsets(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """The partials' rising and falling edges, sized by strength, over the onset histogram."""
    stages, ax = _begin(result, ax)
    edges = stages.melody.edges
    total = pooled(edges.onset_histogram, np.maximum)
    scaled = PARTIALS * total / (total.max() or 1)
    ax.fill_between(
        _spread(result, total), scaled, color=GREY, alpha=0.5, lw=0, label="histogram\n(re peak)"
    )
    for edge_map, marker, colour, label in (
        (edges.onset_map, "^", BLUE, "rise"),
        (edges.offset_map, "v", RED, "fall"),
    ):
        frames, rows = np.nonzero(edge_map)
        sizes = 10 * edge_map[frames, rows]
        ax.scatter(
            frames * FRAME_S,
            rows + 1,
            sizes,
            colour,
            marker=marker,
            lw=0,
            label=label,
            rasterized=True,
        )
    ax.set(
        ylim=(0, PARTIALS + 0.7),
        yticks=range(1, PARTIALS + 1, 2),
        ylabel="Onset map\n(partial no.)",
    )
    _legend(ax)
    return _end(result, ax, onsets=reference)


def notes(result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None) -> Axes:
    """The notes, as a piano roll. This one needs no stages."""
    ax = axes_or_new(ax)
    _bars(ax, reference, height=1.6, color=ORANGE, alpha=0.5, linewidth=0, label="reference")
    _bars(ax, result.notes, height=0.8, facecolor=BLUE, edgecolor="black", lw=0.3, label="found")
    _pitch_axis(ax, [*result.notes, *reference])
    if reference:
        _legend(ax)
    return _end(result, ax)


def _begin(result: Transcription, ax: Axes | None) -> tuple[Stages, Axes]:
    if result._stages is None:
        raise ParameterError("this figure needs transcribe(..., keep_stages=True)")
    return result._stages, axes_or_new(ax)


def _end(result: Transcription, ax: Axes, onsets: Sequence[Note] = ()) -> Axes:
    if onsets:
        times = [note.onset for note in onsets]
        ax.vlines(times, 0, 1, ORANGE, linewidth=0.5, transform=ax.get_xaxis_transform())
    ax.set(xlim=(0, max(result.duration, FRAME_S)), xlabel="Time (s)")
    return ax


def _extent(result: Transcription) -> tuple[float, float]:
    return -FRAME_S / 2, float(result.times[-1]) + FRAME_S / 2


def _spread(result: Transcription, values: Floats) -> Floats:
    return np.linspace(0, result.times[-1], len(values))


def _bars(ax: Axes, notes: Sequence[Note], height: float = 1, **style: object) -> None:
    corners = []
    for note in notes:
        low, high = note.pitch - height / 2, note.pitch + height / 2
        corners.append(
            [(note.onset, low), (note.offset, low), (note.offset, high), (note.onset, high)]
        )
    if corners:
        bars = PolyCollection(corners)
        bars.set(**style)
        ax.add_collection(bars, autolim=False)


def _pitch_axis(ax: Axes, notes: Sequence[Note]) -> None:
    pitches = [note.pitch for note in notes] or list(EMPTY_RANGE)
    low, high = min(pitches) - PITCH_MARGIN, max(pitches) + PITCH_MARGIN
    ax.set(ylim=(low, high), ylabel="Pitch\n(note name)")
    wide = high - low > 30
    ax.yaxis.set_major_locator(MultipleLocator(12) if wide else MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: pitch_name(round(value))))
    ax.grid(axis="y", linewidth=0.3)
    ax.set_axisbelow(True)


def _legend(ax: Axes, **style: object) -> None:
    ax.legend(
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        fontsize="small",
        handlelength=1,
        labelspacing=0.3,
        **style,
    )
