"""Listening tasks, each as a reference and a change that grows, and their thresholds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from cochlea import stimuli
from cochlea.model.detection import FIRST_LEVEL_DB, THRESHOLD_RANGE_DB, find_threshold, judge_of
from cochlea.model.parameters import Parameters
from cochlea.sound import Sound

SEEDS = range(9)  # of the frozen noises over which a threshold is averaged


@dataclass(frozen=True)
class Trial:
    reference: Sound
    test: Callable[[float], Sound]  # for a size of the change in decibels
    range_db: tuple[float, float] = THRESHOLD_RANGE_DB
    first_db: float = FIRST_LEVEL_DB  # where the search begins


def threshold_of(trials: Iterable[Trial], parameters: Parameters | None) -> float:
    """The mean over the trials in decibels, or NaN if one change is never heard."""
    thresholds: list[float] = []
    for trial in trials:
        first = thresholds[-1] if thresholds else trial.first_db
        thresholds.append(_threshold(trial, parameters, first))
        if not np.isfinite(thresholds[-1]):
            return np.nan
    return float(np.mean(thresholds))


def _threshold(trial: Trial, parameters: Parameters | None, first: float) -> float:
    judge, padding = judge_of(trial.reference, trial.test(first), parameters)
    return find_threshold(lambda db: judge.peak(trial.test(db) + padding), *trial.range_db, first)


def masking_trial(signal: Sound, masker: Sound | None = None, delay: float | None = None) -> Trial:
    """`signal` is made at 0 dB SPL, so the threshold is its level before the ramps."""
    masker = stimuli.silence(0) if masker is None else masker
    delay = max(masker.duration - signal.duration, 0) / 2 if delay is None else delay
    late = stimuli.silence(delay).then(signal).pascals
    return Trial(masker, lambda db: masker + Sound(late * 10 ** (db / 20), signal.rate))


def modulation_trial(carrier: Sound, hertz: float) -> Trial:
    """The threshold is 20 log m. The modulated sound keeps the carrier's power."""
    swing = np.sin(2 * np.pi * hertz * np.arange(len(carrier)) / carrier.rate)

    def modulated(db: float) -> Sound:
        depth = 10 ** (db / 20)
        return Sound(
            carrier.pascals * (1 + depth * swing) / np.sqrt(1 + depth**2 / 2), carrier.rate
        )

    return Trial(carrier, modulated, (-60, 0), -22)


def noise_band(low: float, high: float, density_db: float, duration: float, seed: int) -> Sound:
    level = density_db + 10 * np.log10(high - low)
    return stimuli.white_noise(low=low, high=high, level=level, duration=duration, seed=seed)
