"""How likely each key is to sound at each step, as a method judges it."""

from dataclasses import dataclass

import numpy as np

from transcription.auditory.network import read_weights
from transcription.cues import Cues
from transcription.frames import Floats
from transcription.polyphony import network
from transcription.polyphony.cleft import Cleft
from transcription.polyphony.maps import SETTLING_STEPS, cells, cue_maps, flattened, tuning_bins

CHUNK_STEPS = 500  # ten seconds: the margins add a fifth, and memory stays small
MARGIN_STEPS = network.REACH_STEPS + SETTLING_STEPS


@dataclass(frozen=True)
class Roll:
    odds: Floats  # (steps, keys, 3): log odds of an onset, an offset and a sounding note
    spectrum: Floats  # a map of log(1 + strength), for each note's exact pitch, level and timbre
    tuning_bins: int  # by which the keys are sharp


def fitted_roll(cues: Cues, cleft: Cleft) -> Roll:
    weights, tuning = read_weights(network.WEIGHTS), tuning_bins(cleft.partials)
    parts = []
    for start in range(0, len(cleft.partials), CHUNK_STEPS):
        steps = slice(max(start - MARGIN_STEPS, 0), start + CHUNK_STEPS + MARGIN_STEPS)
        read = flattened(cue_maps(cues, cleft, steps)).take(cells(tuning), axis=1)
        odds = network.key_scores(weights, read)[start - steps.start :][:CHUNK_STEPS]
        parts.append(odds.astype(np.float16))
    return Roll(np.concatenate(parts), cleft.partials, tuning)
