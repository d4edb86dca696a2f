"""Where the key signature changes: only where the new one saves many accidentals, for long."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.keys import pitch_class
from transcription.notation.paths import steadiest_path

BAR_S = 2.0  # costs are in bars of this length in which every note has an accidental
CHANGE_COST = 1.3
LONGEST_GAP_S = 1.0  # a note counts for the time to the next, up to this
RAISED_COSTS = {6: 0.9, 8: 0.35}  # fifths above the signature's place: a minor key's raised notes
SHORTEST_SECTION_S = 6.0


def key_sections(onsets: Floats, pitches: np.ndarray) -> list[int]:
    """The index of the first note under each key signature, beginning with 0."""
    costs = np.ones(12)
    costs[[pitch_class(place) for place in range(-1, 6)]] = 0
    for place, cost in RAISED_COSTS.items():
        costs[pitch_class(place)] = cost
    gaps = np.diff(onsets, append=onsets[-1] + LONGEST_GAP_S).clip(0, LONGEST_GAP_S)
    shared = np.convolve(np.pad(gaps, 3, "edge"), np.ones(7) / 7, "valid")  # by a chord's notes
    misfits = costs[(pitches[:, None] - np.arange(12)) % 12] * shared[:, None] / BAR_S
    # Where no note decides, the signature changes after a long one.
    changing = CHANGE_COST - 0.05 * np.roll(gaps, 1)

    firsts, end = [], onsets[-1]
    for index in np.flatnonzero(np.diff(steadiest_path(misfits, changing)))[::-1] + 1:
        if min(end - onsets[index], onsets[index] - onsets[0]) >= SHORTEST_SECTION_S:
            firsts.append(int(index))
            end = onsets[index]
    return [0, *firsts[::-1]]
