"""How pitches are spelt in a key. A spelling is a place on the line of fifths, as in keys.py."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.keys import Key, letter_and_alteration, pitch_class

PASSAGE_GAP_S = 5.0  # a chromatic pitch keeps its spelling until it has not sounded for this long
CONTEXT_S = 1.5  # each way
LEADING_S = 0.15  # a note leads to one that starts within this time of its end
LEADING_PULL = (
    3.0  # fifths: a note that leads up a semitone wants a sharp, and one that falls a flat
)
DOUBLE_COST = 8.0  # fifths, for a double sharp or flat


def spell_pitches(pitches: np.ndarray, onsets: Floats, offsets: Floats, key: Key) -> np.ndarray:
    """The notes are in order of onset. A pitch class is spelt one way throughout a passage."""
    lowest = key.signature + (-2 if key.minor else -3)  # in C major, from E flat to G sharp
    places = lowest + 7 * (pitches - pitch_class(lowest)) % 12
    is_chromatic = ~np.isin(pitches % 12, key.scale)
    sums = np.append(0, places.cumsum())
    first, last = (np.searchsorted(onsets, onsets + side * CONTEXT_S) for side in (-1, 1))
    # The key counts as much as the notes around.
    wanted = ((sums[last] - sums[first]) / (last - first) + lowest + 5.5) / 2
    for index in np.flatnonzero(is_chromatic):
        following = pitches[index + 1 : np.searchsorted(onsets, offsets[index] + LEADING_S)]
        steps = following - pitches[index]
        wanted[index] += LEADING_PULL * (int((steps == 1).any()) - int((steps == -1).any()))
    for each in np.unique(pitches[is_chromatic] % 12):
        indices = np.flatnonzero(pitches % 12 == each)
        breaks = np.flatnonzero(np.diff(onsets[indices]) > PASSAGE_GAP_S) + 1
        for passage in np.split(indices, breaks):
            options = places[passage[0]] + np.array([0, -12, 12])
            doubles = [abs(letter_and_alteration(place)[1]) > 1 for place in options]
            costs = np.abs(options - wanted[passage].mean()) + DOUBLE_COST * np.array(doubles)
            places[passage] = options[costs.argmin()]
    return places


def transpose_spelling(places: np.ndarray, key: Key, semitones: int) -> np.ndarray:
    """Each keeps its degree in the key, unless that would make a double sharp or flat of it."""
    written = key.transposed(semitones)
    moved = places + written.signature - key.signature
    alterations = (moved + 1) // 7
    is_plain = (np.abs(alterations) < 2) | (moved == places) | (moved == written.tonic + 5)
    return np.where(is_plain, moved, moved - 12 * np.sign(alterations))
