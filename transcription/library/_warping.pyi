import numpy as np

from transcription.frames import Floats

class Warping:
    def __init__(self, length: int, bending: float) -> None: ...
    def push(self, costs: Floats) -> tuple[Floats, np.ndarray]: ...
