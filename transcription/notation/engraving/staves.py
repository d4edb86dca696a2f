"""A score's staves, bar by bar, with their clefs, signatures, accidentals and directions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from transcription.notation.bars import Bars
from transcription.notation.chords.names import Spelling
from transcription.notation.engraving.beaming import beamed_bars
from transcription.notation.engraving.clefs import choose_clefs, song_clef, suits_alto
from transcription.notation.engraving.directions import Direction, part_signs, tempo_marks
from transcription.notation.engraving.syllables import syllables_of
from transcription.notation.engraving.symbols import Symbol, voice_bars
from transcription.notation.facts import DYNAMICS, Part
from transcription.notation.keys import LETTERS, Key, letter_and_alteration
from transcription.notation.layouts import whole_part
from transcription.notation.limits import MOST_WRITTEN_BARS, require_printable
from transcription.notation.meters import EIGHTH, QUARTER, Meter
from transcription.notation.score import Score, WrittenNote
from transcription.notation.tuplets import PLAIN

VIOLA = 41  # in General MIDI


@dataclass(frozen=True)
class Bar:
    """`clef`, `key` and `meter` are None where they stay as they were."""

    upper: list[Symbol]
    lower: list[Symbol]  # a second voice, or empty; its rests are not printed, but for tuplets
    clef: str | None
    key: Key | None
    meter: Meter | None
    directions: list[Direction]
    chords: tuple[tuple[int, Spelling | None], ...] = ()  # over the top staff, after their ticks

    @property
    def start(self) -> int:
        return self.upper[0].start

    @property
    def ticks(self) -> int:
        return self.upper[-1].start + self.upper[-1].ticks - self.start


@dataclass(frozen=True)
class Staff:
    part: Part  # with the name that is printed
    part_number: int  # the two staves of a grand staff have the same
    bars: list[Bar]

    @cached_property
    def has_lyrics(self) -> bool:
        return any(each.syllable for bar in self.bars for each in (*bar.upper, *bar.lower))

    def excerpt(self, wanted: slice) -> list[Bar]:
        """Those bars, of which the first states the clef, the key and the meter that hold there."""
        first, *others = self.bars[wanted]
        earlier = self.bars[wanted.start or 0 :: -1]
        clef = next(bar.clef for bar in earlier if bar.clef)
        key = next(bar.key for bar in earlier if bar.key)
        meter = next(bar.meter for bar in earlier if bar.meter)
        return [replace(first, clef=clef, key=key, meter=meter), *others]


def pickup_start(score: Score) -> int:
    """The tick at which the symbols begin: the first note or chord, or the start of its group."""
    first = score._start
    group, length = beamed_bars(score).group_at(first)
    step = PLAIN if score._bars.bar_at(first)[1].unit >= 8 else EIGHTH
    early = [note._ticks for note in score._printed if note._ticks[0] < group + length]
    is_plain = not any(
        start % step or (stop < group + length and stop % PLAIN) for start, stop in early
    )
    return first if is_plain else group


def has_pickup_bar(laid_out: list[Staff]) -> bool:
    first = laid_out[0].bars[0]
    return first.meter is not None and first.ticks < first.meter.bar


def written_parts(score: Score) -> list[Part]:
    """From the top, each with its number of staves."""
    if score.layout != "parts" or not score.notes:
        return [whole_part(score.parts, score.layout)]
    parts = list(score.parts)
    missing = max(note.staff for note in score.notes) - sum(part.staves or 1 for part in parts)
    return parts + [Part(staves=1)] * missing


def staves(score: Score, most_bars: int = MOST_WRITTEN_BARS) -> list[Staff]:
    """Parts without notes are left out, and so are opening bars in which nothing is heard."""
    first, end = pickup_start(score), score._end
    beamed = beamed_bars(score)
    by_staff: dict[int, list[tuple[int, WrittenNote]]] = {}
    for n, note in enumerate(score.notes):
        if not note.omitted:
            by_staff.setdefault(note.staff, []).append((n, note))
    parts, top = [], 1
    for part in written_parts(score):
        numbers = range(top, top := top + (part.staves or 1))
        if not by_staff or not by_staff.keys().isdisjoint(numbers):
            parts.append((part, numbers))
    end = max(end, first + 1)
    require_printable(beamed.count(first, end), sum(len(each) for _, each in parts), most_bars)
    lines, result = list(beamed.between(first, end)), list[Staff]()
    for part_number, (part, numbers) in enumerate(parts, 1):
        starts = sorted({note._ticks[0] for n in numbers for _, note in by_staff.get(n, [])})
        voices = part.voices if score.layout == "parts" else ()
        signs = part_signs(score, voices, starts, lines[-1][0] + lines[-1][1].bar)
        name = part.name or f"Voice {min(part.voices, default=part_number)}" * (len(parts) > 1)
        for number in numbers:
            # Dynamics stand under a part's first staff, and the pedal under its last.
            own = [s for s in signs if number == numbers[0 if s[1] in DYNAMICS else -1]]
            directions = [*([] if result else tempo_marks(score, first)), *own]
            bars = _bars(score, by_staff.get(number, []), first, beamed, lines, directions)
            bars = bars if result else _with_chords(score, bars)
            clefs = _clefs(score, bars, part, number, numbers.index(number))
            for n, clef in enumerate(clefs):
                bars[n] = replace(bars[n], clef=clef) if n == 0 or clef != clefs[n - 1] else bars[n]
            result.append(Staff(replace(part, name=name), part_number, bars))
    return result


def _bars(
    score: Score,
    notes: Sequence[tuple[int, WrittenNote]],
    first: int,
    beamed: Bars,
    lines: list[tuple[int, Meter]],
    directions: list[Direction],
) -> list[Bar]:
    end, syllables = lines[-1][0] + lines[-1][1].bar, syllables_of(notes)
    uppers, lowers = (
        voice_bars(
            [n for n in notes if (n[1]._staff_voice == 2) == lower],
            syllables,
            beamed,
            first,
            end,
        )
        for lower in (False, True)
    )
    keys = {
        max(int(start * QUARTER), lines[0][0]): Key.named(key)
        for start, key in ((Fraction(), score.key), *score.key_changes)
    }
    by_bar: dict[int, list[Direction]] = {}
    for direction in directions:
        by_bar.setdefault(score._bars.bar_at(direction[0])[0], []).append(direction)
    bars, key, earlier = [], keys[lines[0][0]], None
    for (line, meter), upper, lower in zip(lines, uppers, lowers, strict=False):
        key = keys.get(line, key)
        marked = _mark_accidentals(upper + lower * any(each.heads for each in lower), key)
        voices, new = (
            (marked[: len(upper)], marked[len(upper) :]),
            None if meter == earlier else meter,
        )
        bars.append(Bar(*voices, None, keys.get(line), new, by_bar.get(line, [])))
        earlier = meter
    return bars


def _with_chords(score: Score, bars: list[Bar]) -> list[Bar]:
    """A silence is marked only between two chords."""
    chords = score._chord_ticks if score._shows_chords else []
    sounding = [n for n, (_, chord) in enumerate(chords) if chord] or [len(chords)]
    last = sounding[-1] + any(note._ticks[0] >= chords[-1][0] for note in score._printed if chords)
    by_bar: dict[int, dict[int, Spelling | None]] = {}
    for tick, chord in chords[sounding[0] : last + 1]:
        tick = max(tick, bars[0].start)
        by_bar.setdefault(max(score._bars.bar_at(tick)[0], bars[0].start), {})[tick] = chord
    return [replace(bar, chords=tuple(by_bar.get(bar.start, {}).items())) for bar in bars]


def _clefs(score: Score, bars: list[Bar], part: Part, number: int, hand: int) -> list[str]:
    given = [*score._given.clefs[number - 1 : number], "auto"][0]
    if given != "auto":
        return [given] * len(bars)
    steps = [[head.step for each in (*b.upper, *b.lower) for head in each.heads] for b in bars]
    if part.staves == 2:
        return choose_clefs(steps, "piano", 1 + hand)
    if score._is_lead_sheet and part.program is None:
        return [song_clef(steps)] * len(bars)
    is_alto = part.program == VIOLA and suits_alto(steps)
    return ["alto"] * len(bars) if is_alto else choose_clefs(steps, score.layout, 1)


def _mark_accidentals(symbols: list[Symbol], key: Key) -> list[Symbol]:
    """An accidental holds for both voices of its staff, to the end of the bar."""
    signature = dict(letter_and_alteration(key.signature - 1 + n) for n in range(len(LETTERS)))
    current: dict[int, int] = {}
    marked = list(symbols)
    for n, symbol in sorted(
        enumerate(symbols), key=lambda each: (each[1].start, each[1].ticks > 0)
    ):
        if symbol.tied_from:
            continue
        heads = []
        for head in symbol.heads:
            expected = current.get(head.step, signature[head.letter])
            current[head.step] = head.alteration
            heads.append(replace(head, accidental=head.alteration != expected))
        marked[n] = replace(symbol, heads=tuple(heads))
    return marked
