"""When a note ends that fades away, as in a room or under a pedal that is briefly lifted.

Such a note may end at any of several moments. Decoding picks one in their middle, which is seldom
the likeliest of them.
"""

import numpy as np

from transcription.frames import Floats, to_frames
from transcription.grouping.note_decoding import SHORTEST_S, probability

SAME_END_S, SAME_END_SHARE = 0.05, 0.2  # two ends are alike within this, or this share of the note
SOUNDING_POWER = 2  # of the chance that the note has lasted so far
DECODED_ADVANTAGE = 1.5  # of the decoded end, whose later half is not counted


def likeliest_length(offset: Floats, sounding: Floats) -> int:
    """In frames, from the log odds of a note's frames and of the one at which it was to stop."""
    lengths, ending = np.arange(len(offset)), probability(offset)
    lasted = probability(np.maximum.accumulate(sounding[::-1])[::-1])
    ending[: to_frames(SHORTEST_S)] = 0
    total = np.append(0, np.cumsum(ending * lasted**SOUNDING_POWER))
    reach = np.maximum(to_frames(SAME_END_S), SAME_END_SHARE * lengths).astype(int)
    first, last = np.maximum(lengths - reach, 0), np.minimum(lengths + reach + 1, len(lengths))
    chances = total[last] - total[first]
    best = chances.argmax()
    if last[best] == len(lengths) or DECODED_ADVANTAGE * chances[-1] >= chances[best]:
        return len(lengths) - 1
    return int(first[best] + ending[first[best] : last[best]].argmax())
