"""What the panels share: the time axis, the pitch axis, and notes as bars."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from cochlea.support.drawing import ORANGE, axes_or_new, draw_map
from cochlea.support.errors import ParameterError
from transcription.frames import FRAME_S, Floats, semitones
from transcription.hearing.histograms import BIN_PITCHES, BINS_PER_SEMITONE
from transcription.methods.stages import Stages, stages_of
from transcription.notation.score import Score
from transcription.notation.writing import notate
from transcription.notes import Note, Transcription, pitch_name

PITCH_MARGIN = 3  # semitones shown beyond the notes
EMPTY_RANGE = (48, 72)  # MIDI: the pitch axis when there are no notes


def as_score(result: Transcription | Score) -> Score:
    return result if isinstance(result, Score) else notate(result)


def begin_panel(result: Transcription, ax: Axes | None) -> tuple[Stages, Axes]:
    if (stages := stages_of(result)) is None:
        raise ParameterError("this figure needs transcribe(..., keep_stages=True)")
    return stages, axes_or_new(ax)


def finish_panel(result: Transcription, ax: Axes, onsets: Sequence[Note] = ()) -> Axes:
    if onsets:
        times = [note.onset for note in onsets]
        ax.vlines(times, 0, 1, ORANGE, linewidth=0.5, transform=ax.get_xaxis_transform())
    ax.set(xlim=(result.start, result.start + max(result.duration, FRAME_S)), xlabel="Time (s)")
    return ax


def time_extent(result: Transcription) -> tuple[float, float]:
    return result.start - FRAME_S / 2, float(result.times[-1]) + FRAME_S / 2


def even_times(result: Transcription, values: Floats) -> Floats:
    return np.linspace(result.start, result.times[-1], len(values))


def draw_notes(ax: Axes, notes: Sequence[Note], height: float = 1, **style: object) -> None:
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


def set_pitch_axis(ax: Axes, notes: Sequence[Note]) -> None:
    pitches = [note.pitch for note in notes] or list(EMPTY_RANGE)
    low, high = min(pitches) - PITCH_MARGIN, max(pitches) + PITCH_MARGIN
    ax.set(ylim=(low, high), ylabel="Pitch\n(note name)")
    wide = high - low > 30
    ax.yaxis.set_major_locator(MultipleLocator(12) if wide else MaxNLocator(5, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: pitch_name(round(value))))
    ax.grid(axis="y", linewidth=0.3)
    ax.set_axisbelow(True)


def add_legend(ax: Axes, **style: object) -> None:
    ax.legend(
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        fontsize="small",
        handlelength=1,
        labelspacing=0.3,
        **style,
    )


def draw_pitch_map(ax: Axes, result: Transcription, values: Floats, label: str) -> None:
    """A map on the histograms' bins, with ticks in Hz."""
    half = 0.5 / BINS_PER_SEMITONE
    rows = BIN_PITCHES[0] - half, BIN_PITCHES[-1] + half
    draw_map(ax, values, time_extent(result), rows, label, cmap="gray_r", vmin=0)
    ticks = [63, 250, 1000, 4000]
    ax.set_yticks(semitones(ticks), [str(tick) for tick in ticks])
