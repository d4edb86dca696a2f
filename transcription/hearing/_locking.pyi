from numpy.typing import ArrayLike

from transcription.frames import Floats

FRAME_SAMPLES: int
LEAD_SAMPLES: int

class PhaseLocking:
    def __init__(
        self,
        columns: ArrayLike,
        width: int,
        delays: Floats,
        *,
        rest: float,
        look_ahead: int,
        order_weights: Floats,
        bins: int,
        longest: float,
        per_octave: float,
    ) -> None: ...
    def push(self, transmitter: Floats) -> list[Floats]: ...
