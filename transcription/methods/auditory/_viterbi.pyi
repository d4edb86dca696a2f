import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def best_track(
    scores: Floats, pitches: Floats, per_semitone: float, leap: float
) -> NDArray[np.intp]: ...
