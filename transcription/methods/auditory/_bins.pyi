import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def score_frames(
    maps: Floats,
    places: NDArray[np.intp],
    offsets: NDArray[np.intp],
    first: Floats,
    biases: Floats,
    last: Floats,
) -> Floats: ...
def highest_peaks(chances: Floats, shares: Floats, count: int) -> NDArray[np.intp]: ...
