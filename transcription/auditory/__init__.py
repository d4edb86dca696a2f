"""One voice by fitted networks: one picks the pitch, the other marks notes along its track."""

import numpy as np

from transcription.auditory import network
from transcription.auditory.track import follow, note_cues
from transcription.cues import Cues, Melody
from transcription.segmentation.decoding import chance, likeliest_notes


def by_network(cues: Cues) -> Melody:
    weights = network.read_weights(network.WEIGHTS)
    track = follow(cues, weights)
    scores = network.note_scores(weights, np.hstack(list(note_cues(cues, track).values())))
    onset, offset, sounding, voiced = scores.T.astype(float)
    return Melody(
        pitch=track.pitch,
        voiced=voiced > 0,
        certainty=track.share * chance(sounding),
        strengths=track.strengths,
        edges=track.edges,
        notes=likeliest_notes(onset, offset, sounding),
    )
