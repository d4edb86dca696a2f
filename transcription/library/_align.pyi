import numpy as np

from transcription.frames import Floats

WARP_BAND: int

def scan(query: Floats, tunes: Floats, gain: float, cap: float) -> Floats: ...
def align(
    query: Floats,
    weights: Floats,
    query_skipping: Floats,
    tunes: Floats,
    tune_skipping: Floats,
    starting: Floats,
    bounds: np.ndarray,
    chosen: np.ndarray,
    costs: object,
) -> tuple[Floats, np.ndarray]: ...
def warp(track: Floats, expected: Floats, cap: float, bending: float) -> Floats: ...
