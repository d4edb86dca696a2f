"""One voice by rule, after Heinz (2006): the stages from phase locking to notes, in order."""

import numpy as np

from transcription.cues import Cues, Melody
from transcription.pitch.partials import partial_strengths
from transcription.pitch.trajectories import LEAST_CONTRAST, trajectories
from transcription.segmentation.boundaries import note_stretches
from transcription.segmentation.onsets import find_edges
from transcription.thresholds import RuleThresholds

CERTAIN_CONTRAST = 10.0  # what a clean tone reaches


def by_rule(cues: Cues, thresholds: RuleThresholds) -> Melody:
    tracks = trajectories(cues.raw)
    strengths = partial_strengths(tracks.pitch, cues.envelopes, cues.locked_hz)
    edges = find_edges(strengths, thresholds.onset_height)
    notes = note_stretches(tracks, edges, strengths.sum(axis=1), thresholds)
    certainty = (cues.raw.contrast - LEAST_CONTRAST) / (CERTAIN_CONTRAST - LEAST_CONTRAST)
    return Melody(
        tracks.pitch, ~np.isnan(tracks.pitch), certainty.clip(0, 1), strengths, edges, notes
    )
