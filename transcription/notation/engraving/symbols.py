"""One voice of a staff as notes, chords and rests, with the values, ties and beams to print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from transcription.notation.meters import QUARTER, WHOLE, Meter
from transcription.notation.score import WrittenNote

VALUES = {WHOLE // value: (value, 0) for value in (1, 2, 4, 8, 16, 32)} | {
    3 * WHOLE // value // 2: (value, 1) for value in (1, 2, 4, 8, 16)
}  # ticks: the note value and its dots
TRIPLET_VALUES = {2 * ticks // 3: VALUES[ticks] for ticks in (6, 12, 18, 24)}
EIGHTH, HALF = QUARTER // 2, 2 * QUARTER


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
    triplet: bool = False
    tied_from: bool = False
    tied_to: bool = False
    fermata: bool = False
    beam: str | None = None  # "begin", "continue" or "end"


def voice_bars(
    notes: Sequence[tuple[int, WrittenNote]], meter: Meter, first: int, end: int
) -> list[list[Symbol]]:
    """The bars from tick `first` to `end`. Each note comes with its place in the score."""
    symbols = _symbols(sorted(notes, key=lambda each: _extent(each[1])), meter, first, end)
    bars = groupby(symbols, lambda symbol: symbol.start // meter.bar)
    return [_add_beams(list(bar), meter) for _, bar in bars]


def _extent(note: WrittenNote) -> tuple[int, int]:
    return int(note.start * QUARTER), int((note.start + note.length) * QUARTER)


def _symbols(
    notes: list[tuple[int, WrittenNote]], meter: Meter, now: int, end: int
) -> Iterator[Symbol]:
    edges = (tick for _, note in notes for tick in _extent(note))
    ternary = {tick // QUARTER for tick in edges if tick % (WHOLE // 32)}
    for (start, stop), group in groupby(notes, lambda each: _extent(each[1])):
        yield from _split_into_symbols((), now, start, meter, ternary)
        chord, now = list(group), stop
        if start == stop:
            yield from (Symbol((Head.named(note.name, n),), start, 0, 8) for n, note in chord)
        by_pitch = {note.pitch: Head.named(note.name, n) for n, note in chord}
        heads = tuple(by_pitch[pitch] for pitch in sorted(by_pitch))
        for piece in _split_into_symbols(heads, start, stop, meter, ternary):
            last = piece.start + piece.ticks == stop
            fermata = last and chord[0][1].fermata
            yield replace(piece, tied_from=piece.start > start, tied_to=not last, fermata=fermata)
    yield from _split_into_symbols((), now, end, meter, ternary)


def _split_into_symbols(
    heads: tuple[Head, ...], start: int, stop: int, meter: Meter, ternary: set[int]
) -> Iterator[Symbol]:
    while start < stop:
        place = start % meter.bar
        room = min(stop - start, meter.bar - place)
        if start // QUARTER in ternary:
            room = min(room, QUARTER - start % QUARTER)
            ticks = max(each for each in TRIPLET_VALUES if each <= room)
            symbol = Symbol(heads, start, ticks, *TRIPLET_VALUES[ticks], triplet=True)
        elif not heads and room == meter.bar:
            symbol = Symbol((), start, room, None)
        else:
            if (start + room) // QUARTER in ternary:
                room -= (start + room) % QUARTER
            ticks = max(t for t in VALUES if t <= room and _reads_well(place, t, meter, not heads))
            symbol = Symbol(heads, start, ticks, *VALUES[ticks])
        yield symbol
        start += symbol.ticks


def _reads_well(place: int, ticks: int, meter: Meter, rest: bool) -> bool:
    """Whether one symbol at this place keeps the beats, and the middle of a 4/4 bar, visible."""
    beat, middle = meter.group, meter.bar // 2
    if place % beat + ticks <= beat:
        return (
            not rest
            or place % min(ticks, beat) == 0
            or place % beat == 0
            or (ticks < EIGHTH and place % ticks == 0)
        )
    has_halves = meter.beats % 2 == 0 and meter.bar > 2 * beat
    hides_middle = has_halves and 0 < place < middle < place + ticks
    if rest or beat != QUARTER:
        return place % beat == 0 and ticks % beat == 0 and not hides_middle
    if place % beat == 0:
        return ticks % EIGHTH == 0 and not (hides_middle and ticks % beat)
    return place % EIGHTH == 0 and ticks in (QUARTER, 3 * EIGHTH) and not hides_middle


def _add_beams(bar: list[Symbol], meter: Meter) -> list[Symbol]:
    """By the beat, but four plain eighths in half a bar of 4/4 or 2/2 share one beam."""
    eighths = [
        each.start % meter.bar // HALF
        for each in bar
        if each.heads and each.ticks == EIGHTH and not each.triplet
    ]
    in_halves = meter.group == QUARTER and (meter.bar == WHOLE or meter.unit == 2)

    def beam_of(symbol: Symbol) -> int | None:
        if not (symbol.heads and symbol.ticks and (symbol.value or 0) >= 8):
            return None
        place = symbol.start % meter.bar
        return place - place % (
            HALF if in_halves and eighths.count(place // HALF) == 4 else meter.group
        )

    marked = []
    for beam, run in groupby(bar, beam_of):
        group = list(run)
        if beam is not None and len(group) > 1:
            beams = ["begin", *["continue"] * (len(group) - 2), "end"]
            group = [replace(each, beam=beam) for each, beam in zip(group, beams, strict=True)]
        marked += group
    return marked
