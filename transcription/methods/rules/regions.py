"""Resonance regions, neighbouring sections that follow one partial, and their trajectories."""

import numpy as np

from transcription.frames import Floats, to_frames
from transcription.hearing.histograms import BINS_PER_SEMITONE
from transcription.hearing.maps import bin_position, keep_lasting, paint_map

SAME_BINS = BINS_PER_SEMITONE / 2  # a quarter tone
LEAST_SECTIONS = 2  # a lone one is usually torn between two partials
SHORTEST_S = 0.04


def partial_trajectories(envelopes: Floats, locked_hz: Floats) -> Floats:
    """A map of the summed envelopes of each region that lasts, at its frequency, per frame."""
    positions = bin_position(locked_hz)
    left, here, right = positions[:, :-2], positions[:, 1:-1], positions[:, 2:]
    positions[:, 1:-1] = np.where(np.abs(left - right) < SAME_BINS, (left + right) / 2, here)
    begins = np.ones(positions.shape, bool)
    begins[:, 1:] = np.abs(np.diff(positions, axis=1)) > SAME_BINS
    starts = np.flatnonzero(begins)
    amounts = envelopes.clip(0).ravel()
    strength = np.add.reduceat(amounts, starts)
    centre = np.add.reduceat(amounts * positions.ravel(), starts) / (strength + 1e-9)
    wide = np.diff(starts, append=begins.size) >= LEAST_SECTIONS
    regions = paint_map(
        len(begins), starts[wide] // positions.shape[1], centre[wide], strength[wide]
    )
    return keep_lasting(regions, to_frames(SHORTEST_S))
