"""Reading recordings. A file has no level of its own, so the caller states one."""

import os
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cochlea.errors import FileError, ParameterError, require_choice
from cochlea.sound import Sound, pascals_at

Calibration = Literal["peak", "rms", "full-scale"]
DEFAULT_LEVEL_DB = 90.0  # as a peak: the loud but comfortable level that Heinz (2006) listens at
DEFAULT_CALIBRATION: Calibration = "peak"
READ_FRAMES = 1 << 18  # at a time, because a header's length is not to be trusted


def load(
    path: str | os.PathLike[str],
    *,
    level: float = DEFAULT_LEVEL_DB,
    measure: Calibration = DEFAULT_CALIBRATION,
    mono: bool = False,
) -> Sound:
    """Read WAV, AIFF, FLAC, Ogg or MP3 at its own rate, scaled to `level` dB SPL.

    `measure` says what has that level: the largest sample ("peak"), the whole recording ("rms"),
    or a sample of digital full scale ("full-scale", which keeps the differences between files).
    Stereo stays stereo unless `mono` is set; more channels need `mono`.

    >>> import tempfile, soundfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     soundfile.write(f"{folder}/hum.wav", np.sin(np.arange(8000) / 10), 8000)
    ...     round(load(f"{folder}/hum.wav", level=65, measure="rms").level)
    65
    """
    require_choice("measure", measure, get_args(Calibration))
    pascals = pascals_at(level)
    samples, rate = _read(Path(path), mono)
    if measure != "full-scale" and samples.any():
        samples /= max(samples.max(), -samples.min())
        if measure == "rms":
            samples /= np.sqrt(np.vdot(samples, samples) / samples.size)
    samples *= pascals
    try:
        return Sound._adopt(samples, rate)
    except ParameterError as error:
        raise FileError(f"{path}: {error}") from error


def _read(path: Path, mono: bool) -> tuple[NDArray[np.float64], int]:
    import soundfile

    blocks = []
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size == 0 and path.is_file():
                raise FileError(f"{path}: the file is empty")
            with soundfile.SoundFile(file.fileno(), closefd=False) as recording:
                rate = recording.samplerate
                if recording.channels > 2 and not mono:
                    raise FileError(
                        f"{path}: {recording.channels} channels are too many for two ears; "
                        "read it as mono"
                    )
                while len(block := recording.read(READ_FRAMES, "float32", always_2d=True)):
                    if not np.isfinite(block).all():
                        raise FileError(f"{path}: it has samples that are NaN or infinite")
                    blocks.append(block.mean(axis=1) if mono else block)
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise FileError(f"{path}: not readable as audio ({cause})") from error
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if not blocks:
        raise FileError(f"{path}: it holds no samples")
    return np.concatenate(blocks, dtype=float), rate
