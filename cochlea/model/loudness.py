"""How loud a sound is, from the depolarisation of all inner hair cells.

The fibres adapt within milliseconds and loudness does not, so it is read before the synapses.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cochlea.model.brain import Loudening, fitted_brain
from cochlea.model.ear import Ear
from cochlea.model.parameters import Parameters, require_human
from cochlea.model.receptor import RESTING_VOLTS
from cochlea.model.sections import SECTIONS, along_cochlea
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError
from cochlea.support.memory import require_room

FRAME_RATE_HZ = 200
SMOOTHED_FRAMES = 3  # so that the cycles of a low tone do not show
UNIT_VOLTS = 0.01  # of depolarisation, to which the fitted weights refer
# Above so many volts, the brain makes up for weak inner hair cells. What is left of their loss is
# as if it lay before the cochlea's compression (Moore and Glasberg 2004), which has this power.
NOTICED_VOLTS, COMPRESSION = 0.002, 0.3
ATTACK_S, RELEASE_S = 0.022, 0.05  # of short-term loudness (Glasberg and Moore 2002)
BOTH_OVER_ONE = (
    1.5  # the loudness of a sound in both ears, over that in one (Moore and Glasberg 2007)
)
SOFT_POWER = 0.35  # below 1 sone, phons grow as this power of the sones (ISO 532-1)

Values = NDArray[np.float32]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Loudness:
    """A sound's loudness over time.

    `sones` is shaped (time,). One sone is as loud as 1 kHz at 40 dB SPL, and two are twice as loud.
    `specific` has the sones of each section before the smoothing in time, shaped (time, sections),
    or (time, sections, 2) for two ears. `times` is in seconds, and `cf` in Hz.
    """

    sones: NDArray[np.float64]
    specific: Values
    times: NDArray[np.float64]
    cf: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"<Loudness: {self.overall:.3g} sones>"

    @property
    def overall(self) -> float:
        """The loudness of the whole sound: the sones that are exceeded for 5 % of the time."""
        return float(np.percentile(self.sones, 95)) if len(self.sones) else 0.0

    @property
    def phons(self) -> NDArray[np.float64]:
        """The loudness level at each time: about the dB SPL of an equally loud tone at 1 kHz."""
        loud = 40 + 10 * np.log2(self.sones.clip(1))
        return np.where(self.sones < 1, 40 * self.sones**SOFT_POWER, loud)


def loudness(
    sound: Sound, parameters: Parameters | None = None, *, right: Parameters | None = None
) -> Loudness:
    """The loudness of a sound in sones, every 5 ms, by default for the healthy human ear.

    A mono sound counts as heard with both ears in a free field. `right` is as for `Ear`.

    `sound` is in pascals, mono or stereo. `parameters` is a human ear, which may be damaged.

    >>> from cochlea.stimuli import tone
    >>> [round(loudness(tone(1000, level=level)).overall) for level in (40, 50, 60)]
    [1, 2, 5]
    """
    ear = require_human(parameters, "loudness")
    volts, cf = depolarisation(sound, ear, right)
    if any(np.min(each.inner_hair_cells) < 1 for each in (ear, right or ear)):
        raised, _ = depolarisation(sound, _made_up_for(ear), right and _made_up_for(right))
        volts *= (raised + NOTICED_VOLTS) / (volts + NOTICED_VOLTS)
    specific = specific_loudness(volts, fitted_brain().loudening)
    power = 1 / np.log2(BOTH_OVER_ONE)
    sides = specific.sum(axis=1, dtype=float).reshape(len(specific), specific.ndim - 1)
    sones = _short_term(np.mean(sides**power, axis=1) ** (1 / power))
    return Loudness(
        sones=sones, specific=specific, times=np.arange(len(sones)) / FRAME_RATE_HZ, cf=cf
    )


def _made_up_for(ear: Parameters) -> Parameters:
    return replace(ear, inner_hair_cells=np.power(ear.inner_hair_cells, COMPRESSION).tolist())


def depolarisation(
    sound: Sound, parameters: Parameters, right: Parameters | None = None
) -> tuple[Values, NDArray[np.float64]]:
    """The steady part of the receptor potential over its rest, and the sections' Hz."""
    from scipy.ndimage import uniform_filter1d

    if not isinstance(sound, Sound):
        raise ParameterError(f"loudness takes a Sound, not {type(sound).__name__}")
    require_room(sound.duration, FRAME_RATE_HZ, SECTIONS, 4, 2 if right else sound.channels)
    ear = Ear(parameters, right=right, outputs="receptor", output_rate=FRAME_RATE_HZ)
    ear._warns = False  # the swings are meant to be lost
    volts = np.concatenate([block.receptor for block in ear.stream(sound)]) - np.float32(
        RESTING_VOLTS
    )
    return uniform_filter1d(volts, SMOOTHED_FRAMES, axis=0).clip(0), ear.cf


def specific_loudness(volts: Values, fitted: Loudening) -> Values:
    terms = zip(fitted.weights, fitted.powers, strict=True)
    growth = np.sum([weight * (volts / UNIT_VOLTS) ** power for weight, power in terms], axis=0)
    places = along_cochlea(fitted.places).astype(np.float32)
    return growth * places.reshape(-1, *[1] * (volts.ndim - 2))


def _short_term(sones: NDArray[np.float64]) -> NDArray[np.float64]:
    attack, release = (-np.expm1(-1 / (each * FRAME_RATE_HZ)) for each in (ATTACK_S, RELEASE_S))
    smoothed, now = np.empty_like(sones), 0.0
    for frame, value in enumerate(sones.tolist()):
        smoothed[frame] = now = now + (attack if value > now else release) * (value - now)
    return smoothed
