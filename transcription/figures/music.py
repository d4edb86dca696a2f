"""Ligges's (2006) two plots of a melody: over time, and cell by cell over its bars."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cochlea.support.drawing import BLUE, GREY, MOST_COLUMNS, RED, axes_or_new, pool_rows
from transcription.figures.common import (
    as_score,
    draw_notes,
    even_times,
    finish_panel,
    set_pitch_axis,
)
from transcription.frames import Floats, hertz, semitones
from transcription.methods.stages import stages_of
from transcription.notation.meters import QUARTER
from transcription.notation.phrases import PHRASE_REST_S
from transcription.notation.score import Score
from transcription.notation.timeline import extend
from transcription.notes import Note, Transcription

ENERGY_RANGE_DB = 50
ENERGY_SHARE = 0.28  # share of the axes' height that the energy takes, under the notes
MOST_MARKED_CELLS = 600  # with more cells the markers are drawn smaller, or they would merge


def melody(
    result: Transcription | Score, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the written pitch over time, with the `reference` notes in grey.

    If the stages were kept, the recording's energy is drawn underneath.

    `result` is a transcription or its score. `ax` gives the axes to draw on, which are returned.
    """
    score, ax = as_score(result), axes_or_new(ax)
    performance = score.performance
    silence = _set_written_pitch_axis(ax, score, reference)
    draw_notes(ax, reference, color=GREY, alpha=0.6, linewidth=0, label="expected")
    if len(performance.times):
        shown = slice(None, None, max(len(performance.times) // (4 * MOST_COLUMNS), 1))
        sung = semitones(np.where(performance.f0 > 0, performance.f0, np.nan))
        ax.plot(performance.times[shown], sung[shown], color="black", lw=0.5, label="performed")
    for number, voice in enumerate(sorted({note.performed.voice for note in score.notes})):
        corners, now = [], performance.start
        for note in (note for note in score.notes if note.performed.voice == voice):
            if note.performed.onset > now + PHRASE_REST_S:
                corners += [(now, silence), (note.performed.onset, silence)]
            now = note.performed.offset
            corners += [(note.performed.onset, note.pitch), (now, note.pitch)]
        ax.plot(*np.transpose(corners), color=RED, lw=1.3, label=None if number else "written")
    if stages_of(performance) is not None:
        power = pool_rows(_power(performance))
        _draw_energy(ax, even_times(performance, power), power, "default")
    _add_legend(ax)
    return finish_panel(performance, ax)


def quantisation(
    result: Transcription | Score, *, reference: Sequence[Note] = (), ax: Axes | None = None
) -> Axes:
    """Draw the written pitch in each cell of the bars, with the `reference` notes in grey.

    A cell is an eighth, or a sixteenth if the score has them. The energy is drawn as in `melody`.

    `result` is a transcription or its score. `ax` gives the axes to draw on, which are returned.
    """
    score, ax = as_score(result), axes_or_new(ax)
    timeline = score._grid.timeline
    starts = [int(note.start * QUARTER) for note in score.notes]
    stops = [int((note.start + note.length) * QUARTER) for note in score.notes]
    cell = QUARTER // 4 if any(start % (QUARTER // 2) for start in starts) else QUARTER // 2
    bars = list(score._bars.between(0, max([1, *stops])))
    lines = [*(line for line, _ in bars), bars[-1][0] + bars[-1][1].bar]
    edges = np.arange(0, lines[-1] + 1, cell)

    def in_bar_numbers(ticks: Floats) -> Floats:
        scale = bars[0][1].bar
        return (
            1 + extend(ticks, np.array(lines), np.arange(len(lines), dtype=float) * scale) / scale
        )

    middles, silence = edges[:-1] + cell / 2, _set_written_pitch_axis(ax, score, reference)

    times = in_bar_numbers(timeline.ticks([(note.onset, note.offset) for note in reference]))
    in_bars = [replace(n, onset=a, offset=b) for n, (a, b) in zip(reference, times, strict=True)]
    draw_notes(ax, in_bars, color=GREY, alpha=0.6, linewidth=0, label="expected")
    points, filled = [], np.zeros(len(middles), bool)
    for note, start, stop in zip(score.notes, starts, stops, strict=True):
        inside = slice(*np.searchsorted(middles, [start, stop]))
        filled[inside] = True
        points += [(middle, note.pitch) for middle in middles[inside]]
    ticks, pitches = np.transpose([*points, *((middle, silence) for middle in middles[~filled])])
    size = 3.5 if len(middles) < MOST_MARKED_CELLS else 1
    ax.plot(
        in_bar_numbers(ticks),
        pitches,
        "o",
        color=RED,
        ms=size,
        label=f"written, 1/{4 * QUARTER // cell}",
    )
    if stages_of(score.performance) is not None:
        power = _power(score.performance)
        summed = np.interp(timeline.seconds(edges), score.performance.times, power.cumsum())
        means = np.diff(summed) / np.diff(timeline.seconds(edges))
        _draw_energy(ax, in_bar_numbers(middles), means, "steps-mid")
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True, steps=[1, 2, 4, 10]))
    ax.grid(axis="x", linewidth=0.6)
    label = f"Bar ({score.meter}, {score.tempo:.0f} quarters a minute)"
    ax.set(xlim=(1, len(lines)), xlabel=label)
    _add_legend(ax)
    return ax


def _set_written_pitch_axis(ax: Axes, score: Score, reference: Sequence[Note]) -> int:
    """Names the pitches as they are written; returns the row that stands for silence."""
    written = [replace(n.performed, frequency=float(hertz(n.pitch))) for n in score.notes]
    set_pitch_axis(ax, [*written, *reference])
    low, high = ax.get_ylim()
    silence = round(low)
    names = {note.pitch: note.name for note in score.notes} | {silence: "silence"}
    if len(names) > 16:
        names = dict(sorted(names.items())[:: len(names) // 12 + 1])
    ax.set_yticks(sorted(names))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: names.get(round(value), "")))
    below = ENERGY_SHARE / (1 - ENERGY_SHARE) * (stages_of(score.performance) is not None)
    ax.set_ylim(low - 1 - below * (high - low), high)
    return silence


def _power(performance: Transcription) -> Floats:
    stages = stages_of(performance)
    assert stages is not None
    return stages.power()


def _draw_energy(ax: Axes, places: Floats, power: Floats, style: str) -> None:
    decibels = 10 * np.log10((power / (power.max() or 1)).clip(10 ** (-ENERGY_RANGE_DB / 10)))
    right = ax.twinx()
    right.plot(places, decibels, color=BLUE, linewidth=0.8, drawstyle=style)
    right.set_ylim(-ENERGY_RANGE_DB, ENERGY_RANGE_DB * (1.1 / ENERGY_SHARE - 1))
    right.set_yticks([-40, -20, 0])
    right.set_ylabel("Energy (dB re peak)", color=BLUE, loc="bottom")


def _add_legend(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper right", ncols=3, fontsize="small", framealpha=0.9)
