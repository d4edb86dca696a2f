"""The tempo that a score states, and where the performance waits."""

from itertools import pairwise

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER
from transcription.notation.timeline import Grid

FERMATA_BEATS, FERMATA_STRETCH = 0.6, 1.3  # it adds that many beats, and that factor, to a gap
# A performance gets a new mark where so many bars on each side keep their own tempo, within the
# first factor, and those two lie the second factor apart.
STEADY_BARS, STEADY_FACTOR, CHANGE_FACTOR = 6, 1.06, 1.2


def true_fermatas(grid: Grid, starts: np.ndarray, times: Floats) -> tuple[int, ...]:
    """Those of the grid's holds that end a long gap between the onsets at `starts` and `times`."""
    written, played = np.diff(starts) / QUARTER, np.diff(times)
    usual = written * grid.timeline.quarter_s
    beat_s = grid.timeline.quarter_s * grid.meter.beat / QUARTER
    is_long = (played > FERMATA_STRETCH * usual) & (played - usual > FERMATA_BEATS * beat_s)
    return tuple(starts[1:][is_long & np.isin(starts[1:], grid.holds) & (written > 0)].tolist())


def mean_quarter_s(grid: Grid, starts: np.ndarray, times: Floats) -> float:
    """The mean length of a quarter among those onsets, without the fermatas."""
    written, played = np.diff(starts) / QUARTER, np.diff(times)
    is_counted = ~(np.isin(starts[1:], grid.holds) & (written > 0))
    total, seconds = written[is_counted].sum(), played[is_counted].sum()
    return float(seconds / total) if total >= 1 and seconds > 0 else grid.timeline.quarter_s


def find_tempo_marks(grid: Grid, last: int, given: float | None) -> tuple[tuple[int, float], ...]:
    """The first is at tick 0, and none is after the `last` note's start."""
    if given is not None:
        return ((0, given),)
    if grid.tempo_marks:
        known = {max(tick, 0): tempo for tick, tempo in grid.tempo_marks if tick <= max(last, 0)}
        return tuple(({0: grid.tempo_marks[0][1]} | known).items())
    lines = np.array([line for line, _ in grid.bars.between(0, last + 1)])
    tempi = 60 * np.diff(lines) / QUARTER / np.diff(grid.timeline.seconds(lines))
    if not (changes := _sudden_changes(np.log(tempi))):
        return ((0, 60 / grid.timeline.quarter_s),)
    sections = pairwise([0, *changes, len(tempi)])
    return tuple((int(lines[a]), float(np.median(tempi[a:b]))) for a, b in sections)


def _sudden_changes(tempi: Floats) -> list[int]:
    """The bars at which they come, from the logarithm of each bar's tempo."""
    if len(tempi) < 2 * STEADY_BARS + 1:
        return []
    windows = np.lib.stride_tricks.sliding_window_view(tempi, STEADY_BARS)
    middles = np.median(windows, axis=1)
    is_steady = np.abs(windows - middles[:, None]).max(axis=1) < np.log(STEADY_FACTOR)
    # One bar may lie between the two, as the change may come within it.
    apart, changes = STEADY_BARS + 1, list[int]()
    is_change = np.abs(middles[apart:] - middles[:-apart]) > np.log(CHANGE_FACTOR)
    for first in np.flatnonzero(is_change & is_steady[apart:] & is_steady[:-apart]).tolist():
        bar = first + STEADY_BARS
        before, after = np.abs(tempi[bar] - middles[[first, first + apart]])
        if not changes or bar - changes[-1] >= STEADY_BARS:
            changes.append(bar + int(before < after))
    return changes
