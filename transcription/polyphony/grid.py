"""The axes that the polyphonic stages share.

Step j is frame j * STEP_FRAMES. A map is (frames or steps, bins), on the histograms' pitch axis.
A roll is (steps, keys), one key to a semitone.
"""

import numpy as np
from numpy.typing import NDArray

from transcription.frames import FRAME_S, Floats, semitones
from transcription.pitch.histograms import BINS, BINS_PER_OCTAVE, BINS_PER_SEMITONE, LOWEST_PITCH

STEP_FRAMES = 2  # halves the work; onsets are interpolated between the steps
STEP_S = STEP_FRAMES * FRAME_S
KEYS = np.arange(28, 104)  # MIDI: E1, a bass's lowest string, to G7


def bins_between(ratio: float) -> int:
    return round(BINS_PER_OCTAVE * np.log2(ratio))


def position(hertz: Floats) -> Floats:
    """In bins, unrounded; negative for 0 Hz."""
    return (semitones(hertz.clip(1)) - LOWEST_PITCH) * BINS_PER_SEMITONE


def painted(count: int, rows: NDArray[np.intp], positions: Floats, amounts: Floats) -> Floats:
    """A map of `count` rows, with each amount shared between the two bins around its position."""
    inside = (positions >= 0) & (positions < BINS - 1)
    below, above_share = np.divmod(positions[inside], 1)
    cells, amounts = rows[inside] * BINS + below.astype(np.intp), amounts[inside]
    total = np.bincount(cells, amounts * (1 - above_share), count * BINS).astype(np.float32)
    total += np.bincount(cells + 1, amounts * above_share, count * BINS)
    return total.reshape(count, BINS)


def shifted(values: NDArray, by: int, axis: int = 1) -> NDArray:
    """Entry i of the result is entry i + `by`, or 0 beyond the ends."""
    result = np.zeros_like(values)
    size = max(values.shape[axis] - abs(by), 0)
    source, target = values.swapaxes(0, axis), result.swapaxes(0, axis)
    target[max(-by, 0) :][:size] = source[max(by, 0) :][:size]
    return result


def widened(values: NDArray) -> NDArray:
    """The largest of each bin and its two neighbours: a quarter tone each way."""
    return np.maximum(values, np.maximum(shifted(values, -1), shifted(values, 1)))


def lasting(values: Floats, rows: int) -> Floats:
    """A map without what does not stay within a quarter tone for so many rows."""
    present = widened(values > 0)
    starts = np.logical_and.reduce([shifted(present, row, 0) for row in range(rows)])
    return values * widened(np.logical_or.reduce([shifted(starts, -row, 0) for row in range(rows)]))


def at_steps(frames: Floats) -> Floats:
    return (frames / 2 + (shifted(frames, -1, 0) + shifted(frames, 1, 0)) / 4)[::STEP_FRAMES]
