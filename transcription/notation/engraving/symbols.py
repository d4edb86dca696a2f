"""One voice of a staff as notes, chords and rests, with the values, ties and beams to print."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from transcription.notation.bars import Bars
from transcription.notation.engraving.syllables import Syllable
from transcription.notation.meters import EIGHTH, QUARTER, WHOLE, Meter
from transcription.notation.score import WrittenNote
from transcription.notation.tuplets import PLAIN, Tuplet, find_tuplets

VALUES = {WHOLE >> n: (1 << n, 0) for n in range(8)} | {
    3 * WHOLE >> n + 1: (1 << n, 1) for n in range(7)
}  # ticks: the note value and its dots
SHORTEST_VALUE = 1024  # that the formats have
HALF = 2 * QUARTER


@dataclass(frozen=True)
class Head:
    letter: str
    alteration: int
    octave: int
    note: int  # its place in the score's notes
    accidental: bool = False  # whether one is printed

    @classmethod
    def named(cls, name: str, note: int) -> "Head":
        signs = name[1:].rstrip("-0123456789")
        return cls(name[0], signs.count("#") - signs.count("b"), int(name[1 + len(signs) :]), note)

    @property
    def step(self) -> int:
        """Lines and spaces above C0."""
        return 7 * self.octave + "CDEFGAB".index(self.letter)


@dataclass(frozen=True)
class Symbol:
    """A note or a chord, or a rest if it has no heads. `ticks` is 0 for a grace note."""

    heads: tuple[Head, ...]  # from the lowest
    start: int
    ticks: int
    value: int | None  # 4 for a quarter; None for a rest that fills its bar
    dots: int = 0
    tuplet: Tuplet | None = None
    tied_from: bool = False
    tied_to: bool = False
    fermata: bool = False
    beam: str | None = None  # "begin", "continue" or "end"
    syllable: Syllable | None = None

    @property
    def opens_tuplet(self) -> bool:
        return self.tuplet is not None and self.start == self.tuplet.start

    @property
    def closes_tuplet(self) -> bool:
        return self.tuplet is not None and self.start + self.ticks == self.tuplet.end


def voice_bars(
    notes: Sequence[tuple[int, WrittenNote]],
    syllables: Mapping[int, Syllable],
    bars: Bars,
    first: int,
    end: int,
) -> list[list[Symbol]]:
    """The bars from tick `first` to `end`. Each note comes with its place in the score."""
    tuplets = find_tuplets((tick for _, note in notes for tick in note._ticks), bars, first)
    ordered = sorted(notes, key=lambda each: each[1]._ticks)
    symbols = _symbols(ordered, syllables, _Splitter(bars, tuplets), first, end)
    by_bar = groupby(symbols, lambda symbol: bars.bar_at(symbol.start))
    return [_add_beams(list(own), *bar) for bar, own in by_bar]


class _Splitter:
    """Divides a stretch of time into values that read well."""

    def __init__(self, bars: Bars, tuplets: list[Tuplet]) -> None:
        self._bars, self._tuplets, self._ends = bars, tuplets, [each.end for each in tuplets]

    def split(self, heads: tuple[Head, ...], start: int, stop: int) -> Iterator[Symbol]:
        while start < stop:
            yield (symbol := self._longest(heads, start, stop))
            start += symbol.ticks

    def _longest(self, heads: tuple[Head, ...], start: int, stop: int) -> Symbol:
        line, meter = self._bars.bar_at(start)
        room, coming = min(stop, line + meter.bar) - start, bisect_right(self._ends, start)
        for tuplet in self._tuplets[coming : coming + 1]:
            if tuplet.start <= start:
                return _in_tuplet(heads, start, min(room, tuplet.end - start), tuplet)
            room = min(room, tuplet.start - start)
        if not heads and room == meter.bar:
            return Symbol((), start, room, None)
        fitting = (
            t for t in VALUES if t <= room and _reads_well(start - line, t, meter, not heads)
        )
        ticks = max(fitting, default=PLAIN)
        return Symbol(heads, start, ticks, *VALUES[ticks])


def _in_tuplet(heads: tuple[Head, ...], start: int, room: int, tuplet: Tuplet) -> Symbol:
    unit = tuplet.ticks // tuplet.actual
    plain = 1 << (room // unit).bit_length() - 1
    dots = int(plain > 1 and 3 * plain <= 2 * room // unit)
    value = min(WHOLE * tuplet.normal // (tuplet.ticks * plain), SHORTEST_VALUE)
    return Symbol(heads, start, unit * plain * (2 + dots) // 2, value, dots, tuplet)


def _symbols(
    notes: list[tuple[int, WrittenNote]],
    syllables: Mapping[int, Syllable],
    splitter: _Splitter,
    now: int,
    end: int,
) -> Iterator[Symbol]:
    for (start, stop), group in groupby(notes, lambda each: each[1]._ticks):
        yield from splitter.split((), now, start)
        chord, now = list(group), stop
        if start == stop:
            yield from (Symbol((Head.named(note.name, n),), start, 0, 8) for n, note in chord)
        by_pitch = {note.pitch: Head.named(note.name, n) for n, note in chord}
        heads = tuple(by_pitch[pitch] for pitch in sorted(by_pitch))
        syllable = next((syllables[n] for n, _ in chord if n in syllables), None)
        for piece in splitter.split(heads, start, stop):
            is_tied, last = piece.start > start, piece.start + piece.ticks == stop
            yield replace(
                piece,
                tied_from=is_tied,
                tied_to=not last,
                fermata=last and chord[0][1].fermata,
                syllable=None if is_tied else syllable,
            )
    yield from splitter.split((), now, end)


def _reads_well(place: int, ticks: int, meter: Meter, rest: bool) -> bool:
    """Whether one symbol at this place keeps the beats, and the middle of a 4/4 bar, visible."""
    (first, beat), middle = meter.group_at(place), meter.bar // 2
    within = place - first
    if within + ticks <= beat:
        return not rest or within == 0 or within % ticks == 0
    has_halves = meter.beats % 2 == 0 and meter.bar > 2 * beat
    hides_middle = has_halves and 0 < place < middle < place + ticks
    if rest or meter.groups[-1][1] != QUARTER:
        fills_groups = sum(meter.group_at(place + ticks - 1)) == place + ticks
        return within == 0 and fills_groups and not hides_middle
    if within == 0:
        return ticks % EIGHTH == 0 and not (hides_middle and ticks % beat)
    return place % EIGHTH == 0 and ticks in (QUARTER, 3 * EIGHTH) and not hides_middle


def _add_beams(bar: list[Symbol], line: int, meter: Meter) -> list[Symbol]:
    """By the group, but four plain eighths in half a bar of 4/4 or 2/2 share one beam."""
    eighths = [
        (each.start - line) // HALF
        for each in bar
        if each.heads and each.ticks == EIGHTH and not each.tuplet
    ]
    in_halves = meter.group == QUARTER and (meter.bar == WHOLE or meter.unit <= 2)

    def beam_of(symbol: Symbol) -> int | None:
        if not (symbol.heads and symbol.ticks and (symbol.value or 0) >= 8):
            return None
        place = (symbol.tuplet or symbol).start - line
        is_in_half = in_halves and eighths.count(place // HALF) == 4
        return place - place % HALF if is_in_half else meter.group_at(place)[0]

    marked = []
    for beam, run in groupby(bar, beam_of):
        group = list(run)
        if beam is not None and len(group) > 1:
            beams = ["begin", *["continue"] * (len(group) - 2), "end"]
            group = [replace(each, beam=beam) for each, beam in zip(group, beams, strict=True)]
        marked += group
    return marked
