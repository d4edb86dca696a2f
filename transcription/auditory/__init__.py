"""One voice by fitted networks: one picks the pitch, the other marks notes along its track."""

import numpy as np

from transcription.auditory import network
from transcription.auditory._decode import best_notes
from transcription.auditory.track import Track, follow, note_cues
from transcription.cues import Cues, Melody
from transcription.frames import Floats, frames_in, smoothed

SHORTEST_S = 0.05
ONSET_SMOOTHING = np.exp(-0.5 * (np.arange(-5, 6) / 2) ** 2)
ONSET_GAIN = 1.4  # gives a sure onset back the height that smoothing takes
ONSET_BIAS = 0.5  # log odds: even so, a peak falls short of the chance of an onset nearby
SOUNDING_WEIGHT = 0.25  # neighbouring frames are far from independent evidence
OFFSET_WEIGHT = 0.3
OFF_PEAK_COST = 6.0  # of starting a note beside an onset's peak
SUREST = 4.0  # log odds: no frame counts for more


def by_network(cues: Cues) -> Melody:
    weights = network.read_weights(network.WEIGHTS)
    track = follow(cues, weights)
    scores = network.note_scores(weights, np.hstack(list(note_cues(cues, track).values())))
    return decode(track, scores)


def decode(track: Track, scores: Floats) -> Melody:
    onset, offset, sounding, voiced = scores.T.astype(float).clip(-30, 30)
    # An uncertain onset is a broad bump, whose middle is a better guess than its top.
    chance = smoothed(1 / (1 + np.exp(-onset)), ONSET_SMOOTHING) * ONSET_GAIN
    onset = np.log(chance) - np.log((1 - chance).clip(0.02))
    padded = np.pad(onset, 1, constant_values=-np.inf)
    is_peak = (onset > padded[:-2]) & (onset >= padded[2:])
    notes = best_notes(
        onset + ONSET_BIAS - OFF_PEAK_COST * ~is_peak,
        SOUNDING_WEIGHT * sounding.clip(-SUREST, SUREST),
        OFFSET_WEIGHT * offset.clip(-SUREST, 0),
        frames_in(SHORTEST_S),
    )
    return Melody(
        pitch=track.pitch,
        voiced=voiced > 0,
        certainty=track.share / (1 + np.exp(-sounding)),
        strengths=track.strengths,
        edges=track.edges,
        notes=notes,
    )
