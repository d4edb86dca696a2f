"""A score's staves, bar by bar, with their clefs, key signatures and accidentals."""

from dataclasses import dataclass, replace

from transcription.notation.engraving.clefs import choose_clefs
from transcription.notation.engraving.symbols import EIGHTH, Symbol, voice_bars
from transcription.notation.keys import LETTERS, Key, letter_and_alteration
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.score import Score


@dataclass(frozen=True)
class Bar:
    """`clef` and `key` are None where they stay as they were."""

    upper: list[Symbol]
    lower: list[Symbol]  # a second voice, or empty; its rests are not printed, but for triplets
    clef: str | None
    key: Key | None


@dataclass(frozen=True)
class Staff:
    voice: int  # the first of the performance's voices that it holds
    bars: list[Bar]

    def excerpt(self, wanted: slice) -> list[Bar]:
        """Those bars, of which the first states the clef and the key that hold there."""
        first, *others = self.bars[wanted]
        earlier = self.bars[wanted.start or 0 :: -1]
        clef = next(bar.clef for bar in earlier if bar.clef)
        key = next(bar.key for bar in earlier if bar.key)
        return [replace(first, clef=clef, key=key), *others]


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


def tempo_mark(score: Score) -> tuple[int, bool, int]:
    """The note value that is counted, whether it has a dot, and how many go to a minute."""
    meter = Meter.named(score.meter)
    ticks = 2 * QUARTER if meter.unit == 2 else meter.group
    return 2 if meter.unit == 2 else 4, ticks % QUARTER > 0, round(score.tempo * QUARTER / ticks)


def staves(score: Score) -> list[Staff]:
    meter, first = Meter.named(score.meter), pickup_start(score)
    end = max([1, *(int((note.start + note.length) * QUARTER) for note in score.notes)])
    end = -(-end // meter.bar) * meter.bar
    keys = {int(start * QUARTER) // meter.bar: Key.named(key) for start, key in score.key_changes}
    keys[0], is_piano = Key.named(score.key), score.layout == "piano"
    result = []
    for number in range(1, max([1 + is_piano, *(note.staff for note in score.notes)]) + 1):
        notes = [(n, note) for n, note in enumerate(score.notes) if note.staff == number]
        uppers, lowers = (
            voice_bars(
                [each for each in notes if (each[1]._staff_voice == 2) == lower], meter, first, end
            )
            for lower in (False, True)
        )
        steps = [
            [h.step for s in (*a, *b) for h in s.heads] for a, b in zip(uppers, lowers, strict=True)
        ]
        clefs, bars, key = (
            choose_clefs(steps, score.layout, number),
            [],
            keys[0],
        )
        for n, (upper, lower) in enumerate(zip(uppers, lowers, strict=True)):
            key = keys.get(n, key)
            marked = _mark_accidentals(upper + lower * any(each.heads for each in lower), key)
            clef = clefs[n] if n == 0 or clefs[n] != clefs[n - 1] else None
            bars.append(Bar(marked[: len(upper)], marked[len(upper) :], clef, keys.get(n)))
        result.append(Staff(min([note.performed.voice for _, note in notes], default=1), bars))
    return result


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
