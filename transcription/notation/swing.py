"""Swing: pairs of eighths that are played long and short, and written straight."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER

# Shares of a beat. A swung eighth comes between a straight one and the last sixteenth.
EARLY, STRAIGHT, SWUNG, DOTTED = 0.15, 0.41, 0.575, 0.72
LATEST = 0.85
BAND_SWING_RATIO = 1.5  # of the late attacks to those in the middle of a beat
LEAST_PAIRS, LEAST_SHARE = 6, 0.65  # of beats with one late eighth: their number and their share


def find_swing(ticks: Floats, is_known: bool = False) -> float | None:
    """The share of a beat that its first eighth lasts, or None if the eighths are even.

    `ticks` are those of the onsets, as they were played. Less is asked if the swing `is_known`.
    """
    beats, phases = np.divmod(ticks / QUARTER, 1)
    is_between = (phases > EARLY) & (phases < LATEST)
    divided, counts = np.unique(beats[is_between], return_counts=True)
    alone = phases[is_between & np.isin(beats, divided[counts == 1]) & (phases > STRAIGHT)]
    if is_known:
        return float(np.median(alone).clip(0.5, LATEST - 0.1)) if len(alone) else None
    if np.count_nonzero(alone > SWUNG) < max(LEAST_PAIRS, LEAST_SHARE * LEAST_SHARE * len(divided)):
        return None
    share = float(np.median(alone))
    return share if np.quantile(alone, 1 - LEAST_SHARE) > SWUNG and share < DOTTED else None


def band_swing(ticks: Floats, strengths: Floats) -> float | None:
    """The same, from a band's attacks. In a shuffle, few of them lie in the middle of the beat."""
    phases = ticks / QUARTER % 1
    is_even, is_late = (phases > STRAIGHT) & (phases < SWUNG), (phases > SWUNG) & (phases < DOTTED)
    if is_late.sum() < LEAST_PAIRS or strengths @ is_late < BAND_SWING_RATIO * (
        strengths @ is_even
    ):
        return None
    share = float(np.median(phases[(phases > SWUNG) & (phases < LATEST)]))
    return share if share < DOTTED else None


def straighten(ticks: Floats, onset_ticks: Floats, swing: float) -> Floats:
    """Moves swung eighths to the middle of their beat. A beat with a whole triplet stays."""
    beats, phases = np.divmod(onset_ticks / QUARTER, 1)
    early, late = (phases > EARLY) & (phases < STRAIGHT), (phases > SWUNG) & (phases < LATEST)
    triplets = np.intersect1d(beats[early], beats[late])
    beats, phases = np.divmod(ticks / QUARTER, 1)
    even = QUARTER * (beats + np.interp(phases, [0, swing, 1], [0, 0.5, 1]))
    return np.where(np.isin(beats, triplets), ticks, even)
