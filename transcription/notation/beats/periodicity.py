"""Cues from what comes again: the pulses that the accents make, and repeated figures."""

import numpy as np

from transcription.frames import Floats, window_means

PULSE_PERIODS_S = np.geomspace(0.125, 4.6, 44)
PULSE_CYCLES = (1.5, 3.5)  # each way, of two windows that add up to a rough bell
LAG_OCTAVES, LAGS = (-2.0, 3.0), 36  # repeats are counted from a quarter of a second to eight
FURTHEST_REPEAT = 48  # onsets
FIGURE_ONSETS = 4
SAME_GAP_OCTAVES = 0.25


def pulse_cues(times: Floats, accents: Floats) -> list[Floats]:
    """For each period, how strongly the accents around an onset pulse, and its phase in that."""
    weights, columns = np.append(0, accents.cumsum()), []
    for period in PULSE_PERIODS_S:
        turns = np.exp(2j * np.pi * times / period)
        sums = np.append(0, (accents * turns).cumsum())
        reaches = np.array(PULSE_CYCLES)[:, None] * period
        first, last = (np.searchsorted(times, times + side * reaches) for side in (-1, 1))
        total = (weights[last] - weights[first]).sum(axis=0) + accents
        columns.append(turns * (sums[last] - sums[first]).sum(axis=0).conj() / total)
    pulses = 2 * np.array(columns, np.complex64).T
    return [pulses.real, pulses.imag, np.abs(pulses)]


def repetition_cues(times: Floats, tops: Floats, accents: Floats) -> list[Floats]:
    """Whether a figure starts or ends here that is heard elsewhere, and after how long."""
    count = len(times)
    gaps = np.log2(np.diff(times, append=times[-1] + 1).clip(0.02))
    steps, weights = np.diff(tops, append=tops[-1]), np.log(accents + 0.1)
    others = np.arange(count)[:, None] + np.arange(2, FURTHEST_REPEAT + 1)
    inside, others = others < count, others.clip(0, count - 1)

    def alike(values: Floats, spread: float) -> Floats:
        single = values.astype(np.float32)
        return 1 / (1 + np.square((single[others] - single[:, None]) / spread))

    same = inside * alike(gaps, SAME_GAP_OCTAVES) * (0.3 + 0.7 * alike(steps, 1.5))
    same *= 0.5 + 0.5 * alike(weights, 0.4)
    ahead = window_means(same, 0, FIGURE_ONSETS - 1) ** 2
    behind = (
        window_means(same, FIGURE_ONSETS, 0) * (1 + 1 / FIGURE_ONSETS) - same / FIGURE_ONSETS
    ) ** 2
    cues = []
    for values in (ahead, behind, ahead - behind, behind - ahead):
        as_original = (values * inside).astype(np.float32)
        as_repeat = np.zeros(count, np.float32)
        np.maximum.at(as_repeat, others.ravel(), as_original.ravel())
        cues += [as_original.max(axis=1), as_repeat]

    lowest, highest = LAG_OCTAVES
    octaves = np.log2((times[others] - times[:, None]).clip(1e-3))
    bins = np.rint((octaves - lowest) / (highest - lowest) * (LAGS - 1)).astype(int)
    counted = inside & (bins >= 0) & (bins < LAGS)
    cells = ((np.arange(count)[:, None] + others) // 2 * LAGS + bins)[counted]
    found, tried = (
        window_means(np.bincount(cells, each, count * LAGS).reshape(count, LAGS), 20, 20)
        for each in ((ahead * same)[counted], np.ones(len(cells)))
    )
    return [*cues, 2 * found / (tried + 0.3)]
