"""One panel per stage of a transcription."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from cochlea.support.drawing import (
    BLUE,
    GREY,
    MOST_COLUMNS,
    ORANGE,
    RED,
    axes_or_new,
    draw_map,
    frequency_ticks,
    pool_rows,
)
from transcription.figures.common import (
    add_legend,
    begin_panel,
    draw_notes,
    draw_pitch_map,
    even_times,
    finish_panel,
    set_pitch_axis,
    time_extent,
)
from transcription.frames import FRAME_S
from transcription.hearing.onsets import onset_maps
from transcription.hearing.partials import PARTIALS
from transcription.hearing.sections import SECTIONS, section_frequencies
from transcription.notes import Note, Transcription


def waveform(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the recording's waveform.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    outline = stages.outline()
    low, high = pool_rows(outline[:, 0], np.minimum), pool_rows(outline[:, 1], np.maximum)
    ax.fill_between(even_times(result, low), low, high, color=BLUE, linewidth=0.3)
    ax.set(ylim=(-1.05, 1.05), ylabel="Waveform\n(re peak)")
    return finish_panel(result, ax, onsets=reference)


def cochleagram(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the transmitter's envelope in each section, with the ear's delay taken out.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    half = (SECTIONS[1] - SECTIONS[0]) / 2
    rows = SECTIONS[0] - half, SECTIONS[-1] + half
    values = pool_rows(stages.cues().envelopes) + 1
    draw_map(ax, values, time_extent(result), rows, "Transmitter\n(re rest)", cmap="magma", vmin=0)
    ax.set_yticks(*frequency_ticks(SECTIONS.astype(float), section_frequencies(), most=3))
    ax.set_ylabel("Characteristic\nfrequency (Hz)")
    return finish_panel(result, ax, onsets=reference)


def histogram(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the summary histogram of phase-locked intervals, on an axis of frequency.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    draw_pitch_map(ax, result, stages.cues().salience, "Salience\n(weighted votes)")
    ax.set_ylabel("1 / interval\n(Hz)")
    return finish_panel(result, ax, onsets=reference)


def pitch(result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None) -> Axes:
    """Draw each frame's best pitch, and the tracked pitch over it.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    draw_notes(ax, reference, color=ORANGE, alpha=0.4, linewidth=0)
    shown = slice(None, None, max(len(result.times) // (4 * MOST_COLUMNS), 1))
    times = result.times[shown]
    ax.plot(
        times, stages.cues().raw.pitch[shown], ".", color=GREY, ms=2, label="raw", rasterized=True
    )
    tracked = np.where(stages.melody().voiced, stages.melody().pitch, np.nan)
    ax.plot(times, tracked[shown], color=BLUE, linewidth=1, label="tracked")
    set_pitch_axis(ax, [*result.notes, *reference])
    add_legend(ax, markerscale=3)
    return finish_panel(result, ax)


def partials(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw each partial's strength: the transmitter of the sections that are locked to it.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    strengths = pool_rows(stages.melody().strengths)
    colours = colormaps["viridis"](np.linspace(0, 0.9, PARTIALS))
    for number, (strength, colour) in enumerate(zip(strengths.T, colours, strict=True), 1):
        ax.plot(even_times(result, strength), strength, color=colour, linewidth=0.8, label=number)
    ax.set(ylim=(0, None), ylabel="Partial strength\n(re rest)")
    add_legend(ax, ncols=2, title="Partial", columnspacing=0.8)
    return finish_panel(result, ax, onsets=reference)


def onsets(
    result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the partials' rising and falling edges, sized by strength, over the onset histogram.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    stages, ax = begin_panel(result, ax)
    edges = onset_maps(stages.melody().strengths)
    total = pool_rows(edges.onset_histogram, np.maximum)
    scaled = PARTIALS * total / (total.max() or 1)
    ax.fill_between(
        even_times(result, total), scaled, color=GREY, alpha=0.5, lw=0, label="histogram\n(re peak)"
    )
    for edge_map, marker, colour, label in (
        (edges.onset_map, "^", BLUE, "rise"),
        (edges.offset_map, "v", RED, "fall"),
    ):
        frames, rows = np.nonzero(edge_map)
        sizes = 10 * edge_map[frames, rows]
        ax.scatter(
            result.start + frames * FRAME_S,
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
    add_legend(ax)
    return finish_panel(result, ax, onsets=reference)


def notes(result: Transcription, *, reference: Sequence[Note] = (), ax: Axes | None = None) -> Axes:
    """Draw the notes as a piano roll. This works without `keep_stages`.

    `result` is a transcription or its score. `reference` has true notes to draw underneath. `ax`
    gives the axes to draw on, which are returned.
    """
    ax = axes_or_new(ax)
    draw_notes(ax, reference, height=1.6, color=ORANGE, alpha=0.5, linewidth=0, label="reference")
    draw_notes(
        ax, result.notes, height=0.8, facecolor=BLUE, edgecolor="black", lw=0.3, label="found"
    )
    set_pitch_axis(ax, [*result.notes, *reference])
    if reference:
        add_legend(ax)
    return finish_panel(result, ax)
