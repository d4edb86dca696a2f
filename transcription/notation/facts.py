"""The single facts that a `Sketch` holds. Each checks itself when it is made."""

from dataclasses import dataclass
from fractions import Fraction

from cochlea.support.errors import ParameterError, require_choice, require_integer, require_number
from transcription.frames import LATEST_S
from transcription.notation.keys import pitch_of_name
from transcription.notation.meters import MOST_UNITS, QUARTER, TEMPO_RANGE

DYNAMICS = ("pp", "p", "mp", "mf", "f", "ff")
PEDAL_DOWN, PEDAL_UP = "pedal down", "pedal up"
LATEST_QUARTER = 2 * TEMPO_RANGE[1] * LATEST_S / 60
DIVISIONS = (32, 24, 10, 14)  # of a quarter note, into which a written place may fall
TUNING_RANGE_HZ = 250, 700  # of A4, with a singer's drift
LONGEST_TEXT = 300  # letters of a name or a syllable


@dataclass(frozen=True)
class Pin:
    """A beat that is known to lie at `time`, in seconds.

    `beat` is its number in the bar, so 1 pins a bar line. With None, it may be any beat.
    """

    time: float
    beat: int | None = 1

    def __post_init__(self) -> None:
        require_number("a pin's time", self.time, -LATEST_S, LATEST_S, "s")
        if self.beat is not None:
            object.__setattr__(self, "beat", require_integer("beat", self.beat, 1, MOST_UNITS))


@dataclass(frozen=True)
class Part:
    """What one player or singer reads.

    `program` is the instrument in General MIDI, from 0 to 127. `voices` are those of the notes
    that it holds, and a part that is the only one may leave them out. `staves` is 2 for a grand
    staff, or None to pick what suits. On a grand staff, two `voices` are the right and left hand.
    """

    name: str = ""
    program: int | None = None
    voices: tuple[int, ...] = ()
    staves: int | None = None

    def __post_init__(self) -> None:
        require_text("a part's name", self.name)
        for name, low, high in (("program", 0, 127), ("staves", 1, 2)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, require_integer(name, value, low, high))
        if not isinstance(self.voices, list | tuple):
            raise ParameterError("a part's voices must be a list of numbers")
        voices = tuple(require_integer("voice", voice, 1) for voice in self.voices)
        object.__setattr__(self, "voices", voices)


@dataclass(frozen=True)
class Mark:
    """A `sign` at `time`, in seconds, in the part that has this `voice`.

    The signs are the dynamics "pp", "p", "mp", "mf", "f" and "ff", "pedal down" and "pedal up".
    """

    time: float
    sign: str
    voice: int = 1

    def __post_init__(self) -> None:
        require_number("a mark's time", self.time, 0, LATEST_S, "s")
        require_choice("a mark's sign", self.sign, (*DYNAMICS, PEDAL_DOWN, PEDAL_UP))
        object.__setattr__(self, "voice", require_integer("voice", self.voice, 1))


@dataclass(frozen=True, kw_only=True)
class NoteSketch:
    """What is known of how one note is written. The fields are those of `WrittenNote`.

    A field that is None is estimated. `start` and `length` are rounded to what can be written.
    """

    name: str | None = None
    tuning: float | None = None
    start: float | Fraction | None = None
    length: float | Fraction | None = None
    staff: int | None = None
    lyric: str | None = None
    omitted: bool | None = None

    def __post_init__(self) -> None:
        if self.name is not None and not 0 <= pitch_of_name(require_text("name", self.name)) < 128:
            raise ParameterError(f"{self.name} lies beyond MIDI's 128 keys")
        if self.tuning is not None:
            require_number("tuning", self.tuning, *TUNING_RANGE_HZ, "Hz")
        for name in ("start", "length"):
            if (quarters := getattr(self, name)) is not None:
                require_number(name, quarters, 0, LATEST_QUARTER, "quarters")
        if self.staff is not None:
            object.__setattr__(self, "staff", require_integer("staff", self.staff, 1))
        if self.lyric is not None:
            require_text("lyric", self.lyric)
        require_flag("omitted", self.omitted)


def writable_ticks(quarters: float | Fraction) -> int:
    """The nearest place that a tuplet or plain values can reach."""
    ticks = float(quarters) * QUARTER
    steps = (QUARTER // division for division in DIVISIONS)
    return min((round(ticks / step) * step for step in steps), key=lambda each: abs(each - ticks))


def require_flag(name: str, value: object) -> None:
    if value not in (None, True, False):
        raise ParameterError(f"{name} must be true or false, not {value!r:.40}")


def require_text(name: str, value: object, longest: int = LONGEST_TEXT) -> str:
    if not isinstance(value, str) or len(value) > longest:
        raise ParameterError(f"{name} must be a text of up to {longest} characters")
    return value
