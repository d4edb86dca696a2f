"""Which sections follow which harmonic of a pitch track, and how strongly."""

import numpy as np

from transcription.frames import Floats, hertz
from transcription.hearing._maps import paint

PARTIALS = 7
LOCK_TOLERANCE = 0.029  # a quarter tone


def partial_strengths(pitch: Floats, envelopes: Floats, locked_hz: Floats) -> Floats:
    """(frames, partials): the summed envelopes of the sections locked to each; 0 where NaN."""
    ratios = locked_hz / np.nan_to_num(hertz(pitch), nan=np.inf).astype(np.float32)[:, None]
    harmonics = np.rint(ratios).clip(1, PARTIALS)
    # Membership fades rather than flips, or a wavering section would look like an onset.
    mistuning = np.square((ratios / harmonics - 1) / LOCK_TOLERANCE)
    amounts = np.asarray(envelopes, np.float32).clip(0) / (1 + np.square(mistuning))
    rows = np.arange(len(pitch)).repeat(ratios.shape[1])
    return paint(len(pitch), PARTIALS + 1, rows, (harmonics - 1).ravel(), amounts.ravel())[:, :-1]
