"""Pitch from the intervals between the transmitter's maxima.

A histogram has one row per order and one column per period, on a logarithmic axis. Row m - 1
holds the intervals from a maximum to its m-th successor, so a section that follows harmonic m
of a tone votes there for the tone's period. A vote grows with the heights of its two maxima and
with how alike the neighbouring intervals are; each section casts one per order and frame, so
the fast basal sections cannot flood the short periods. The summary histogram adds up the roots of
the rows, which favours many harmonics over one.
"""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, hertz

ORDERS = 10  # as in votes.h
LOWEST_PITCH = 20  # MIDI: a semitone below the piano's A0
LOWEST_HZ = float(hertz(LOWEST_PITCH))
BINS_PER_SEMITONE = 3
BINS_PER_OCTAVE = 12 * BINS_PER_SEMITONE
BINS = 91 * BINS_PER_SEMITONE  # up to D8, just past the piano
BIN_PITCHES = LOWEST_PITCH + np.arange(BINS) / BINS_PER_SEMITONE

# Falling, so that a tone beats its subharmonics, which collect the same votes at higher orders.
ORDER_WEIGHTS = (0.85 ** np.arange(ORDERS)).astype(np.float32)
CLEAR_CONTRAST = 5.0  # a peak with more than this is a pitch beyond doubt
SURROUND_BINS = 6 * BINS_PER_SEMITONE  # each side: what a peak is compared with


@dataclass(frozen=True)
class RawPitch:
    """Each frame's best pitch, before any tracking."""

    pitch: Floats  # MIDI, unrounded
    salience: Floats  # height of the summary histogram there
    contrast: Floats  # that height over the mean around it: near 2 for noise


def values_around(values: Floats, bins: Floats, reach: int) -> Floats:
    """Each frame's `values` (frames, bins) within `reach` of its bin; the edges repeat."""
    columns = (bins[:, None] + np.arange(-reach, reach + 1)).clip(0, values.shape[1] - 1)
    return np.take_along_axis(values, columns, axis=1)


def raw_pitch(salience: Floats) -> RawPitch:
    best = salience.argmax(axis=1)
    peak = (
        values_around(salience, best, 2) ** 2
    )  # squared back into votes, whose centroid is unbiased
    offset = peak @ np.arange(-2, 3) / (peak.sum(axis=1) + 1e-12)
    height = salience.max(axis=1)
    return RawPitch(
        pitch=BIN_PITCHES[best] + offset / BINS_PER_SEMITONE,
        salience=height,
        contrast=height / (values_around(salience, best, SURROUND_BINS).mean(axis=1) + 1e-6),
    )
