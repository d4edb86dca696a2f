"""What each modulation filter gives for a sound, and by how much that would vary by chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cochlea.model.brain import Listening
from cochlea.model.modulation import (
    FILTERS,
    FRAME_RATE_HZ,
    ModulationFilter,
    Values,
    filter_modulations,
)
from cochlea.model.pools import Pools
from cochlea.model.smoothing import blurred, low_pass

USUAL_S = 0.15  # standard deviation of the window in which fluctuation is learnt
SLOWEST_LEARNT_HZ = 32  # a short sound has too few slower swings, so those are inferred from these
LEAST_CYCLES = 12  # of a place's frequency in each of a modulation that it can carry
NARROW_CYCLES = 32  # with fewer, the place is tuned too narrowly for much faster modulation
SPREAD = 0.9  # of its fluctuation, which a filter passes on to the next faster one
# A dip in the activity is taken for chance if it is shorter than the first, or at the narrowly
# tuned places below so many Hz, than the second.
DIPS_S, SLOW_DIPS_HZ = (0.01, 0.05), 700
SURPRISE = 2.5  # times the usual fluctuation, beyond which a swing is a transient
# An onset that many places share masks at each of them, in the filters from so many Hz up. It is
# what exceeds the recent activity by a factor.
ONSET_HZ, ONSET_S, ONSET_RISE = 16, 0.02, 1.3
LEAST_ACTIVITY = 1e-3  # spikes/s


@dataclass(frozen=True)
class Firing:
    """The nerve in pools, shaped (frames, pools)."""

    passed: Values  # spikes/s over the rest, of which inhibition has taken its part
    activity: Values  # the same without inhibition, and never below zero
    counting: Values  # the variance that a count of one second has for the listener


@dataclass(frozen=True)
class Impression:
    """Of one modulation filter, shaped (its frames, pools)."""

    output: NDArray[np.complex64] | Values
    running: Values  # the variance between samples of the sound
    internal: Values  # all other variance


def impressions_of(
    firing: Firing, pools: Pools, fitted: Listening, criteria: tuple[float, float]
) -> list[Impression]:
    """One for each of FILTERS."""
    outputs = dict(zip(FILTERS, filter_modulations(firing.passed), strict=True))
    active = firing.activity + np.float32(LEAST_ACTIVITY)
    dips = [blurred(active, seconds * FRAME_RATE_HZ) for seconds in DIPS_S]
    least = np.maximum(dips[0], dips[1] * (SLOW_DIPS_HZ / pools.hertz).clip(max=1))
    activity = {x: np.maximum(_as_seen_by(x, active), least[:: x.step]) for x in FILTERS}
    depths = {band: _usual_depth(outputs[band], activity[band], band) for band in FILTERS[1:]}
    averaging = np.linalg.norm(pools.weights, axis=0)
    caution = criteria[1] * fitted.running_noise * (averaging / averaging[0]) ** fitted.narrowness
    # Where the firing comes in rare bursts, chance reaches further beyond the usual fluctuation.
    sparse = ModulationFilter(SLOWEST_LEARNT_HZ)
    bursts = 1 + fitted.burstiness * np.square(depths[sparse].clip(max=1))
    bursts = bursts.repeat(sparse.step // FILTERS[-1].step, axis=0)
    onsets = (active - ONSET_RISE * low_pass(active, ONSET_S * FRAME_RATE_HZ)).clip(0)[
        :, pools.widest
    ]
    impressions = []
    for band, output in outputs.items():
        spikes = (band.width_hz / FILTERS[0].width_hz) ** fitted.fast_noise
        internal = _as_seen_by(band, firing.counting) * band.noise_hz * spikes**2 + 1e-12
        # A decibel moves a saturated rate little, so the noise of the level saturates too.
        level = fitted.level_noise / (1 + activity[band] / fitted.half_activity)
        steady = fitted.swing_noise * averaging if band.hertz else level
        internal += np.square(criteria[0] * steady * activity[band])
        usual = _depth(band, depths, pools.hertz, fitted.adaptation) * activity[band]
        running = np.square(
            caution * usual * bursts[:: band.step // FILTERS[-1].step][: len(usual)]
        )
        if band.hertz:
            surprise = (np.abs(output) - SURPRISE * usual).clip(0)
            running += np.square(fitted.transient_noise * surprise)
            if band.hertz >= ONSET_HZ:
                running += np.square(fitted.onset_noise * _as_seen_by(band, onsets))
            internal[:, pools.hertz < LEAST_CYCLES * band.hertz] = np.inf
        impressions.append(Impression(output, running, internal))
    return impressions


def _usual_depth(output: NDArray[np.inexact], activity: Values, band: ModulationFilter) -> Values:
    """The fluctuation as a share of the activity. A mean of roots hardly counts single events."""
    roots, frames = np.sqrt(np.abs(output) / activity), USUAL_S * band.rate
    return np.square(blurred(activity * roots, frames) / blurred(activity, frames))


def _depth(
    band: ModulationFilter, learnt: dict[ModulationFilter, Values], hertz: Values, adaptation: float
) -> Values:
    """A slow filter mostly shows a short sound's own start and end.

    But a noise's envelope has the same power at all slow modulations, so a faster one tells.
    """
    if band.hertz > SLOWEST_LEARNT_HZ:
        slower = learnt[ModulationFilter(band.hertz // 2)].repeat(2, axis=0)
        return np.maximum(learnt[band], SPREAD * slower[: len(learnt[band])])
    inferred = [
        depth[:: band.step // other.step]
        * (band.noise_hz / other.noise_hz) ** (0.5 + adaptation)
        * ((other.hertz == SLOWEST_LEARNT_HZ) | (hertz < NARROW_CYCLES * other.hertz))
        for other, depth in learnt.items()
        if band.hertz <= other.hertz <= SLOWEST_LEARNT_HZ
    ]
    return np.max(inferred, axis=0)


def _as_seen_by(band: ModulationFilter, values: Values) -> Values:
    """Averaged over the filter's own window, at its frames."""
    from scipy.ndimage import uniform_filter1d

    thinned = uniform_filter1d(values, band.step + 1, axis=0)[:: band.step]
    return blurred(thinned, band.rate / (2 * np.pi * band.width_hz))
