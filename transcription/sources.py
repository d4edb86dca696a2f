"""What the public functions take as a recording."""

import math
import os

from cochlea import Sound, load
from cochlea.audio import Calibration
from cochlea.errors import ParameterError
from cochlea.sound import REFERENCE_PASCALS

ONE_PASCAL_DB = -20 * math.log10(REFERENCE_PASCALS)

Source = str | os.PathLike[str] | Sound


def sound_of(source: Source, measure: Calibration = "peak") -> Sound:
    """A file's channels are mixed, and what `measure` names becomes 1 Pa."""
    if isinstance(source, Sound):
        return source
    if not isinstance(source, str | os.PathLike):
        raise ParameterError(f"a recording is a path or a Sound, not {type(source).__name__}")
    return load(source, level=ONE_PASCAL_DB, measure=measure, mono=True)
