"""One voice of an ABC tune while it is read. Times are in whole notes."""

from dataclasses import dataclass, field
from fractions import Fraction

from transcription.formats.abc.fields import ACCIDENTALS, AbcError

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
MIDDLE_C = 60
MOST_LAYERS = 16
USUAL_TUPLETS = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}  # so many notes in the time of so many

Spelling = tuple[str, str, int]  # an accidental, a capital letter, and octaves above middle C
Place = tuple[str, int]  # the letter and the octave: a line or space of the staff


@dataclass
class Voice:
    name: str
    key: dict[str, int]
    meter: tuple[int, int] | None
    unit: Fraction | None
    moves: dict[str, int]  # semitones, by their cause
    accidentals_reach: str  # "pitch" for all octaves, "octave" for their own, or "not"
    is_drums: bool = False
    layers: list[list[list[float]]] = field(default_factory=lambda: [[]])  # overlays follow
    layer: int = 0
    time: float = 0.0
    bar_start: float = 0.0
    bar_end: float = 0.0  # of the first layer, while an overlay is read
    accidentals: dict[Place | str, int] = field(default_factory=dict)
    latest: dict[Place, list[float]] = field(default_factory=dict)  # the last note or chord
    latest_length: float = 0.0
    tied: dict[Place, list[float]] = field(default_factory=dict)
    next_factor: float = 1.0  # from a broken rhythm
    tuplet_factor: float = 1.0
    tuplet_left: int = 0

    @property
    def unit_length(self) -> Fraction:
        is_short = self.meter is not None and self.meter[0] / self.meter[1] < 0.75
        return self.unit or Fraction(1, 16 if is_short else 8)

    def play(self, chord: list[tuple[Spelling, float, bool]], factor: float = 1) -> None:
        """Each note has its length in units, and whether it is tied on. The first sets the time."""
        scale, before = factor * self._scale(), self.tied
        self.latest, self.tied = {}, {}
        for spelling, units, is_tied in chord:
            place, pitch = spelling[1:], self.pitch(spelling)
            row = before.get(place)
            # A tie carries its accidental over the bar line.
            if row is None or (spelling[0] and row[2] != pitch):
                self.layers[self.layer].append(row := [self.time, 0, pitch])
            row[1] = self.time + units * scale
            self.latest[place] = row
            if is_tied:
                self.tied[place] = row
        self._advance(chord[0][1] * scale)

    def pitch(self, spelling: Spelling) -> int:
        """The MIDI key. An accidental holds for the rest of the bar."""
        sign, letter, octave = spelling
        reach: Place | str = letter if self.accidentals_reach == "pitch" else (letter, octave)
        alteration = self.accidentals.get(reach, self.key.get(letter, 0))
        if sign:
            alteration = ACCIDENTALS[sign]
            if self.accidentals_reach != "not":
                self.accidentals[reach] = alteration
        pitch = MIDDLE_C + 12 * octave + STEPS[letter] + alteration + sum(self.moves.values())
        if not 0 <= pitch < 128:
            raise AbcError("it has a note beyond any instrument")
        return pitch

    def rest(self, units: float) -> None:
        self.latest, self.tied = {}, {}
        self._advance(units * self._scale())

    def rest_bars(self, bars: int) -> None:
        count, unit = self.meter or (4, 4)
        self.rest(bars * count / unit / self.unit_length)

    def break_rhythm(self, signs: str) -> None:
        """A > lengthens the note before it by what it takes from the next."""
        moved = (1 - 0.5 ** len(signs)) * (1 if signs[0] == ">" else -1)
        for row in self.latest.values():
            row[1] += moved * self.latest_length
        self.time += moved * self.latest_length
        self.latest_length, self.next_factor = 0, 1 - moved

    def start_tuplet(self, notes: int, time: int, count: int) -> None:
        is_compound = self.meter is not None and self.meter[0] % 3 == 0 and self.meter[0] > 3
        self.tuplet_factor = (time or USUAL_TUPLETS.get(notes, 2 + is_compound)) / notes
        self.tuplet_left = count or notes

    def overlay(self) -> None:
        """Go back to the start of the bar, for a second line of notes."""
        self.bar_end = self.bar_end if self.layer else self.time
        self.layer, self.time, self.accidentals = self.layer + 1, self.bar_start, {}
        if self.layer == MOST_LAYERS:
            raise AbcError(f"one of its bars has over {MOST_LAYERS} overlaid lines")
        if self.layer == len(self.layers):
            self.layers.append([])
        self.latest, self.tied = {}, {}

    def end_bar(self) -> None:
        if self.layer:
            self.layer, self.time, self.latest, self.tied = 0, self.bar_end, {}, {}
        self.bar_start, self.accidentals = self.time, {}

    def _scale(self) -> float:
        return (
            float(self.unit_length)
            * self.next_factor
            * (self.tuplet_factor if self.tuplet_left else 1)
        )

    def _advance(self, length: float) -> None:
        self.time, self.latest_length, self.next_factor = self.time + length, length, 1
        self.tuplet_left = max(self.tuplet_left - 1, 0)
