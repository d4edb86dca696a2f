"""Strict time, as in playing to a click: nearly every onset lies on a grid of one short unit."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER, Meter

LEAST_GAPS, LEAST_SHARE = 12, 0.95
JITTER_S, JITTER_SHARE = (
    0.065,
    0.24,
)  # by which an onset may miss its place; the second is of the unit
STEADY_ONSETS = 32  # over at least so many, the tempo must not drift
DIVIDED_SHARE = 0.15  # of the gaps, which must need a unit that is shorter than any of them
CLOSER_SHARE = 0.25  # of the errors on a longer unit, below which a shorter one is preferred
SURE_COUNTS = (6, 16)  # units in the longest gap that the first guess can count, and the second
GIVEN_DIVISIONS = (1, 2, 4, 3, 12)  # of a quarter, on which onsets may lie at a given tempo
GIVEN_GAPS, GIVEN_SHARE = 3, 0.03  # the fewest gaps that show it, and how far it may be missed
PULSE_S, PULSE_SHARE = 0.04, 0.9  # an onset this near to a quarter marks it, as so many must be
LONGEST_CYCLE, LEAST_CYCLES = 16, 4  # units of a rhythm that repeats, and how often it must
# How many units a beat may have.
SIMPLE_COUNTS = np.array([1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16])
COMPOUND_COUNTS = np.array([1 / 4, 1 / 3, 1 / 2, 1, 3, 6, 12])


def strict_unit(times: Floats) -> float | None:
    """That unit in seconds, if there is one."""
    gaps = np.diff(times)
    if len(gaps) < LEAST_GAPS:
        return None
    shortest = np.median(gaps[gaps <= 1.25 * np.quantile(gaps, 0.1)])
    found, least = None, np.inf
    for parts in (1, 2, 3):
        unit = float(shortest) / parts
        for most in SURE_COUNTS:
            counts = np.rint(gaps / unit).clip(1)
            unit = float(gaps[counts <= most].sum() / counts[counts <= most].sum())
        counts = np.rint(gaps / unit).clip(1)
        is_needed = parts == 1 or np.mean(counts % parts > 0) >= DIVIDED_SHARE
        if is_needed and _fits(times, counts, unit):
            # An exact 3 + 3 + 2 may also pass for a sloppy 2 + 2 + 1.
            error = float(_errors(times, counts).mean())
            if error < CLOSER_SHARE * least:
                found, least = unit, error
    return found


def ticks_at_tempo(times: Floats, tempo: float) -> np.ndarray | None:
    """Each onset's ticks from the first, if nearly all lie on a grid at that tempo."""
    for parts in GIVEN_DIVISIONS if len(times) > GIVEN_GAPS else ():
        unit = 60 / tempo / parts
        counts = np.rint(np.diff(times) / unit)
        is_in_time = abs(counts.sum() * unit - np.ptp(times)) < GIVEN_SHARE * np.ptp(times)
        if is_in_time and np.mean(counts > 0) >= LEAST_SHARE and _fits(times, counts, unit):
            return np.append(0, counts.cumsum()).astype(int) * (QUARTER // parts)
    return None


def ticks_on_pulse(times: Floats, tempo: float) -> np.ndarray | None:
    """The same, if nearly every quarter from the first onset on has one, whatever lies between."""
    quarter_s, pulse, hits = 60 / tempo, [float(times[0])], 0
    middles = (times[1:] + times[:-1]) / 2
    while (due := pulse[-1] + quarter_s) < times[-1] + PULSE_S:
        near = times[np.searchsorted(middles, due)]
        hits += (is_hit := abs(near - due) < PULSE_S)
        pulse.append(float(near) if is_hit else due)
        if len(pulse) - hits > (1 - PULSE_SHARE) * np.ptp(times) / quarter_s + 1:
            return None
    if hits < LEAST_GAPS:
        return None
    pulse.append(pulse[-1] + quarter_s)
    return np.rint(np.interp(times, pulse, np.arange(len(pulse)) * QUARTER)).astype(int)


def cycle_units(times: Floats, unit_s: float) -> int | None:
    """After how many units an uneven rhythm repeats, if it keeps doing so."""
    places = np.append(0, np.rint(np.diff(times) / unit_s).cumsum())
    for cycle in range(2, min(LONGEST_CYCLE, int(places[-1]) // LEAST_CYCLES) + 1):
        early = places[places + cycle <= places[-1]]
        if np.isin(early + cycle, places).mean() >= LEAST_SHARE:
            return cycle if len(set(np.diff(places[places <= cycle]))) > 1 else None
    return None


def _fits(times: Floats, counts: Floats, unit: float) -> bool:
    return bool(np.mean(_errors(times, counts) < min(JITTER_S, JITTER_SHARE * unit)) >= LEAST_SHARE)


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
