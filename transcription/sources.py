"""What the public functions take as a recording."""

import math
import os

import numpy as np

from cochlea import Sound, load
from cochlea.audio import Calibration
from cochlea.errors import ParameterError
from cochlea.sound import REFERENCE_PASCALS
from transcription.frames import Floats

ONE_PASCAL_DB = -20 * math.log10(REFERENCE_PASCALS)

Source = str | os.PathLike[str] | Sound


def sound_of(source: Source, measure: Calibration = "peak") -> Sound:
    """A file's channels are mixed, and what `measure` names becomes 1 Pa."""
    if isinstance(source, Sound):
        return source
    if not isinstance(source, str | os.PathLike):
        raise ParameterError(f"a recording is a path or a Sound, not {type(source).__name__}")
    return load(source, level=ONE_PASCAL_DB, measure=measure, mono=True)


def mixed_down(sound: Sound) -> Floats:
    return sound.pascals.reshape(len(sound), sound.channels).mean(axis=1)


def at_peak(samples: Floats, peak: float = 1) -> Floats:
    """As float32; silence stays silent."""
    return (samples / (np.abs(samples).max(initial=0) or 1) * peak).astype(np.float32)
