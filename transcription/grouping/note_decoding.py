"""From each frame's log odds of an onset, an offset and a sounding note, to notes.

One voice is decoded along its pitch track, and several voices key by key.
"""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, Stretch, smooth, to_frames
from transcription.grouping._viterbi import best_notes

SHORTEST_S = 0.05
ONSET_SMOOTHING = np.exp(-0.5 * (np.arange(-6, 7) / 2) ** 2)
ONSET_GAIN = 1.8  # gives a sure onset back the height that smoothing takes
OFFSET_WEIGHT = 0.3
OFF_PEAK_COST = 6.0  # of starting a note beside an onset's peak
CENTRING_S = 0.1  # each way, within which an onset moves to the middle of its odds
SUREST = 4.0  # log odds: no frame counts for more


@dataclass(frozen=True)
class Weighting:
    onset_bias: float = 0.5  # log odds: a smoothed peak underrates the chance of an onset near it
    sounding_weight: float = 0.25  # neighbouring frames are far from independent evidence


USUAL_WEIGHTING = Weighting()


def log_shares(scores: Floats) -> Floats:
    """The logarithm of the softmax of each row."""
    lowered = scores - scores.max(axis=1, keepdims=True)
    return lowered - np.log(np.exp(lowered).sum(axis=1, keepdims=True))


def probability(odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-odds.clip(-30, 30)))


def decode_notes(
    onset: Floats, offset: Floats, sounding: Floats, weighting: Weighting = USUAL_WEIGHTING
) -> list[Stretch]:
    starting = probability(onset)
    nearby = smooth(starting, ONSET_SMOOTHING) * ONSET_GAIN
    onset = np.log(nearby) - np.log((1 - nearby).clip(0.02))
    padded = np.concatenate([[-np.inf], onset, [-np.inf]])
    is_peak = (onset > padded[:-2]) & (onset >= padded[2:])
    notes = best_notes(
        onset + weighting.onset_bias - OFF_PEAK_COST * ~is_peak,
        weighting.sounding_weight * sounding.clip(-SUREST, SUREST),
        OFFSET_WEIGHT * offset.clip(-SUREST, 0),
        to_frames(SHORTEST_S),
    )
    return _centre_onsets(notes, starting)


def _centre_onsets(notes: list[Stretch], starting: Floats) -> list[Stretch]:
    """An uncertain onset is a broad bump, whose middle is a better guess than its top."""
    reach, shortest = to_frames(CENTRING_S), to_frames(SHORTEST_S)
    moved: list[Stretch] = []
    for start, stop in notes:
        earlier = (moved[-1][0] + start) // 2 + 1 if moved else 0
        frames = np.arange(max(start - reach, earlier), min(start + reach, (start + stop) // 2) + 1)
        middle = min(round(frames @ starting[frames] / starting[frames].sum()), stop - shortest)
        if moved:
            first, last = moved[-1]
            middle = max(middle, first + shortest)
            if last >= min(start, middle):
                moved[-1] = first, middle
        moved.append((middle, stop))
    return moved
