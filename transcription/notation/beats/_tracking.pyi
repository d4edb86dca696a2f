import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

def best_beats(
    times: Floats,
    phases: Floats,
    places: Floats,
    periods: Floats,
    stiffness: Floats,
    shortest: int,
    early: int,
    leap_cost: float,
    hold_cost: float,
) -> tuple[float, NDArray[np.intp]]: ...
