"""The pitch that each note means, by following the performer's tuning as it drifts.

A tuning is in semitones above A4 = 440 Hz.
"""

from collections.abc import Sequence

import numpy as np

from transcription.frames import Floats
from transcription.notation.keys import Key

TUNINGS = np.arange(-30, 31) / 20  # up to a semitone and a half, in steps of 5 cents
START_SPREAD = 0.3  # semitones: a melody is taken to start near standard pitch
DRIFT_PER_NOTE, DRIFT_PER_PHRASE = 0.035, 0.08  # standard deviations, semitones
REACH = 4  # the most entries of TUNINGS by which the tuning moves from one note to the next
INTONATION = 0.18  # standard deviation of a note about its tuning, semitones
POOREST_INTONATION = 0.28
SPREAD_PER_MEDIAN = 1.48  # standard deviation over median absolute error, for normal errors
WILD_SHARE = 0.02  # share of notes that fit no pitch
# With these odds a note counts as chromatic within 35 cents of its pitch; for a poor singer, 14.
CHROMATIC_ODDS = 0.01
KEY_CHANGE_COST = 25.0  # log odds: less than a slide of a semitone, which a new key might pass for
# An instrument keeps its tuning if at least so many notes lie this near to one, in the mean.
FIXED_NOTES, FIXED_SEMITONES, FIXED_DRIFT = 8, 0.09, 0.07
FURTHEST_FIXED = 0.85  # semitones: an instrument that is nearer to 440 Hz means what it plays
MIDI_KEYS = 0, 127


def fixed_tuning(pitches: Floats, key: Key | None = None) -> float | None:
    """The one tuning that all the notes keep, if they do. They are then written as they sound."""
    tuning = float(np.angle(np.exp(2j * np.pi * pitches).sum()) / (2 * np.pi))
    errors = (pitches - tuning + 0.5) % 1 - 0.5
    if len(pitches) < FIXED_NOTES or np.abs(errors).mean() > FIXED_SEMITONES:
        return None
    drift = max(abs(part.mean()) for part in np.array_split(errors, 4))
    if drift >= FIXED_DRIFT:
        return None
    return tuning_for_key(tuning, pitches, key)


def tuning_for_key(tuning: float, pitches: Floats, key: Key | None) -> float:
    """This tuning, or the one that names the same pitches a semitone away, to suit the key."""
    other = tuning - np.sign(tuning)
    if key is not None and abs(other) < FURTHEST_FIXED:
        fits = [np.isin(np.rint(pitches - each) % 12, key.scale).sum() for each in (tuning, other)]
        tuning = other if fits[1] > fits[0] else tuning
    return round(float(tuning), 3)


def follow_tuning(
    pitches: Floats, melodies: np.ndarray, phrases: np.ndarray, keys: Sequence[Key]
) -> Floats:
    """The likeliest tuning at each note, in whichever of `keys` explain the notes best."""
    odds = np.array([_pitch_class_odds(key) for key in keys])
    moves = np.arange(-REACH, REACH + 1)
    sources = (np.arange(len(TUNINGS)) + moves[:, None]).clip(0, len(TUNINGS) - 1)
    distances = (TUNINGS[sources] - TUNINGS)[:, None] ** 2 / 2
    totals, origins = np.zeros((len(keys), len(TUNINGS))), []
    for index, pitch in enumerate(pitches):
        if index == 0 or melodies[index] != melodies[index - 1]:
            origin = np.broadcast_to(totals.argmax(axis=1)[:, None], totals.shape)
            totals = totals.max(axis=1, keepdims=True) - (TUNINGS / START_SPREAD) ** 2 / 2
        else:
            drift = DRIFT_PER_NOTE if phrases[index] == phrases[index - 1] else DRIFT_PER_PHRASE
            arriving = totals[:, sources].swapaxes(0, 1) - distances / drift**2
            origin = sources[arriving.argmax(axis=0), np.arange(len(TUNINGS))]
            totals = arriving.max(axis=0)
        is_changed = totals < totals.max(axis=0) - KEY_CHANGE_COST
        earlier_key = np.where(is_changed, totals.argmax(axis=0), np.arange(len(keys))[:, None])
        totals = np.maximum(totals, totals.max(axis=0) - KEY_CHANGE_COST)
        origins.append(
            np.array([earlier_key, np.take_along_axis(origin, earlier_key, 0)], np.uint8)
        )
        totals = totals + np.log(np.maximum(*_neighbour_likelihoods(pitch - TUNINGS, odds)))

    key, state = np.unravel_index(totals.argmax(), totals.shape)
    path = []
    for origin in reversed(origins):
        path.append(state)
        key, state = origin[:, key, state]
    return TUNINGS[path[::-1]]


def nearest_pitches(tuned: Floats) -> np.ndarray:
    """The nearest MIDI keys to pitches from which the tuning has been taken out."""
    return np.rint(tuned).astype(int).clip(*MIDI_KEYS)


def intended_pitches(tuned: Floats, key: Key) -> np.ndarray:
    """MIDI keys that favour the key's scale, the more so the poorer the intonation is."""
    from_scale = np.abs((tuned[:, None] - key.scale + 6) % 12 - 6).min(axis=1)
    spread = np.clip(SPREAD_PER_MEDIAN * np.median(from_scale), INTONATION, POOREST_INTONATION)
    below, above = _neighbour_likelihoods(tuned, _pitch_class_odds(key), spread, wild=0)
    return nearest_pitches(np.floor(tuned) + (above > below))


def _pitch_class_odds(key: Key) -> Floats:
    return np.where(np.isin(np.arange(12), key.scale), 7 / len(key.scale), CHROMATIC_ODDS)


def _neighbour_likelihoods(
    tuned: Floats, odds: Floats, spread: float = INTONATION, wild: float = WILD_SHARE
) -> list[Floats]:
    """How well the semitones below and above explain each pitch."""
    return [
        odds[..., meant.astype(int) % 12] * (np.exp(-(((tuned - meant) / spread) ** 2) / 2) + wild)
        for meant in (np.floor(tuned), np.floor(tuned) + 1)
    ]
