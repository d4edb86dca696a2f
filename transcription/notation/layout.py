"""A score as staves, bars and symbols: what every engraving format needs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median

from transcription.notation.keys import LETTERS, Key, letter_and_alteration
from transcription.notation.meters import QUARTER, TRIPLET, WHOLE, Meter
from transcription.notation.score import Score, WrittenNote

VALUES = {WHOLE // value: (value, 0) for value in (1, 2, 4, 8, 16, 32)} | {
    3 * WHOLE // value // 2: (value, 1) for value in (1, 2, 4, 8, 16)
}  # ticks: the note value and its dots
EIGHTH = QUARTER // 2
# Each clef with the lowest median pitch that it is used for. "up" and "down" are by an octave.
CLEFS = (("treble up", 86), ("treble", 60), ("treble down", 55), ("bass", 36), ("bass down", 0))


@dataclass(frozen=True)
class Head:
    letter: str
    alteration: int
    octave: int


@dataclass(frozen=True)
class Symbol:
    """A note, or a rest if it has no head. `ticks` is 0 for a grace note."""

    head: Head | None
    start: int
    ticks: int
    value: int | None  # 4 for a quarter; None for a rest that fills its bar
    dots: int = 0
    triplet: bool = False
    tied_from: bool = False
    tied_to: bool = False
    fermata: bool = False
    accidental: bool = False  # whether an accidental is printed
    beam: str | None = None  # "begin", "continue" or "end"


@dataclass(frozen=True)
class Staff:
    voice: int
    clef: str
    bars: list[list[Symbol]]


def pickup_start(score: Score) -> int:
    """The tick at which the first bar's symbols begin: the beat that has the first note."""
    meter = Meter.named(score.meter)
    first = min([int(note.start * QUARTER) for note in score.notes], default=0)
    together = all(
        note.start * QUARTER % EIGHTH == 0
        for note in score.notes
        if note.start * QUARTER < first + QUARTER
    )
    return first if together or meter.unit == 8 else first - first % QUARTER


def staves(score: Score) -> list[Staff]:
    meter, first = Meter.named(score.meter), pickup_start(score)
    end = max([1, *(int((note.start + note.length) * QUARTER) for note in score.notes)])
    end = -(-end // meter.bar) * meter.bar
    result = []
    for voice in sorted({note.performed.voice for note in score.notes} or {1}):
        in_voice = [note for note in score.notes if note.performed.voice == voice]
        symbols = _symbols(in_voice, meter, first, end)
        bars = [list(bar) for _, bar in groupby(symbols, lambda each: each.start // meter.bar)]
        marked = [_add_beams(_mark_accidentals(bar, Key.named(score.key)), meter) for bar in bars]
        middle = median([note.pitch for note in in_voice] or [CLEFS[1][1]])
        result.append(Staff(voice, next(name for name, low in CLEFS if middle >= low), marked))
    return result


def _symbols(in_voice: list[WrittenNote], meter: Meter, first: int, end: int) -> Iterator[Symbol]:
    extents = [
        (int(note.start * QUARTER), int((note.start + note.length) * QUARTER)) for note in in_voice
    ]
    ternary = {tick // QUARTER for extent in extents for tick in extent if tick % (WHOLE // 32)}
    now = first
    for note, (start, stop) in zip(in_voice, extents, strict=True):
        yield from _split_into_symbols(None, now, start, meter, ternary)
        letter, signs = note.name[0], note.name[1:].rstrip("-0123456789")
        head = Head(letter, signs.count("#") - signs.count("b"), int(note.name[1 + len(signs) :]))
        if start == stop:
            yield Symbol(head, start, 0, 8)
        for piece in _split_into_symbols(head, start, stop, meter, ternary):
            last = piece.start + piece.ticks == stop
            yield replace(
                piece,
                tied_from=piece.start > start,
                tied_to=not last,
                fermata=last and note.fermata,
            )
        now = stop
    yield from _split_into_symbols(None, now, end, meter, ternary)


def _split_into_symbols(
    head: Head | None, start: int, stop: int, meter: Meter, ternary: set[int]
) -> Iterator[Symbol]:
    while start < stop:
        place = start % meter.bar
        room = min(stop - start, meter.bar - place)
        if start // QUARTER in ternary:
            ticks = min(room, QUARTER - start % QUARTER)
            symbol = Symbol(head, start, ticks, 8 * TRIPLET // ticks, triplet=True)
        elif head is None and room == meter.bar:
            symbol = Symbol(None, start, room, None)
        else:
            if (start + room) // QUARTER in ternary:
                room -= (start + room) % QUARTER
            ticks = max(
                each
                for each in VALUES
                if each <= room and _reads_well(place, each, meter, head is None)
            )
            symbol = Symbol(head, start, ticks, *VALUES[ticks])
        yield symbol
        start += symbol.ticks


def _reads_well(place: int, ticks: int, meter: Meter, rest: bool) -> bool:
    """Whether one symbol at this place keeps the beats, and the middle of a 4/4 bar, visible."""
    beat, middle = meter.beat, meter.bar // 2
    if place % beat + ticks <= beat:
        return (
            not rest
            or place % min(ticks, beat) == 0
            or place % beat == 0
            or (ticks < EIGHTH and place % ticks == 0)
        )
    if beat != QUARTER:
        return place % beat == 0 and ticks % beat == 0
    hides_middle = meter.bar % WHOLE == 0 and 0 < place < middle < place + ticks
    if rest:
        return place % beat == 0 and ticks % beat == 0 and not hides_middle
    if place % beat == 0:
        return ticks % EIGHTH == 0 and not (hides_middle and ticks % beat)
    return place % EIGHTH == 0 and ticks in (QUARTER, 3 * EIGHTH) and not hides_middle


def _mark_accidentals(bar: list[Symbol], key: Key) -> list[Symbol]:
    signature = dict(letter_and_alteration(key.signature - 1 + n) for n in range(len(LETTERS)))
    current: dict[tuple[str, int], int] = {}
    marked = []
    for symbol in bar:
        if (head := symbol.head) and not symbol.tied_from:
            expected = current.get((head.letter, head.octave), signature[head.letter])
            current[head.letter, head.octave] = head.alteration
            symbol = replace(symbol, accidental=head.alteration != expected)
        marked.append(symbol)
    return marked


def _add_beams(bar: list[Symbol], meter: Meter) -> list[Symbol]:
    def beat_if_flagged(symbol: Symbol) -> int | None:
        flagged = symbol.head and symbol.ticks and (symbol.value or 0) >= 8
        return symbol.start % meter.bar // meter.beat if flagged else None

    marked = []
    for beat, run in groupby(bar, beat_if_flagged):
        group = list(run)
        if beat is not None and len(group) > 1:
            beams = ["begin", *["continue"] * (len(group) - 2), "end"]
            group = [replace(each, beam=beam) for each, beam in zip(group, beams, strict=True)]
        marked += group
    return marked
