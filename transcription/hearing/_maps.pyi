import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def paint(
    count: int, bins: int, rows: NDArray[np.intp], positions: Floats, amounts: Floats
) -> Floats: ...
def above_mean(values: Floats, reach: int) -> Floats: ...
