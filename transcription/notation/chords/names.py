"""A chord's two names: the symbol that a musician reads, and its label in Harte's syntax.

A spelling is a place on the line of fifths, as in keys.py.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from cochlea.support.errors import ParameterError, require_number
from transcription.frames import LATEST_S
from transcription.harmony import Harmony
from transcription.notation.keys import (
    Key,
    letter_and_alteration,
    note_name,
    pitch_class,
    place_of_name,
)

SILENCE, SILENCE_SYMBOL = "N", "N.C."
SUFFIXES = {"maj": "", "min": "m", "min7": "m7"}  # the other qualities are written as they are
# What people also write for each quality.
ALIASES = {
    **dict.fromkeys(("", "maj", "M"), "maj"),
    **dict.fromkeys(("m", "min", "-"), "min"),
    **dict.fromkeys(("m7", "min7", "-7"), "min7"),
    **dict.fromkeys(("maj7", "M7", "Δ", "Δ7"), "maj7"),
    **dict.fromkeys(("dim", "°", "o"), "dim"),
    **dict.fromkeys(("sus4", "sus"), "sus4"),
    **{name: name for name in ("7", "sus2")},
}
DEGREES = "4152637"  # along the line of fifths, from the fourth
NOTE = "[A-G](?:[#♯]{1,2}|[b♭]{1,2})?"
PATTERN = re.compile(f"({NOTE}):?([^/]*)(?:/(?:({NOTE})|(#{{0,2}}|b{{0,2}})([1-7])))?")
FLATTEST, SHARPEST = -8, 12  # F flat and B sharp, beyond which the signs are double
FURTHEST_FIFTHS = 8  # from a key's middle: a root beyond that is spelt for another key


@dataclass(frozen=True)
class Spelling:
    root: int
    quality: str
    bass: int

    @classmethod
    def named(cls, name: object) -> "Spelling | None":
        """From a label or a symbol. None stands for no chord."""
        text = name.strip() if isinstance(name, str) else ""
        if text in (SILENCE, SILENCE_SYMBOL, "NC"):
            return None
        if (match := PATTERN.fullmatch(text)) is None or match[2] not in ALIASES:
            raise ParameterError(
                "a chord must be like C, F#m, G7, Bbmaj7, Dm7, Bdim, Asus4, Asus2, C/E or N.C., "
                f"not {name!r:.40}"
            )
        root = bass = place_of_name(match[1])
        if match[3]:
            bass = place_of_name(match[3])
        elif match[5]:
            bass += DEGREES.index(match[5]) - 1 + 7 * (match[4].count("#") - match[4].count("b"))
        if abs(letter_and_alteration(bass)[1]) > 2 or abs((bass - root + 1) // 7) > 2:
            raise ParameterError(f"the bass of the chord {text} needs over two sharps or flats")
        return cls(root, ALIASES[match[2]], bass)

    @classmethod
    def of(cls, chord: Harmony, key: Key) -> "Spelling":
        """Major chords lean to flats, as B flat does in C, and minor ones to sharps."""
        lean = {"min": -2, "min7": -2, "dim": 0}.get(chord.quality, -3 if key.minor else -5)
        root = _place_from(chord.root, key.signature + lean)
        if not FLATTEST < root < SHARPEST or (
            root in (FLATTEST + 1, SHARPEST - 1) and pitch_class(root) not in key.scale
        ):
            root -= (
                12 if root > 0 else -12
            )  # few read those, or a C flat or E sharp from outside the key
        lowest = min(max(root - 6, FLATTEST), SHARPEST - 11)
        return cls(root, chord.quality, _place_from(chord.bass, lowest))

    @property
    def harmony(self) -> Harmony:
        return Harmony(pitch_class(self.root), self.quality, pitch_class(self.bass))

    @property
    def suffix(self) -> str:
        return SUFFIXES.get(self.quality, self.quality)

    @property
    def label(self) -> str:
        alteration, degree = divmod(self.bass - self.root + 1, 7)
        bass = f"/{'#' * alteration}{'b' * -alteration}{DEGREES[degree]}"
        return f"{note_name(self.root)}:{self.quality}{bass * (self.bass != self.root)}"

    @property
    def symbol(self) -> str:
        bass = f"/{note_name(self.bass)}" * (self.bass != self.root)
        return f"{note_name(self.root)}{self.suffix}{bass}"

    def in_key(self, key: Key, semitones: int = 0) -> "Spelling":
        """Moved by `semitones` into that key. If it is not moved, a usual spelling is kept."""
        if semitones % 12 or abs(self.root - key.signature - 2) > FURTHEST_FIFTHS:
            return Spelling.of(self.harmony.transposed(semitones), key)
        return self


@dataclass(frozen=True)
class Chord:
    """The chord from `time` on, in seconds, until the next one.

    `label` is in Harte's syntax, such as "A:min7", "C:maj/3", or "N" for no chord. A symbol such as
    "Am7" or "C/E" is understood too. The qualities are maj, min, 7, maj7, min7, dim, sus4 and sus2.
    In a score, `start` is in quarter notes from the beginning of the first bar.

    >>> chord = Chord(2.0, "F#m7/A")
    >>> chord.label, chord.symbol
    ('F#:min7/b3', 'F#m7/A')
    """

    time: float
    label: str
    start: Fraction | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_number("a chord's time", self.time, -LATEST_S, LATEST_S, "s")
        object.__setattr__(self, "label", label_of(self._spelling))

    @property
    def symbol(self) -> str:
        """What stands over the staff, such as "Am7", "C/E" or "N.C."."""
        return spelling.symbol if (spelling := self._spelling) else SILENCE_SYMBOL

    @property
    def _spelling(self) -> Spelling | None:
        return Spelling.named(self.label)


def label_of(spelling: Spelling | None) -> str:
    return spelling.label if spelling else SILENCE


def _place_from(sounding: int, lowest: int) -> int:
    """The spelling of a pitch class among the twelve from `lowest` on."""
    return lowest + 7 * (sounding - pitch_class(lowest)) % 12
