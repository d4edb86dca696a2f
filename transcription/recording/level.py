"""The gain that brings each passage to the level that the stages expect.

A level is the RMS of one window, in the recording's own unit.
"""

from dataclasses import dataclass

import numpy as np

from cochlea.sound import pascals_at
from transcription.frames import Floats, Stretch, running_median, true_stretches

LISTENING_PASCALS = pascals_at(76)  # RMS of the loudest passage: music's peaks near 90 dB SPL
CEILING_PASCALS = pascals_at(100)  # clicks are cut here, so that the ear soon recovers from them
WINDOW_S = 0.025  # one cycle of the lowest note
CLICK_WINDOWS = 2  # a sound of at most this many windows is a click, not a passage
QUIET_SHARE = 0.1  # -20 dB: down to here, notes are heard nearly as well as the loudest
QUIET_S = 0.8  # a shorter lull is part of its passage
PROMINENCE = 4.0  # 12 dB: music rises and falls by this much; an echo or room noise does not
SOUNDING_S = 0.3  # a lull with this much prominent sound holds a quiet passage
LIFTED_SHARE = 0.5  # a quiet passage is lifted to this share of the listening level
BACKGROUND_SHARE = 0.03  # pauses are lifted to at most this share of the listening level
MOST_LIFT = 3000.0  # 70 dB: anything fainter is a codec's residue
TROUGH = 1.5  # the gain changes only where the level is within this factor of its lowest


@dataclass(frozen=True)
class Levels:
    loudest: float  # 0 for silence
    lifts: Floats  # each window's gain, relative to the gain of the loudest passage
    window_s: float

    def lift_at(self, times: Floats) -> Floats:
        windows = slice(
            max(int(times[0] / self.window_s) - 1, 0), int(times[-1] / self.window_s) + 2
        )
        numbers = np.arange(len(self.lifts))[windows]
        if not len(numbers):
            return np.full(len(times), self.lifts[-1])
        return np.exp(np.interp(times / self.window_s - 0.5, numbers, np.log(self.lifts[windows])))


def measure_levels(spreads: Floats, window_s: float) -> Levels:
    """The loudest level and the lift of each quiet passage, from the RMS of every window."""
    levels = running_median(spreads, CLICK_WINDOWS)
    loudest = float(levels.max() or spreads.max())
    references = np.full(len(levels), loudest or 1)
    # The levels are padded with silence, so that a passage may start or end with the recording.
    padded, pending = np.pad(levels, 1, constant_values=0), [(0, len(levels))]
    while pending:
        first, last = pending.pop()
        for start, stop in true_stretches(levels[first:last] < QUIET_SHARE * references[first]):
            start, stop = first + start, first + stop
            if (stop - start) * window_s < QUIET_S:
                continue
            lull = padded[start : stop + 2]
            if (passage := _find_passage(lull, window_s)) is None:
                continue
            inside = slice(max(start + passage[0] - 1, start), min(start + passage[1] - 1, stop))
            reference = max(
                levels[inside].max() / LIFTED_SHARE,
                levels[start:stop].min() / BACKGROUND_SHARE,
                loudest / MOST_LIFT,
            )
            if reference < references[inside.start] / 2:
                references[inside] = reference
                pending.append((inside.start, inside.stop))
    return Levels(loudest, (loudest or 1) / references, window_s)


def _find_passage(lull: Floats, window_s: float) -> Stretch | None:
    """The windows of a quiet passage within a lull, or None if the lull has none.

    It runs from the trough after the louder passage before it to the trough before the next.
    """
    before, after = np.minimum.accumulate(lull), np.minimum.accumulate(lull[::-1])[::-1]
    prominent = np.flatnonzero(lull > PROMINENCE * np.maximum(before, after))
    if len(prominent) * window_s < SOUNDING_S:
        return None
    start = np.flatnonzero(lull <= TROUGH * before[prominent[0]])[0]
    stop = np.flatnonzero(lull <= TROUGH * after[prominent[-1]])[-1]
    return int(start) + 1, int(stop)
