"""Keys, and how one is found.

A spelling is a place on the line of fifths: F is -1, C is 0, G is 1 and F sharp is 6.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import Floats
from transcription.notation.priors import priors

LETTERS = "FCGDAEB"
MOST_ACCIDENTALS = 7
MINOR_SHIFT = 3  # fifths from a major tonic to its relative minor's
# Intervals in semitones; the key finder counts the pitch classes that each leads to.
MOVES = (1, -1, 2, -2, 3, -3, 4, -4, 5, -5)
NAME_PATTERN = re.compile(r"([A-Ga-g])([#♯]{0,2})([b♭]{0,2})(-?\d)")
KEY_PATTERN = re.compile(r"([A-Ga-g])[ -]?(#|♯|sharp|b|♭|flat)?[ :-]?(m|(?i:min|minor|maj|major))?")


@dataclass(frozen=True)
class Key:
    signature: int  # sharps, or flats if negative
    minor: bool

    @classmethod
    def named(cls, name: object) -> "Key":
        match = KEY_PATTERN.fullmatch(name.strip()) if isinstance(name, str) else None
        if match is None:
            raise ParameterError(f"key must be like G, Bb, F#m or 'E minor', not {name!r:.40}")
        letter, sign, mode = match.groups()
        minor = (mode or "").lower() in ("m", "min", "minor")
        alteration = 0 if sign is None else 1 if sign in ("#", "♯", "sharp") else -1
        signature = LETTERS.index(letter.upper()) - 1 + 7 * alteration - MINOR_SHIFT * minor
        if abs(signature) > MOST_ACCIDENTALS:
            raise ParameterError(f"the key {name!r} needs over {MOST_ACCIDENTALS} accidentals")
        return cls(signature, minor)

    @property
    def tonic(self) -> int:
        return self.signature + MINOR_SHIFT * self.minor

    @property
    def mode(self) -> str:
        return "minor" if self.minor else "major"

    @property
    def scale(self) -> list[int]:
        """The key's pitch classes. Those of a minor key include the leading note."""
        places = [*range(-1, 6), *[8] * self.minor]
        return [pitch_class(self.signature + place) for place in places]

    def transposed(self, semitones: int) -> "Key":
        """The key so much higher, in the spelling with the fewest accidentals."""
        wanted = pitch_class(self.tonic) + semitones
        alike = (k for k in KEYS if k.minor == self.minor and pitch_class(k.tonic) == wanted % 12)
        return next(alike) if semitones % 12 else self

    def spelt_near(self, place: float) -> "Key":
        """This key or its enharmonic twin, whichever lies nearer to notes spelt around `place`."""
        twins = (self.signature + step for step in (0, -12, 12))
        possible = (each for each in twins if abs(each) <= MOST_ACCIDENTALS)
        return Key(min(possible, key=lambda each: abs(each + 2 - place)), self.minor)

    def __str__(self) -> str:
        return f"{note_name(self.tonic)} {self.mode}"


KEYS = [
    Key(signature, minor)
    for minor in (False, True)
    for signature in range(-6 + 1 - minor, 7 - minor)
]


def pitch_class(place: int) -> int:
    return 7 * place % 12


def letter_and_alteration(place: int) -> tuple[str, int]:
    alteration, letter = divmod(place + 1, 7)
    return LETTERS[letter], alteration


def note_name(place: int) -> str:
    letter, alteration = letter_and_alteration(place)
    return letter + "#" * alteration + "b" * -alteration


def octave(pitch: int, place: int) -> int:
    """The octave number of a spelt pitch. It follows the letter, so B#3 sounds as C4."""
    return (pitch - letter_and_alteration(place)[1]) // 12 - 1


def pitch_of_name(name: str) -> int:
    """The MIDI key of a name such as "Bb3"."""
    if (match := NAME_PATTERN.fullmatch(name.strip())) is None:
        raise ParameterError(f"a note's name must be like C4, F#3 or Bb5, not {name[:40]!r}")
    letter, sharps, flats, number = match.groups()
    natural = pitch_class(LETTERS.index(letter.upper()) - 1)
    return 12 * (int(number) + 1) + natural + len(sharps) - len(flats)


def place_of_name(name: str) -> int:
    """The spelling of a name that `pitch_of_name` accepts."""
    letter, *signs = list(name.strip())
    alteration = sum((sign in "#♯") - (sign in "b♭") for sign in signs)
    return LETTERS.index(letter.upper()) - 1 + 7 * alteration


def key_cues(voice_notes: Sequence[tuple[np.ndarray, Floats]]) -> Floats:
    """The evidence for a key, shaped (kinds of cue, pitch classes).

    `voice_notes` has each voice's MIDI pitches and durations, top voice first.
    """
    pitches, durations = map(np.concatenate, zip(*voice_notes, strict=True))
    classes = pitches % 12
    held = np.bincount(classes, durations + 1e-3, 12) / (durations + 1e-3).sum()
    counts = np.bincount(classes, minlength=12)
    long = np.bincount(classes, durations**2 + 1e-6, 12) / (durations**2 + 1e-6).sum()
    bass = voice_notes[-1][0]
    marked = [voice_notes[0][0][0], bass[-1], bass[-min(2, len(bass))], bass.min(), pitches.max()]
    moves = np.zeros((len(MOVES), 12))
    for voice, _ in voice_notes:
        for row, interval in zip(moves, MOVES, strict=True):
            row += np.bincount(voice[1:][np.diff(voice) == interval] % 12, minlength=12)
    return np.vstack(
        [
            3 * np.sqrt(held),
            3 * long,
            counts > 0,
            np.eye(12)[np.array(marked) % 12],
            3 * np.sqrt(moves / len(pitches)),
        ]
    )


def rotate_to_each_key(cues: Floats) -> Floats:
    """The cues rotated to start at each key's tonic, shaped (KEYS, kinds * 12)."""
    return np.array([np.roll(cues, -pitch_class(key.tonic), axis=1).ravel() for key in KEYS])


def key_scores(voice_notes: Sequence[tuple[np.ndarray, Floats]]) -> Floats:
    """The log odds of each of KEYS."""
    weights = priors()["key"][[int(key.minor) for key in KEYS]]
    return (rotate_to_each_key(key_cues(voice_notes)) * weights).sum(axis=1)
