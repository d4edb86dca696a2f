from numpy.typing import ArrayLike

from transcription.frames import Floats

SIDE_BY_SIDE: int

class BandSummer:
    def __init__(self, taper: Floats, bands: ArrayLike, hop: int, skirt_lines: int) -> None: ...
    def sum_bands(self, signals: Floats, with_below: bool) -> Floats: ...
