"""One voice, frame by frame, as a method has decoded it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, Stretch, hertz


@dataclass(frozen=True)
class Melody:
    pitch: Floats  # MIDI; meaningful in notes and in voiced frames
    voiced: NDArray[np.bool_]
    certainty: Floats  # 0 to 1
    strengths: Floats  # (frames, partials)
    notes: list[Stretch]

    @property
    def f0(self) -> Floats:
        """Hz, or 0 where it is not voiced."""
        return np.where(self.voiced, hertz(self.pitch), 0)
