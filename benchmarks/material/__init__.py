"""Labelled sound that is made rather than recorded, and ways to degrade any labelled sound."""

from dataclasses import dataclass, replace

import numpy as np

RATE_HZ = 32_000


@dataclass(frozen=True)
class Clip:
    samples: np.ndarray  # mono, at RATE_HZ
    notes: np.ndarray | None  # rows of onset (s), offset (s), MIDI pitch; of the melody, if mixed
    track: np.ndarray | None = None  # rows of time (s) and exact MIDI pitch: 0 in a rest, or NaN
    accompanied: bool = False
    has_offsets: bool = True  # False where each note's label is just held until the next


def track_of(notes: np.ndarray, times: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """The track of a pitch curve that sounds only during the notes."""
    latest = notes[(np.searchsorted(notes[:, 0], times, "right") - 1).clip(0)]
    return np.column_stack([times, pitch * ((times >= latest[:, 0]) & (times < latest[:, 1]))])


def excerpt(clip: Clip, start: float, seconds: float) -> Clip:
    """A note that began before `start` is cut there."""
    notes = clip.notes
    if notes is not None:
        notes = np.column_stack([(notes[:, :2] - start).clip(0, seconds), notes[:, 2:]])
        notes = notes[notes[:, 1] > notes[:, 0]]
    return replace(
        clip,
        samples=clip.samples[round(start * RATE_HZ) :][: round(seconds * RATE_HZ)],
        notes=notes,
        track=None if clip.track is None else clip.track - [start, 0],
    )
