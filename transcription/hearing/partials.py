"""Which sections follow which harmonic of a pitch track, and how strongly."""

import numpy as np

from transcription.frames import Floats, hertz

PARTIALS = 7
LOCK_TOLERANCE = 0.029  # a quarter tone


def partial_strengths(pitch: Floats, envelopes: Floats, locked_hz: Floats) -> Floats:
    """(frames, partials): the summed envelopes of the sections locked to each; 0 where NaN."""
    ratios = locked_hz / np.nan_to_num(hertz(pitch), nan=np.inf).astype(np.float32)[:, None]
    amounts = envelopes.astype(np.float32).clip(0)
    strengths = np.empty((len(pitch), PARTIALS), np.float32)
    for harmonic in range(1, PARTIALS + 1):
        # Membership fades rather than flips, or a wavering section would look like an onset.
        mistuning = (ratios / harmonic - 1) / LOCK_TOLERANCE
        strengths[:, harmonic - 1] = (amounts / (1 + np.square(mistuning**2))).sum(axis=1)
    return strengths
