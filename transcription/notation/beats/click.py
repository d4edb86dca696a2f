"""Loose playing to a click: single onsets stray, but the grid under them never drifts."""

import numpy as np

from transcription.frames import Floats

BIN_S, PADDING = 0.01, 6  # of the onsets' spectrum
UNIT_RANGE_S = 0.075, 0.55
# The squared length of the onsets' mean phase in the grid, and that times their number, which by
# chance alone stays below 10.
LEAST_COHERENCE, LEAST_EVIDENCE = 0.28, 18.0
PARTS, MOST_DRIFT_S = 5, 0.02  # of the performance, and how far their own grids lie from the whole


def find_click(times: Floats) -> tuple[float, float] | None:
    """The grid's unit and the time of one of its lines, in seconds, if there is one."""
    if len(times) < LEAST_EVIDENCE or np.ptp(times) < PARTS * UNIT_RANGE_S[1]:
        return None
    train = np.bincount(np.rint((times - times[0]) / BIN_S).astype(int)).astype(np.float32)
    size = 2 ** int(np.ceil(np.log2(PADDING * len(train))))
    lowest, highest = (round(size * BIN_S / each) for each in UNIT_RANGE_S[::-1])
    line = lowest + int(np.abs(np.fft.rfft(train, size)[lowest:highest]).argmax())
    unit_s = size * BIN_S / line
    turns = np.exp(2j * np.pi * times / unit_s)
    mean = turns.mean()
    angles = [np.angle(part.sum() / mean) for part in np.array_split(turns, PARTS)]
    drift_s = np.sqrt(np.mean(np.square(angles))) / (2 * np.pi) * unit_s
    if abs(mean) ** 2 < max(LEAST_COHERENCE, LEAST_EVIDENCE / len(times)) or drift_s > MOST_DRIFT_S:
        return None
    return unit_s, float(np.angle(mean) / (2 * np.pi) * unit_s)
