"""Labelled sound that is made rather than recorded, and ways to degrade any labelled sound."""

from dataclasses import dataclass, replace

import numpy as np

RATE_HZ = 32_000
OVERLAP_S = 0.03  # by which the notes of one voice may overlap
HEAD_S = 0.4  # of a note, over which its level is measured


@dataclass(frozen=True)
class Clip:
    samples: np.ndarray  # mono, at RATE_HZ
    notes: np.ndarray | None  # rows of onset (s), offset (s), MIDI pitch; of the melody, if mixed
    track: np.ndarray | None = None  # rows of time (s) and exact MIDI pitch: 0 in a rest, or NaN
    accompanied: bool = False
    has_offsets: bool = True  # False where each note's label is just held until the next
    levels: np.ndarray | None = None  # of each note: ln of its velocity, or of its amplitude's root


def track_of(notes: np.ndarray, times: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """The track of a pitch curve that sounds only during the notes."""
    latest = notes[(np.searchsorted(notes[:, 0], times, "right") - 1).clip(0)]
    return np.column_stack([times, pitch * ((times >= latest[:, 0]) & (times < latest[:, 1]))])


def excerpt(clip: Clip, start: float, seconds: float) -> Clip:
    """A note that began before `start` is cut there."""
    notes, levels = clip.notes, clip.levels
    if notes is not None:
        notes = np.column_stack([(notes[:, :2] - start).clip(0, seconds), notes[:, 2:]])
        inside = notes[:, 1] > notes[:, 0]
        notes, levels = notes[inside], None if levels is None else levels[inside]
    return replace(
        clip,
        samples=clip.samples[round(start * RATE_HZ) :][: round(seconds * RATE_HZ)],
        notes=notes,
        levels=levels,
        track=None if clip.track is None else clip.track - [start, 0],
    )


def packed(clip: Clip) -> Clip:
    """With a peak of 1 and in half precision, to be kept on disk."""
    return replace(clip, samples=(clip.samples / np.abs(clip.samples).max()).astype(np.float16))


def measure_levels(clip: Clip) -> np.ndarray:
    """The levels of notes that sound one at a time, on the scale of the samples; else NaN."""
    if (clip.notes[1:, 0] < clip.notes[:-1, 1] - OVERLAP_S).any():
        return np.full(len(clip.notes), np.nan)
    spans = np.rint(clip.notes[:, :2] * RATE_HZ).astype(int)
    heads = (clip.samples[start:stop][: round(HEAD_S * RATE_HZ)] for start, stop in spans)
    return np.array([np.log(each.std() + 1e-9) / 2 if len(each) else np.nan for each in heads])
