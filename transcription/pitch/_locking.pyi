import numpy as np
from numpy.typing import NDArray

class Locking:
    def __init__(
        self,
        delays: NDArray[np.float64],
        *,
        rest: float,
        hop: int,
        tick: int,
        look_ahead: int,
        orders: int,
        bins: int,
        longest: float,
        per_octave: int,
    ) -> None: ...
    def push(
        self, cleft: NDArray[np.float32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]: ...
