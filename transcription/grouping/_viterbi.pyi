import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, Stretch

def best_path(first: Floats, steps: Floats) -> NDArray[np.intp]: ...
def best_notes(
    starting: Floats, sounding: Floats, ending: Floats, shortest: int
) -> list[Stretch]: ...
