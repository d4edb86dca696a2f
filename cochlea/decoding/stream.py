"""What the two decoders have in common."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.floating]  # (time, channels), with full scale at 1
BLOCK_SAMPLES = 1 << 14  # of each channel: little is lost with the block in which a file breaks


class NotAudioError(Exception):
    """The decoder cannot start; the message is the cause."""


class DamageError(Exception):
    """Raised after the last block that could be saved; the message is the cause."""


CUT_OFF = "it is cut off"


@dataclass(frozen=True)
class Stream:
    rate: int
    channels: int
    seconds: float  # as the file declares it, or 0
    first: int  # the sample that `blocks` starts with
    blocks: Generator[Samples, None, None]
