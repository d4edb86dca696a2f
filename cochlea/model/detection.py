"""Whether a change to a sound is heard, and from which level on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from cochlea.model.detector import Detector, Map
from cochlea.model.listener import Listener
from cochlea.model.parameters import Parameters, has_receptor, require_parameters
from cochlea.model.places import characteristic_frequencies
from cochlea.sound import Sound, require_alike
from cochlea.support.errors import ParameterError, require_number
from cochlea.support.memory import require_bytes

RINGING_S = 0.03  # of silence after the sounds, in which a change at their very end arrives
BYTES_PER_S = 3e7  # of what is kept of one ear's response, and its copies
THRESHOLD_RANGE_DB, THRESHOLD_STEP_DB = (-30.0, 130.0), 0.25
FIRST_LEVEL_DB = 30.0  # of a search for a threshold
LONGEST_MOVE_DB = 30.0


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Audibility:
    """How audible a change is, over time and place.

    `salience` is shaped (time, sections), or (time, sections, 2) for two ears. It is 0 where
    nothing changed, and 1 at the threshold. `times` is in seconds, and `cf` in Hz.
    """

    salience: Map
    times: NDArray[np.float64]
    cf: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"<Audibility: {'audible' if self.audible else 'inaudible'}, peak {self.peak:.3g}>"

    @property
    def peak(self) -> float:
        """The largest salience, in either ear."""
        return float(self.salience.max())

    @property
    def audible(self) -> bool:
        """Whether the salience exceeds 1 anywhere."""
        return self.peak > 1


def audibility(
    reference: Sound,
    test: Sound,
    parameters: Parameters | None = None,
    *,
    right: Parameters | None = None,
) -> Audibility:
    """Whether, when and where an ear hears that `test` is not `reference`.

    The two must be aligned in time. The shorter one is followed by silence. `right` is as for
    `Ear`. **Without `parameters` this uses Baumgarte's ear and detector.** To predict what people
    hear, pass `Parameters.human()`, whose listener decides from the nerve's firing.

    >>> from cochlea.stimuli import tone
    >>> [audibility(tone(level=60), tone(level=60 + step)).audible for step in (0.2, 2)]
    [False, True]
    """
    judge, padding = judge_of(reference, test, parameters, right)
    salience = judge.salience(test + padding)
    return Audibility(
        salience=salience,
        times=np.arange(len(salience), dtype=np.float64) * judge.frame_s,
        cf=characteristic_frequencies(parameters or Parameters()),
    )


def masked_threshold(
    signal: Sound,
    masker: Sound | None = None,
    parameters: Parameters | None = None,
    *,
    delay: float | None = None,
    right: Parameters | None = None,
) -> float:
    """The RMS level in dB SPL at which `signal` is just audible in `masker`, or in quiet.

    The signal begins `delay` seconds after the masker; by default it is in the masker's middle.
    The result is infinite if the signal is not heard at 130 dB SPL.

    **Without `parameters` this uses Baumgarte's ear and detector.** To predict people's thresholds,
    pass `Parameters.human()`, whose listener decides from the nerve's firing.

    `right` is as for `Ear`.

    >>> from cochlea.stimuli import tone, white_noise
    >>> 25 < masked_threshold(tone(duration=0.1), white_noise(level=60)) < 45
    True
    """
    if masker is None and isinstance(signal, Sound):
        masker = Sound(signal.pascals[:0], signal.rate)
    rate = require_alike([signal, cast(Sound, masker)])
    signal, masker = signal.resampled(rate), cast(Sound, masker).resampled(rate)
    if signal.level == -np.inf:
        raise ParameterError("the signal is silent, so it has no threshold")
    if delay is None:
        delay = max(masker.duration - signal.duration, 0) / 2
    delay = require_number("delay", delay, 0, masker.duration + 10, "s")

    def mixture(level: float) -> Sound:
        return masker + _silence(delay, signal).then(signal.at_level(level))

    low, high = THRESHOLD_RANGE_DB
    judge, padding = judge_of(masker, mixture(low), parameters, right)
    if isinstance(judge, Listener):
        return find_threshold(lambda level: judge.peak(mixture(level) + padding), low, high)
    while high - low > THRESHOLD_STEP_DB:
        level = (low + high) / 2
        low, high = (low, level) if judge.peak(mixture(level) + padding) > 1 else (level, high)
    return np.inf if high == THRESHOLD_RANGE_DB[1] else (low + high) / 2


def judge_of(
    reference: Sound, example: Sound, parameters: Parameters | None, right: Parameters | None = None
) -> tuple[Detector | Listener, Sound]:
    """Who compares sounds like `example` with the reference, and the silence to add to them."""
    reference = reference.resampled(require_alike([reference, example]))
    seconds = max(reference.duration, example.duration) + RINGING_S
    ears = 2 if right else reference.channels
    require_bytes(seconds * ears * BYTES_PER_S, "the detector", "compare shorter sounds")
    left, padding = require_parameters(parameters), _silence(seconds, reference)
    return (Listener if has_receptor(left) else Detector)(reference + padding, left, right), padding


def find_threshold(
    salience_at: Callable[[float], float], low: float, high: float, first: float = FIRST_LEVEL_DB
) -> float:
    """The decibels at which the salience passes 1; infinite if it is less even at `high`.

    The salience grows about as a power of the change, so secants need few steps.
    """
    tried: list[tuple[float, float]] = []
    level, is_high_heard = first, False
    while high - low > THRESHOLD_STEP_DB:
        excess_db = 20 * np.log10(max(salience_at(level), 1e-6))
        low, high = (low, level) if excess_db > 0 else (level, high)
        is_high_heard |= excess_db > 0
        slope = (excess_db - tried[-1][1]) / (level - tried[-1][0]) if tried else 1.0
        tried.append((level, excess_db))
        move = float(np.clip(-excess_db / max(slope, 0.1), -LONGEST_MOVE_DB, LONGEST_MOVE_DB))
        if abs(move) < THRESHOLD_STEP_DB and abs(excess_db) < 1:
            return level + move
        is_slow = len(tried) > 6 and is_high_heard
        level = level + move if low < level + move < high and not is_slow else (low + high) / 2
    return (low + high) / 2 if is_high_heard else np.inf


def _silence(seconds: float, like: Sound) -> Sound:
    return Sound(np.zeros((round(seconds * like.rate), *like.pascals.shape[1:])), like.rate)
