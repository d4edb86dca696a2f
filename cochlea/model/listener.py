"""The human ear's listener, who decides from the nerve's firing whether a sound has changed.

It looks for a change at every place, time and modulation frequency. Each has to exceed the noise
of the spikes, an internal noise, and the differences between two samples of the reference.
docs/methods/human-ear.md has the equations.
"""

from collections.abc import Iterator

import numpy as np

from cochlea.model.brain import Listening, fitted_brain
from cochlea.model.ear import simulate
from cochlea.model.firing import weighted_rate, weighted_rest
from cochlea.model.impressions import LEAST_ACTIVITY, Firing, Impression, impressions_of
from cochlea.model.modulation import FILTERS, FRAME_RATE_HZ, Values
from cochlea.model.parameters import Parameters
from cochlea.model.places import healthy_mechanics
from cochlea.model.pools import LEAD_FRAMES, pools_of
from cochlea.model.receptor import HEALTHY_COUNTS, surviving_shares
from cochlea.model.response import RATE_OUTPUTS, Response
from cochlea.model.sections import SECTIONS, along_cochlea
from cochlea.model.smoothing import blurred, low_pass
from cochlea.sound import Sound

CELLS_PER_SECTION = 3500 / SECTIONS  # inner hair cells
INHIBITION_S = (0.012, 0.08)  # the time constants with which it builds up and fades
# It shows where the activity in so many frames and sections has fallen by over this factor.
PRESENT_SIZE, RELEASE = (5, 21), 2.0
LASTING_S = 0.1  # standard deviation of the window in which a change in modulation is summed
FRESH_LIKENESS = 0.3, 0.8  # the most that a fresh sample has, and the least that a frozen one has
SHOWN_STEP = 2  # frames of the nerve for each of the salience


class Listener:
    """Knows a reference, and compares sounds of the same length with it."""

    frame_s = SHOWN_STEP / FRAME_RATE_HZ

    def __init__(self, reference: Sound, left: Parameters, right: Parameters | None) -> None:
        self._reference, self._left, self._right = reference, left, right
        listening = fitted_brain().listening
        self._pathways = [Pathway(each, listening) for each in self._hear(reference)]

    def peak(self, test: Sound) -> float:
        """The largest salience."""
        pairs = zip(self._pathways, self._hear(test), strict=True)
        return max(way.peak(each, _freshness(self._reference, test)) for way, each in pairs)

    def salience(self, test: Sound) -> Values:
        pairs = zip(self._pathways, self._hear(test), strict=True)
        maps = [way.salience(each, _freshness(self._reference, test)) for way, each in pairs]
        return maps[0] if len(maps) == 1 else np.stack(maps, -1)

    def _hear(self, sound: Sound) -> list[Response]:
        response = simulate(
            sound,
            self._left,
            right=self._right,
            outputs=RATE_OUTPUTS.values(),
            output_rate=FRAME_RATE_HZ,
        )
        return [response.ear(ear) for ear in range(response.ears)]


def _freshness(reference: Sound, test: Sound) -> float:
    """0 if the test holds the reference's own waveform, and 1 if it is another sample.

    In the first case the difference is the very change to listen for. In the second it is partly
    chance, and must stand out among all the places and times at which chance could have struck.
    """
    old, new = (sound.pascals.ravel() for sound in (reference, test))
    scale = np.sqrt((old @ old) * min(old @ old, new @ new))
    likeness = abs(old @ new) / scale if scale else 1.0
    return float(np.interp(likeness, FRESH_LIKENESS, (1, 0)))


class Pathway:
    """The listener's view of one ear's nerve."""

    def __init__(self, reference: Response, fitted: Listening) -> None:
        ear, self._fitted = reference.parameters, fitted
        self._pools, self._shares = pools_of(healthy_mechanics(ear)), surviving_shares(ear.synapses)
        self._rest = weighted_rest(ear, self._shares)
        activity = (weighted_rate(reference, self._shares) - self._rest).clip(0)
        self._inhibition = _inhibition(activity, fitted)
        self._known = self._impressions(reference)

    def peak(self, test: Response, freshness: float) -> float:
        return max(float(each.max()) for each in self._saliences(test, freshness))

    def salience(self, test: Response, freshness: float) -> Values:
        frames = np.arange(0, len(test), SHOWN_STEP) + LEAD_FRAMES
        pooled = np.zeros((len(frames), len(self._pools.hertz)), np.float32)
        for band, salience in zip(FILTERS, self._saliences(test, freshness), strict=True):
            rows = ((frames + band.step // 2) // band.step).clip(max=len(salience) - 1)
            np.maximum(pooled, salience[rows], out=pooled)
        return self._pools.by_section(pooled)

    def _impressions(self, response: Response) -> list[Impression]:
        pools, rates = self._pools, weighted_rate(response, self._shares)
        per_fibre = self._shares / (CELLS_PER_SECTION * HEALTHY_COUNTS[:, None])
        resting = np.square(along_cochlea(self._fitted.resting_noise)) * per_fibre
        counting = weighted_rate(response, self._fitted.spike_noise**2 * per_fibre)
        counting += weighted_rest(response.parameters, resting)
        firing = Firing(
            pools.aligned((rates - self._rest) / (1 + self._inhibition)) @ pools.weights,
            (pools.aligned(rates - self._rest) @ pools.weights).clip(0),
            pools.aligned(counting) @ np.square(pools.weights),
        )
        return impressions_of(firing, pools, self._fitted, response.parameters.detection_criteria)

    def _saliences(self, test: Response, freshness: float) -> Iterator[Values]:
        """For each of FILTERS."""
        caution = 1 + freshness * self._fitted.fresh_noise**2
        for band, old, new in zip(FILTERS, self._known, self._impressions(test), strict=True):
            # What only one of the sounds has is the change itself, and cannot hide it.
            variance = np.minimum(*(each.internal + caution * each.running for each in (old, new)))
            power = np.square(np.abs(new.output - old.output)) / variance
            if band.hertz and freshness < 1:
                # Fluctuation that only runs otherwise, at the same power, is no lasting change.
                added = (np.square(np.abs(new.output)) - np.square(np.abs(old.output))) / variance
                changes = [np.abs(blurred(each, LASTING_S * band.rate)) for each in (power, added)]
                looks = self._fitted.lasting_weight * (band.noise_hz * LASTING_S) ** 0.5
                power = np.maximum(power, np.minimum(*changes) * looks * (1 - freshness))
            yield np.sqrt(power)


def _inhibition(activity: Values, fitted: Listening) -> Values:
    """It shows only where the activity that built it up has ended, and not in a noise's dips."""
    from scipy.ndimage import uniform_filter

    fast, slow = (low_pass(activity, seconds * FRAME_RATE_HZ) for seconds in INHIBITION_S)
    built = (fast + fitted.slow_inhibition * slow) / (1 + fitted.slow_inhibition)
    present, past = (
        uniform_filter(each, PRESENT_SIZE, mode="nearest") for each in (activity, built)
    )
    ended = (1 - RELEASE * present / (past.clip(0) + LEAST_ACTIVITY)).clip(0, 1)
    return fitted.inhibition * ended * built
