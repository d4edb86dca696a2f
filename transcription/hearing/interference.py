"""Masked partials, found by the beats that they cause in the sections that a stronger one holds."""

import numpy as np

from transcription.frames import Floats
from transcription.hearing.histograms import BINS
from transcription.hearing.maps import bin_position, keep_lasting, paint_map, widen
from transcription.hearing.summary_spectrum import LONG
from transcription.hearing.windows import RATE_HZ

BEATING_SECTIONS = 20  # up to 1.6 kHz: above, a cycle has too few samples to read its height
ENVELOPE_RATE_HZ = 1000
LAGS = np.arange(1, 41)  # envelope samples: beats from 26 Hz; slower ones are heard as one tone
SUMMED_FRAMES = 3  # coarse frames over which differences are summed
DIP_SHARE = 0.5  # of the largest difference at shorter lags
LEAST_DEPTH = 0.01  # of the resting amount
LASTING_FRAMES = 3  # coarse frames for which a proposed partial has to stay
TICK = RATE_HZ // ENVELOPE_RATE_HZ


def envelope(signal: Floats) -> Floats:
    """A line through the maxima of one section's transmitter, at ENVELOPE_RATE_HZ."""
    before, here, after = signal[:-2], signal[1:-1], signal[2:]
    peaks = np.flatnonzero((here > before) & (here >= after) & (here > 0))
    ticks = np.arange(0, len(signal), TICK)
    if not len(peaks):
        return np.zeros(len(ticks), np.float32)
    rise, fall = here[peaks] - before[peaks], here[peaks] - after[peaks]
    offset = (rise - fall) / (rise + fall) / 2
    heights = here[peaks] + offset * (rise - fall) / 4
    return np.interp(ticks, peaks + 1 + offset, heights).astype(np.float32)


def amdf(envelopes: Floats, hop: int) -> Floats:
    """The mean magnitude difference (sections, rows, LAGS), centred on each window."""
    stride = hop // TICK
    rows = (envelopes.shape[1] - LONG.width // TICK) // stride + 1
    first, length = (
        (LONG.width // TICK - SUMMED_FRAMES * stride) // 2,
        (rows + SUMMED_FRAMES - 1) * stride,
    )
    windows = np.lib.stride_tricks.sliding_window_view(envelopes, length, axis=1)
    differences = np.abs(windows[:, first - LAGS // 2] - windows[:, first + (LAGS + 1) // 2])
    means = differences.reshape(-1, stride) @ np.full(
        stride, 1 / stride / SUMMED_FRAMES, np.float32
    )
    means = means.reshape(len(envelopes), len(LAGS), -1).swapaxes(1, 2)
    return np.add.reduce([means[:, row : row + rows] for row in range(SUMMED_FRAMES)])


def find_beats(signals: Floats, hop: int) -> tuple[Floats, Floats]:
    """Beat frequency (or 0) and depth as (rows, sections), from (sections, samples)."""
    curves = amdf(np.stack([envelope(signal) for signal in signals[:BEATING_SECTIONS]]), hop)
    before, here, after = curves[..., :-2], curves[..., 1:-1], curves[..., 2:]
    highest = np.maximum.accumulate(before, axis=2)
    dips = (here < before) & (here <= after) & (here < DIP_SHARE * highest)
    first = dips.argmax(axis=2)[..., None]
    found = dips.any(axis=2)
    left, low, right, top = (
        np.take_along_axis(each, first, axis=2)[..., 0] for each in (before, here, after, highest)
    )
    found &= top - low > LEAST_DEPTH
    # The dip is a V, not a parabola.
    offset = np.divide(left - right, 2 * (np.maximum(left, right) - low), where=found, out=0 * low)
    return (found * ENVELOPE_RATE_HZ / (LAGS[first[..., 0] + 1] + offset)).T, (
        found * (top - low)
    ).T


def masked_partials(locked_hz: Floats, beat_hz: Floats, depth: Floats, partials: Floats) -> Floats:
    """A map of the partials that the beats propose; `locked_hz` is (rows, heard sections).

    A section locked to f and beating at m proposes f - m and f + m. Where one of the two is a
    known partial, or is proposed from its other side too, the other is dropped.
    """
    carriers = locked_hz[:, LONG.columns[:BEATING_SECTIONS]]
    rows, sections = np.nonzero((beat_hz > 0) & (carriers > beat_hz))
    carrier, beat, amount = (each[rows, sections] for each in (carriers, beat_hz, depth))
    sides = bin_position(carrier - beat), bin_position(carrier + beat)
    lower, upper = (paint_map(len(partials), rows, side, amount) for side in sides)
    confirmed = [
        widen(partials + other)[rows, np.rint(side).astype(int).clip(0, BINS - 1)] > 0
        for side, other in zip(sides, (upper, lower), strict=True)
    ]
    kept = [amount * (own | ~other) for own, other in (confirmed, confirmed[::-1])]
    proposals = paint_map(len(partials), np.tile(rows, 2), np.hstack(sides), np.hstack(kept))
    return keep_lasting(proposals, LASTING_FRAMES)
