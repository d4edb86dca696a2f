import numpy as np
from numpy.typing import NDArray

class PhaseLocking:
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
        self, transmitter: NDArray[np.float32]
    ) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]: ...
