"""Trajectories through a mixture: each frame's pitch candidates, linked by proximity.

Candidates are (coarse frames, candidates) of MIDI pitch. A link is an index into them, flattened.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats

NEAR_SEMITONES, DRIFT_PER_FRAME = 0.8, 0.08  # a link holds half at this distance, and fades beyond


@dataclass(frozen=True)
class Links:
    """For each candidate, the nearest in pitch some frames away."""

    target: NDArray[np.intp]
    step: Floats  # semitones to it
    strength: Floats  # 1 where it continues the trajectory, and near 0 where there is none


def rows_away(count: int, frames: int) -> NDArray[np.intp]:
    """For each of `count` rows, the one `frames` later, or the nearest that there is."""
    return (np.arange(count) + frames).clip(0, count - 1)


def link_candidates(pitches: Floats, frames: int) -> Links:
    """`frames` is negative for the past."""
    count, width = pitches.shape
    rows = rows_away(count, frames)
    reached = rows - np.arange(count) == frames
    nearest = np.abs(pitches[rows][:, None] - pitches[..., None]).argmin(axis=2)
    target = (rows[:, None] * width + nearest).ravel()
    step = pitches.ravel()[target] - pitches.ravel()
    distance = np.square(step / (NEAR_SEMITONES + DRIFT_PER_FRAME * abs(frames)))
    return Links(target, step, reached.repeat(width) / (1 + distance * distance))


def intervals_to(pitches: Floats, frames: int, widest: int) -> NDArray[np.intp]:
    """(frames, candidates, others): semitones up to each candidate `frames` away, plus `widest`."""
    rows = rows_away(len(pitches), frames)
    semitones = np.rint(pitches[rows][:, None] - pitches[..., None]).clip(-widest, widest)
    return semitones.astype(np.intp) + widest
