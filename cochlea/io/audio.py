"""Reading recordings. A file has no level of its own, so the caller states one."""

import warnings
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import AudioSource
from cochlea.sound import Sound, pascals_at
from cochlea.support.errors import CochleaWarning, FileError, ParameterError, require_choice
from cochlea.support.memory import require_bytes

Calibration = Literal["peak", "rms", "full-scale"]
DEFAULT_LEVEL_DB = 90.0  # peak dB SPL: the loud but comfortable level that Heinz (2006) uses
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
    mono: bool = False,
) -> Sound:
    """Read an audio or video file at its own rate, scaled to `level` dB SPL.

    `measure` says what has that level: the largest sample ("peak"), the whole recording ("rms"),
    or a sample of digital full scale ("full-scale", which keeps the differences between files).
    Stereo stays stereo unless `mono` is set; more channels need `mono`. `path` may also be a
    file that is open for binary reading. A truncated file is read with a warning.

    >>> import tempfile, soundfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/hum.wav", np.sin(np.arange(8000) / 10), 8000)
    ...     round(load(f"{folder}/hum.wav", level=65, measure="rms").level)
    65
    """
    require_choice("measure", measure, get_args(Calibration))
    pascals = pascals_at(level)
    file = AudioFile(path)
    samples = _read(file, mono)
    if measure != "full-scale" and samples.any():
        samples /= max(samples.max(), -samples.min())
        if measure == "rms":
            samples /= np.sqrt(np.vdot(samples, samples) / samples.size)
    samples *= pascals
    try:
        return Sound._adopt(samples, file.rate)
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


def _read(file: AudioFile, mono: bool) -> NDArray[np.float64]:
    if file.channels > 2 and not mono:
        raise FileError(
            f"{file.name}: {file.channels} channels are too many for two ears; read it as mono"
        )
    needed = file.declared_s * file.rate * file.channels * BYTES_PER_SAMPLE
    require_bytes(needed, file.name, "cut it into parts")
    samples = np.concatenate(list(file.blocks()), dtype=float)
    if file.damage:
        warnings.warn(file.damage, CochleaWarning, stacklevel=3)
    return _mix_down(samples) if mono and file.channels > 1 else samples
