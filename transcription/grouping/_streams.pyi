import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def best_streams(
    notes: Floats, most: int, beam: int, costs: dict[str, float]
) -> NDArray[np.intp]: ...
