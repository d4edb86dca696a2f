"""Maps: arrays of (frames or coarse frames, bins), on the pitch axis of the histograms."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, semitones, shift
from transcription.hearing._maps import paint
from transcription.hearing.histograms import (
    BIN_PITCHES,
    BINS,
    BINS_PER_OCTAVE,
    BINS_PER_SEMITONE,
    LOWEST_PITCH,
)
from transcription.hearing.sections import section_frequencies

PEAK_REACH_BINS = 5  # each side: a peak is what stands above the mean there


def bins_between(ratio: float) -> int:
    return round(BINS_PER_OCTAVE * np.log2(ratio))


def bin_position(hertz: Floats) -> Floats:
    """The place of each frequency on the pitch axis, in bins; negative for 0 Hz."""
    return (semitones(hertz.clip(1)) - LOWEST_PITCH) * BINS_PER_SEMITONE


def paint_map(count: int, rows: NDArray[np.intp], positions: Floats, amounts: Floats) -> Floats:
    """A map of `count` rows, with each amount shared between the two bins around its position."""
    values = (np.ascontiguousarray(each, np.float32).ravel() for each in (positions, amounts))
    return paint(count, BINS, np.ascontiguousarray(rows).ravel(), *values)


def widen(values: NDArray) -> NDArray:
    """The largest of each bin and its two neighbours: a quarter tone each way."""
    return np.maximum(values, np.maximum(shift(values, -1), shift(values, 1)))


def peak_heights(spectrum: Floats) -> Floats:
    return np.maximum(spectrum @ _peak_filter(), 0)


def keep_lasting(values: Floats, rows: int) -> Floats:
    """A map without what does not stay within a quarter tone for so many rows."""
    present = widen(values > 0)
    starts = np.logical_and.reduce([shift(present, row, 0) for row in range(rows)])
    return values * widen(np.logical_or.reduce([shift(starts, -row, 0) for row in range(rows)]))


def tuning_bins(spectrum: Floats) -> int:
    """-1, 0 or 1: the bin of each semitone on which a recording's partials mostly lie."""
    power = np.einsum("tb,tb->b", spectrum, spectrum, dtype=np.float32, casting="same_kind")
    ripple = np.diff(power, 2)[BINS // 3 - 1 : -BINS // 8]  # where the spectrum resolves them
    phase = np.arange(BINS)[BINS // 3 :][: len(ripple)] % BINS_PER_SEMITONE
    return (int(np.bincount(phase, ripple).argmin()) + 1) % BINS_PER_SEMITONE - 1


@cache
def sections_to_bins() -> Floats:
    """Spreads the sections over the bins of their characteristic frequencies."""
    pitches = semitones(section_frequencies())
    rows = [np.interp(BIN_PITCHES, pitches, section) for section in np.eye(len(pitches))]
    return np.array(rows, np.float32)


@cache
def _peak_filter() -> Floats:
    near = np.abs(np.subtract.outer(np.arange(BINS), np.arange(BINS))) <= PEAK_REACH_BINS
    return (np.eye(BINS) - near / near.sum(axis=0)).astype(np.float32)
