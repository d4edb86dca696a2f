import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, Stretch

def best_track(
    scores: Floats, pitches: Floats, per_semitone: float, leap: float
) -> NDArray[np.intp]: ...
def best_notes(
    starting: Floats, sounding: Floats, ending: Floats, shortest: int
) -> list[Stretch]: ...
