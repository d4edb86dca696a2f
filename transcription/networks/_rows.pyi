import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

class Gatherer:
    count: int
    columns: int
    def __init__(
        self,
        values: Floats,
        indices: NDArray[np.intp] | None,
        gains: Floats | None,
        fill: Floats | None,
        rectified: bool,
    ) -> None: ...

def gather(gatherers: list[Gatherer], first: int, block: Floats) -> None: ...
def finish(sums: Floats, bias: Floats, onto: Floats | None, rectify: bool) -> None: ...
def mix(
    values: Floats, senders: NDArray[np.intp], table: Floats, entries: NDArray[np.intp]
) -> Floats: ...
def read_around(
    values: Floats,
    places: NDArray[np.intp],
    offsets: NDArray[np.intc],
    kinds: NDArray[np.intp],
    cues: Floats,
) -> None: ...
