import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def halve_rate(
    transmitter: Floats,
    columns: NDArray[np.intc],
    scale: float,
    halved: Floats,
    first_rows: NDArray[np.intp],
) -> None: ...
