"""Reading recordings. A file has no level of its own, so the caller states one."""

import warnings
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import AudioSource
from cochlea.sound import REFERENCE_PASCALS, Sound, pascals_at
from cochlea.support.errors import (
    CochleaWarning,
    FileError,
    ParameterError,
    require_choice,
    require_integer,
)
from cochlea.support.memory import require_bytes

Calibration = Literal["peak", "rms", "full-scale"]
DEFAULT_LEVEL_DB = 90.0  # peak dB SPL: the loud but comfortable level that Heinz (2006) uses
ONE_PASCAL_DB = float(-20 * np.log10(REFERENCE_PASCALS))
DEFAULT_CALIBRATION: Calibration = "peak"
# A channel whose correlation with the strongest one is below this has its polarity inverted.
# Two spaced microphones stay above it.
INVERTED_CORRELATION = -0.5
BYTES_PER_SAMPLE = 12  # a float32 as it is read, and a float64 as it is kept


def load(
    path: AudioSource,
    *,
    level: float = DEFAULT_LEVEL_DB,
    measure: Calibration = DEFAULT_CALIBRATION,
    calibrated: bool = False,
    mono: bool = False,
    channel: int | None = None,
    track: int | None = None,
) -> Sound:
    """Read an audio or video file at its own rate, scaled to `level` dB SPL.

    `measure` says what has that level: the largest sample ("peak"), the whole recording ("rms"),
    or a sample of digital full scale ("full-scale", which keeps the differences between files).
    If the file's samples are pascals already, set `calibrated` instead, and they are not scaled.

    Stereo stays stereo unless `mono` is set; more channels need `mono`, or one `channel` (from 1).
    `track` picks a video's sound track, from 1. `path` may also be a file that is open for binary
    reading. A truncated file is read with a warning.

    >>> import tempfile, soundfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/hum.wav", np.sin(np.arange(8000) / 10), 8000)
    ...     round(load(f"{folder}/hum.wav", level=65, measure="rms").level)
    65
    """
    if calibrated:
        if (level, measure) != (DEFAULT_LEVEL_DB, DEFAULT_CALIBRATION):
            raise ParameterError("a calibrated file has its own level: give no level or measure")
        level, measure = ONE_PASCAL_DB, "full-scale"
    return read_sound(path, level=level, measure=measure, mono=mono, channel=channel, track=track)[
        0
    ]


def read_sound(
    path: AudioSource,
    *,
    level: float,
    measure: Calibration,
    mono: bool = False,
    channel: int | None = None,
    track: int | None = None,
    name: str | None = None,
) -> tuple[Sound, float]:
    """The sound, and the level in dB SPL that a sample of full scale was given."""
    require_choice("measure", measure, get_args(Calibration))
    pascals = pascals_at(level)
    channel = None if channel is None else require_integer("channel", channel, 1)
    file = AudioFile(path, name, track)
    samples = _read(file, mono, channel)
    if measure != "full-scale" and samples.any():
        samples /= (peak := max(samples.max(), -samples.min()))
        level -= 20 * np.log10(peak)
        if measure == "rms":
            samples /= (rms := np.sqrt(np.vdot(samples, samples) / samples.size))
            level -= 20 * np.log10(rms)
    samples *= pascals
    try:
        return Sound._adopt(samples, file.rate), level
    except ParameterError as error:
        raise FileError(f"{file.name}: {error}") from error


def mixing_weights(covariance: NDArray[np.floating]) -> NDArray[np.float64]:
    """Weights that average the channels. An inverted one is negated, so it does not cancel."""
    powers = covariance.diagonal().clip(0)
    strongest = powers.argmax()
    inverted = covariance[strongest] < INVERTED_CORRELATION * np.sqrt(powers * powers[strongest])
    return np.where(inverted, -1.0, 1.0) / len(powers)


def _mix_down(samples: NDArray[np.float64]) -> NDArray[np.float64]:
    means = samples.mean(axis=0)
    return samples @ mixing_weights(samples.T @ samples / len(samples) - np.outer(means, means))


def _read(file: AudioFile, mono: bool, channel: int | None) -> NDArray[np.float64]:
    if (channel or 1) > file.channels:
        raise FileError(f"{file.name}: it has no channel {channel}, only {file.channels}")
    if file.channels > 2 and not mono and channel is None:
        raise FileError(
            f"{file.name}: {file.channels} channels are too many for two ears; pick one with "
            "--channel, or in Python with `channel` or `mono`"
        )
    needed = file.declared_s * file.rate * file.channels * BYTES_PER_SAMPLE
    require_bytes(needed, file.name, "cut it into parts")
    kept = slice(None) if channel is None else [channel - 1]
    samples = np.concatenate([block[:, kept] for block in file.blocks()], dtype=float)
    for warning in file.warnings:
        warnings.warn(warning, CochleaWarning, stacklevel=4)
    return _mix_down(samples) if mono and samples.shape[1] > 1 else samples
