"""Masked partials, found by the beats that they cause in the sections that a stronger one holds."""

import numpy as np

from transcription.frames import Floats
from transcription.pitch.histograms import BINS
from transcription.polyphony.grid import lasting, painted, position, widened
from transcription.polyphony.spectrum import COLUMNS, RATE_HZ, WINDOW

BEATING = 20  # of COLUMNS, up to 1.6 kHz: above, a cycle has too few samples to read its height
ENVELOPE_RATE_HZ = 1000
LAGS = np.arange(1, 41)  # envelope samples: beats from 26 Hz; slower ones are heard as one tone
SPAN_STEPS = 3  # over which differences are summed
DIP_SHARE = 0.5  # of the largest difference at shorter lags
LEAST_DEPTH = 0.01  # of the resting amount
LASTING_STEPS = 3
TICK = RATE_HZ // ENVELOPE_RATE_HZ


def envelope(signal: Floats) -> Floats:
    """A line through the maxima of one cleft signal, at ENVELOPE_RATE_HZ."""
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
    """The mean magnitude difference (sections, steps, LAGS), centred on each step's window."""
    stride = hop // TICK
    steps = (envelopes.shape[1] - WINDOW // TICK) // stride + 1
    first, length = (WINDOW // TICK - SPAN_STEPS * stride) // 2, (steps + SPAN_STEPS - 1) * stride
    spans = np.lib.stride_tricks.sliding_window_view(envelopes, length, axis=1)
    differences = np.abs(spans[:, first - LAGS // 2] - spans[:, first + (LAGS + 1) // 2])
    means = differences.reshape(-1, stride) @ np.full(stride, 1 / stride / SPAN_STEPS, np.float32)
    means = means.reshape(len(envelopes), len(LAGS), -1).swapaxes(1, 2)
    return np.add.reduce([means[:, step : step + steps] for step in range(SPAN_STEPS)])


def beats(signals: Floats, hop: int) -> tuple[Floats, Floats]:
    """Each step's beat frequency (or 0) and depth, (steps, BEATING), from (COLUMNS, samples)."""
    curves = amdf(np.stack([envelope(signal) for signal in signals[:BEATING]]), hop)
    before, here, after = curves[..., :-2], curves[..., 1:-1], curves[..., 2:]
    highest = np.maximum.accumulate(before, axis=2)
    dips = (here < before) & (here <= after) & (here < DIP_SHARE * highest)
    first = dips.argmax(axis=2)[..., None]
    found, left, low, right, top = (
        np.take_along_axis(each, first, axis=2)[..., 0]
        for each in (dips, before, here, after, highest)
    )
    found &= top - low > LEAST_DEPTH
    # The dip is a V, not a parabola.
    offset = np.divide(left - right, 2 * (np.maximum(left, right) - low), where=found, out=0 * low)
    return (found * ENVELOPE_RATE_HZ / (LAGS[first[..., 0] + 1] + offset)).T, (
        found * (top - low)
    ).T


def masked_partials(locked_hz: Floats, beat_hz: Floats, depth: Floats, partials: Floats) -> Floats:
    """A map of the partials that the beats propose; `locked_hz` is (steps, heard sections).

    A section locked to f and beating at m proposes f - m and f + m. Where one of the two is a
    known partial, or is proposed from its other side too, the other is dropped.
    """
    carriers = locked_hz[:, COLUMNS[:BEATING]]
    steps, sections = np.nonzero((beat_hz > 0) & (carriers > beat_hz))
    carrier, beat, amount = (each[steps, sections] for each in (carriers, beat_hz, depth))
    sides = position(carrier - beat), position(carrier + beat)
    lower, upper = (painted(len(partials), steps, side, amount) for side in sides)
    confirmed = [
        widened(partials + other)[steps, np.rint(side).astype(int).clip(0, BINS - 1)] > 0
        for side, other in zip(sides, (upper, lower), strict=True)
    ]
    kept = [amount * (own | ~other) for own, other in (confirmed, confirmed[::-1])]
    proposals = painted(len(partials), np.tile(steps, 2), np.hstack(sides), np.hstack(kept))
    return lasting(proposals, LASTING_STEPS)
