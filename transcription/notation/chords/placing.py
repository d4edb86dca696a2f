"""The chords of a score: those that are known, or else those that were heard."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from transcription.band_odds import BandOdds
from transcription.notation.chords.hearing import has_chords, hear_chords
from transcription.notation.chords.names import Chord, Spelling, label_of
from transcription.notation.keys import Key
from transcription.notation.meters import QUARTER
from transcription.notation.sketch import Sketch
from transcription.notation.timeline import Grid


def place_chords(
    band: BandOdds | None,
    tuning: float,
    sketch: Sketch,
    grid: Grid,
    keys: Sequence[tuple[Fraction, str]],
    has_new_beats: bool,
) -> tuple[Chord, ...]:
    """The `band` and the `keys` are transposed already, and the sketch's chords are not."""
    starts, named = [start * QUARTER for start, _ in keys], [Key.named(key) for _, key in keys]

    def key_at(tick: int) -> Key:
        return named[bisect_right(starts, tick) - 1]

    is_void = sketch.chords is None or (has_new_beats and not sketch._is_given("chords"))
    spelt: dict[int, Spelling | None] = {}
    if is_void and band and has_chords(band):
        for tick, chord in hear_chords(band, tuning, grid):
            spelt[tick] = Spelling.of(chord, key_at(tick)) if chord else None
        spelt = _within_span(spelt, grid)
    else:
        for known in sketch.chords or ():
            tick = max(grid.bars.nearest_beat(float(grid.timeline.ticks(known.time)))[0], 0)
            spelt[tick] = (own := known._spelling) and own.in_key(key_at(tick), sketch.transpose)
    chords: list[Chord] = []
    for tick, spelling in spelt.items():
        if not chords or chords[-1].label != label_of(spelling):
            time = round(float(grid.timeline.seconds(tick)), 3)
            chords.append(Chord(time, label_of(spelling), Fraction(tick, QUARTER)))
    return tuple(chords)


def _within_span(chords: dict[int, Spelling | None], grid: Grid) -> dict[int, Spelling | None]:
    """The silence before the band begins is no part of the score."""
    if not grid.span:
        return chords
    first = max(grid.bars.nearest_beat(float(grid.timeline.ticks(min(grid.span))))[0], 0)
    kept = {tick: chord for tick, chord in chords.items() if chord or tick > first}
    return {first: None} | kept if kept and min(kept) > first else kept
