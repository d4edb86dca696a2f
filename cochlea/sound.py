"""Calibrated sound. Pressure is in pascals, levels in dB SPL (re 20 µPa), time in seconds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray

from cochlea.support.errors import ParameterError, require_choice, require_number
from cochlea.support.memory import require_bytes

REFERENCE_PASCALS = 20e-6
DEFAULT_RATE_HZ = 100_000  # shared by stimuli and the model, so stimuli need no resampling
HIGHEST_LEVEL_DB = 200.0  # past one atmosphere, and far below where float32 overflows
LOWEST_LEVEL_DB = -200.0
LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 100.0, 10e6  # a rate outside these is in the wrong unit

Measure = Literal["peak", "rms"]


def pascals_at(level: float) -> float:
    """The pressure of a level in dB SPL."""
    level = require_number("level", level, LOWEST_LEVEL_DB, HIGHEST_LEVEL_DB, "dB SPL")
    return REFERENCE_PASCALS * 10 ** (level / 20)


def require_rate(rate: object) -> float:
    return require_number("rate", rate, LOWEST_RATE_HZ, HIGHEST_RATE_HZ, "Hz")


def _decibels(pascals: float) -> float:
    return float(20 * np.log10(pascals / REFERENCE_PASCALS)) if pascals else -np.inf


@dataclass(frozen=True, eq=False, init=False)
class Sound:
    """Sound pressure in pascals, shaped (samples,) or (samples, 2), at `rate` Hz.

    The samples are copied and read-only. `+` mixes two sounds, and `then` plays them in turn.
    If their rates differ, the result has the higher one.

    >>> sound = Sound(np.full(8000, 0.02), 8000)
    >>> sound.duration, round(sound.level)
    (1.0, 60)
    """

    pascals: NDArray[np.float64]
    rate: float

    def __init__(self, pascals: ArrayLike, rate: float) -> None:
        object.__setattr__(self, "rate", require_rate(rate))
        object.__setattr__(self, "pascals", _check_pascals(pascals))

    @classmethod
    def _adopt(cls, pascals: NDArray[np.float64], rate: float) -> Sound:
        """Like the constructor, without the copy, for an array that no one else holds."""
        sound = cls([], rate)
        object.__setattr__(sound, "pascals", _check_pascals(pascals, copy=None))
        return sound

    def __repr__(self) -> str:
        kind = "mono" if self.channels == 1 else "stereo"
        levels = " and ".join(f"{level:.1f}" for level in self.levels)
        return f"<Sound: {self.duration:g} s, {kind}, {self.rate:g} Hz, {levels} dB SPL>"

    def __len__(self) -> int:
        return len(self.pascals)

    @property
    def channels(self) -> int:
        """The number of channels: 1 for mono, 2 for stereo."""
        return self.pascals.ndim

    @property
    def duration(self) -> float:
        """The length of the sound in seconds."""
        return len(self) / self.rate

    @property
    def level(self) -> float:
        """The RMS level over all samples in dB SPL; minus infinity for silence."""
        return _decibels(
            float(np.sqrt(np.vdot(self.pascals, self.pascals) / max(self.pascals.size, 1)))
        )

    @property
    def levels(self) -> tuple[float, ...]:
        """The RMS level in dB SPL of each channel, left first."""
        columns = self.pascals.reshape(-1, self.channels)
        powers = np.einsum("tc,tc->c", columns, columns) / max(len(self), 1)
        return tuple(_decibels(pascals) for pascals in np.sqrt(powers).tolist())

    @property
    def peak_level(self) -> float:
        """The level of the largest sample in dB SPL; minus infinity for silence."""
        return _decibels(_peak(self.pascals))

    def at_level(self, level: float, *, measure: Measure = "rms") -> Sound:
        """The sound scaled to an RMS or peak `level` in dB SPL. Silence stays silent.

        `measure` is "rms" or "peak".
        """
        require_choice("measure", measure, get_args(Measure))
        target = pascals_at(level)
        present = self.level if measure == "rms" else self.peak_level
        if present == -np.inf:
            return self
        return Sound(self.pascals * (target / REFERENCE_PASCALS / 10 ** (present / 20)), self.rate)

    def resampled(self, rate: float) -> Sound:
        """The sound at another `rate` in Hz. What lies above half of that is removed.

        >>> len(Sound(np.zeros(8000), 8000).resampled(44_100))
        44100
        """
        if (rate := require_rate(rate)) == self.rate:
            return self
        require_bytes(self.pascals.nbytes * rate / self.rate, "the sound", "choose a lower rate")
        return Sound._adopt(soxr.resample(self.pascals, self.rate, rate), rate)

    def __add__(self, other: Sound) -> Sound:
        if not isinstance(other, Sound):
            return NotImplemented
        rate, parts = _at_one_rate([self, other])
        shorter, longer = sorted(parts, key=len)
        mixed = longer.copy()
        mixed[: len(shorter)] += shorter
        return Sound(mixed, rate)

    def then(self, *others: Sound) -> Sound:
        """This sound followed by the others.

        The `others` need as many channels.
        """
        rate, parts = _at_one_rate([self, *others])
        return Sound(np.concatenate(parts), rate)


def require_alike(sounds: Sequence[Sound]) -> float:
    """Raise unless they are sounds with equal channels, and return their highest rate."""
    for each in sounds:
        if not isinstance(each, Sound):
            raise ParameterError(f"expected a Sound, not {type(each).__name__}")
        if each.channels != sounds[0].channels:
            raise ParameterError(f"cannot combine {sounds[0]!r} and {each!r}: the channels differ")
    return max(each.rate for each in sounds)


def _at_one_rate(sounds: Sequence[Sound]) -> tuple[float, list[NDArray[np.float64]]]:
    rate = require_alike(sounds)
    return rate, [each.resampled(rate).pascals for each in sounds]


def _peak(samples: NDArray[np.float64]) -> float:
    return float(np.maximum(samples.max(initial=0), -samples.min(initial=0)))


def _check_pascals(pascals: ArrayLike, copy: bool | None = True) -> NDArray[np.float64]:
    try:
        given = np.asarray(pascals)
    except ValueError as error:
        raise ParameterError(f"a sound's samples must be an array: {error}") from error
    if given.dtype.kind not in "fiu":
        raise ParameterError(f"a sound's samples must be real numbers, not {given.dtype}")
    if given.ndim == 2 and given.shape[1] == 1:
        given = given[:, 0]
    if given.ndim != 1 and given.shape[1:] != (2,):
        raise ParameterError(f"a sound has shape (samples,) or (samples, 2), not {given.shape}")
    samples = np.array(given, dtype=np.float64, order="C", copy=copy)
    peak = _peak(samples)
    if not np.isfinite(peak):
        raise ParameterError("the sound has samples that are NaN or infinite")
    if _decibels(peak) > HIGHEST_LEVEL_DB + 1e-9:
        raise ParameterError(
            f"the sound peaks at {_decibels(peak):.0f} dB SPL, over the limit of "
            f"{HIGHEST_LEVEL_DB:.0f}; samples are in pascals, and 1 Pa is 94 dB SPL"
        )
    samples.flags.writeable = False
    return samples
