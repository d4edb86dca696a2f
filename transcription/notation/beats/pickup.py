"""Where a given pickup puts the first bar line: on the note after it, even if it is held."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import SIXTEENTH
from transcription.notation.timeline import Grid

SLOPPY_BEATS = 0.2  # a note that misses a beat by less is on it
# A pickup may be played for these shares of its length, and a single upbeat be held for the last.
# None is held for more than so many extra beats.
HURRIED_SHARE, SLOWED_SHARE, HELD_UPBEAT, HELD_BEATS = 0.7, 1.4, 2.6, 1.25
# If this share of so many onsets lie on the beats, the note before them is tied over the bar line.
ON_BEAT_SHARE, TELLING_ONSETS = 0.3, 12


def fit_pickup(
    grid: Grid, times: Floats, first: float, pickup: int, is_movable: bool
) -> tuple[Grid, int] | None:
    """The grid with its bar lines moved, and by how many ticks; None if that is not enough.

    `times` are those of the onsets, and `first` is the known tick of the first, or NaN.
    """
    ticks, beat = grid.timeline.ticks(times), grid.meter.beat
    ticks[0] = ticks[0] if np.isnan(first) else first
    missing = grid.bars.nearest_line(ticks[0] + pickup) - pickup - ticks[0]
    shift = round(missing / beat) * beat
    is_on_beat = abs(missing - shift) < SLOPPY_BEATS * beat
    note = _note_after(ticks, pickup, beat)
    is_in_time = note is None or abs(ticks[note] - ticks[0] - pickup) < SLOPPY_BEATS * beat
    if not is_on_beat:
        shift = round(missing / SIXTEENTH) * SIXTEENTH
    is_enough = is_in_time and (is_on_beat or note is None or not np.isnan(first))
    return (grid.shifted(shift), shift) if is_enough and (is_movable or not shift) else None


def bar_line_after(grid: Grid, times: Floats, pickup: int) -> float:
    """The time of the bar line that ends the pickup."""
    ticks = grid.timeline.ticks(times)
    note = _note_after(ticks, pickup, grid.meter.beat)
    return float(grid.timeline.seconds(ticks[0] + pickup) if note is None else times[note])


def _note_after(ticks: Floats, pickup: int, beat: int) -> int | None:
    """The onset that starts the first bar, if one does."""
    if not pickup or len(ticks) < 2:
        return None
    shares = (ticks[1:] - ticks[0]) / pickup
    is_possible = (shares >= HURRIED_SHARE) & (shares <= 1 + HELD_BEATS * beat / pickup)
    is_possible &= shares <= np.where(np.arange(len(shares)), SLOWED_SHARE, HELD_UPBEAT)
    if not is_possible.any():
        return None
    note = 1 + int(np.where(is_possible, np.abs(np.log(shares.clip(1e-6))), np.inf).argmin())
    places = (ticks[note:][:TELLING_ONSETS] - ticks[0] - pickup) / beat
    is_on = np.abs(places - np.rint(places)) < SLOPPY_BEATS
    is_tracked = abs(((ticks[0] + pickup) / beat + 0.5) % 1 - 0.5) < SLOPPY_BEATS
    return None if is_tracked and not is_on[0] and is_on.mean() >= ON_BEAT_SHARE else note
