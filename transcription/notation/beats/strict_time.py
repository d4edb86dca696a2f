"""Strict time, as in playing to a click: nearly every onset lies on a grid of one short unit."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import Meter

LEAST_GAPS, LEAST_SHARE = 12, 0.95
JITTER_S, JITTER_SHARE = (
    0.065,
    0.24,
)  # by which an onset may miss its place; the second is of the unit
STEADY_ONSETS = 32  # over at least so many, the tempo must not drift
DIVIDED_SHARE = 0.15  # of the gaps, which must need a unit that is shorter than any of them
SURE_COUNTS = (6, 16)  # units in the longest gap that the first guess can count, and the second
# How many units a beat may have.
SIMPLE_COUNTS = np.array([1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16])
COMPOUND_COUNTS = np.array([1 / 4, 1 / 3, 1 / 2, 1, 3, 6, 12])


def strict_unit(times: Floats) -> float | None:
    """That unit in seconds, if there is one."""
    gaps = np.diff(times)
    if len(gaps) < LEAST_GAPS:
        return None
    shortest = np.median(gaps[gaps <= 1.25 * np.quantile(gaps, 0.1)])
    for parts in (1, 2, 3):
        unit = float(shortest) / parts
        for most in SURE_COUNTS:
            counts = np.rint(gaps / unit).clip(1)
            unit = float(gaps[counts <= most].sum() / counts[counts <= most].sum())
        counts = np.rint(gaps / unit).clip(1)
        fits = np.mean(_errors(times, counts) < min(JITTER_S, JITTER_SHARE * unit)) >= LEAST_SHARE
        if fits and (parts == 1 or np.mean(counts % parts > 0) >= DIVIDED_SHARE):
            return unit
    return None


def _errors(times: Floats, counts: Floats) -> Floats:
    """How far each onset lies from a steady beat through those around it."""
    errors, places = [], np.append(0, counts.cumsum())
    for run in np.array_split(np.arange(len(times)), max(len(times) // STEADY_ONSETS, 1)):
        line = np.polyfit(places[run] - places[run[0]], times[run], 1)
        errors.append(np.abs(np.polyval(line, places[run] - places[run[0]]) - times[run]))
    return np.concatenate(errors)


def nearest_period(period_s: float, unit_s: float, meter: Meter) -> float:
    """The beat that is nearest to `period_s`, of those that the unit can divide in that meter."""
    periods = unit_s * (COMPOUND_COUNTS if meter.is_compound else SIMPLE_COUNTS)
    return float(periods[np.abs(np.log(periods / period_s)).argmin()])
