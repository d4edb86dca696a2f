"""One voice by fitted networks: one picks the pitch, the other marks notes along its track."""

import numpy as np

from transcription.auditory import network
from transcription.auditory.track import Track, follow, note_cues
from transcription.cues import Cues, Melody
from transcription.frames import Floats
from transcription.segmentation.decoding import chance, likeliest_notes
from transcription.thresholds import AuditoryThresholds


def judge(cues: Cues) -> tuple[Track, Floats]:
    """The pitch track, and each frame's log odds of the network's OUTPUTS."""
    weights = network.read_weights(network.WEIGHTS)
    track = follow(cues, weights)
    return track, network.note_scores(weights, np.hstack(list(note_cues(cues, track).values())))


def decode(track: Track, scores: Floats, thresholds: AuditoryThresholds) -> Melody:
    onset, offset, sounding, voiced = scores.T.astype(float)
    return Melody(
        pitch=track.pitch,
        voiced=voiced > 0,
        certainty=track.share * chance(sounding),
        strengths=track.strengths,
        edges=track.edges,
        notes=likeliest_notes(
            onset + thresholds.onset_bias, offset, sounding + thresholds.sounding_bias
        ),
    )
