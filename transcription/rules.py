"""One voice by rule, after Heinz (2006): the stages from phase locking to notes, in order."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from transcription.cues import Cues, Melody
from transcription.frames import Floats, Stretch, stretches
from transcription.pitch.partials import partial_strengths
from transcription.pitch.trajectories import LEAST_CONTRAST, Trajectories, trajectories
from transcription.segmentation.boundaries import note_stretches
from transcription.segmentation.onsets import find_edges
from transcription.thresholds import RuleThresholds

CERTAIN_CONTRAST = 10.0  # what a clean tone reaches


@dataclass(frozen=True)
class Tracked:
    """The trajectories frame by frame, so that those of several spans can be joined."""

    pitch: Floats  # MIDI, or NaN
    starts: NDArray[np.bool_]
    strengths: Floats
    certainty: Floats


def track(cues: Cues) -> Tracked:
    tracks = trajectories(cues.raw)
    certainty = (cues.raw.contrast - LEAST_CONTRAST) / (CERTAIN_CONTRAST - LEAST_CONTRAST)
    return Tracked(
        tracks.pitch,
        np.isin(np.arange(len(certainty)), [start for start, _ in tracks.spans]),
        partial_strengths(tracks.pitch, cues.envelopes, cues.locked_hz),
        certainty.clip(0, 1),
    )


def by_rule(tracked: Tracked, thresholds: RuleThresholds) -> Melody:
    voiced, strengths = ~np.isnan(tracked.pitch), tracked.strengths
    spans: list[Stretch] = []
    for start, stop in stretches(voiced):
        cuts = start + 1 + np.flatnonzero(tracked.starts[start + 1 : stop])
        spans += pairwise([start, *cuts.tolist(), stop])
    edges = find_edges(strengths, thresholds.onset_height)
    tracks = Trajectories(tracked.pitch, spans)
    notes = note_stretches(tracks, edges, strengths.sum(axis=1), thresholds)
    return Melody(tracked.pitch, voiced, tracked.certainty, strengths, edges, notes)
