"""How many beats lie between the pins, and which bars must then be longer or shorter."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transcription.frames import Floats
from transcription.notation.facts import Pin

LEAST_DOUBT = 0.2  # beats: the standard deviation of a count that leaves nothing to the tracker
TAIL = 2.0  # the weight of a miss's logarithm: the tracker may be far out
PACE_WEIGHT, PACE_SPREAD = 1.0, 0.12  # the same for the usual pace, and the spread of its logarithm
# Negative log odds of a bar that is not in the meter, and of a gap unlike so many that are alike.
ODD_BAR_COST, UNUSUAL_COST, LEAST_GAPS = 5.0, 5.0, 3
OPENING_GAPS = 16  # more than any phrase has
PHRASE_BARS, UNEVEN_COST = {0, 1, 2, 4, 8, 16}, 1.5  # between two pins, and the cost of any other


@dataclass(frozen=True)
class _Gap:
    """From one pin that has a number to the next, perhaps over some that have none."""

    first: int  # the numbers of the two in their bars
    last: int
    heard: int  # beats
    paced: float  # and as many as would fit at the usual pace
    least: int
    doubt: float


def count_beats(
    pins: Sequence[Pin], heard: Floats, wavering: Floats, beats: int, period_s: float
) -> tuple[np.ndarray, dict[int, int]]:
    """Each pin's place in beats, and the beats of the bars from each of some bar lines on.

    `heard` are the pins' places in a reading that ignored their numbers, and `wavering` the share
    of each gap by which that may have miscounted. A bar line lies at 0.
    """
    counts = np.rint(np.diff(heard)).astype(int).clip(1)
    numbered = [n for n, pin in enumerate(pins) if pin.beat]
    gaps = [
        _Gap(
            pins[a].beat or 1,
            pins[b].beat or 1,
            int(counts[a:b].sum()),
            (pins[b].time - pins[a].time) / period_s,
            int(counts[a:b].sum() - counts[a:b].max() + 1),
            LEAST_DOUBT + float((counts[a:b] - 1) @ wavering[a:b]),
        )
        for a, b in pairwise(numbered)
    ]
    chosen = _likeliest_counts(gaps, beats)
    line, bars = 0, {0: beats}
    for (a, b), gap, count in zip(pairwise(numbered), gaps, chosen, strict=True):
        counts[a + counts[a:b].argmax()] += count - gap.heard
        for length in _bar_lengths(count + gap.first - gap.last, gap.first, beats):
            bars[line] = length
            line += length
    places = np.append(0, counts.cumsum())
    if not numbered:
        return places + round(heard[0]), bars
    closing = max(pins[numbered[-1]].beat or 1, beats)
    bars |= {line: closing, line + closing: beats}
    return places - places[numbered[0]] + (pins[numbered[0]].beat or 1) - 1, bars


def _likeliest_counts(gaps: list[_Gap], beats: int) -> list[int]:
    chosen: list[int] = []
    for gap in gaps:
        chosen.append(_likeliest_count(gap, beats, sum(chosen[:OPENING_GAPS]), None))
    usual, times = (Counter(chosen).most_common(1) or [(0, 0)])[0]
    if times >= LEAST_GAPS:
        # The opening gaps may be shorter, as a bar is shown first and then whole phrases.
        opening = int(np.searchsorted(np.cumsum(chosen), usual, "right"))
        chosen[opening:] = [_likeliest_count(gap, beats, 0, usual) for gap in gaps[opening:]]
    return chosen


def _likeliest_count(gap: _Gap, beats: int, earlier: int, usual: int | None) -> int:
    """`earlier` beats have passed since the first pin, from which a phrase may be counted too."""
    reach, costs = 2 * max(beats, gap.first, gap.last), {}
    near = {*range(max(gap.heard - reach, gap.least), gap.heard + reach), usual or gap.heard}
    for count in sorted(each for each in near if each >= gap.least):
        passed = count + gap.first - gap.last  # from the one's bar line to the other's
        beyond = passed - max(beats, gap.first)
        is_regular = passed == 0 or (beyond >= 0 and beyond % beats == 0)
        if is_regular or (passed >= gap.first and (gap.last == 1 or gap.heard >= beats)):
            miss = TAIL * np.log1p(np.square((count - gap.heard) / gap.doubt) / 2)
            miss += PACE_WEIGHT * np.log1p(np.square(np.log(count / gap.paced) / PACE_SPREAD) / 2)
            miss += UNEVEN_COST * PHRASE_BARS.isdisjoint(
                [passed // beats, (earlier + passed) // beats]
            )
            costs[count] = miss + ODD_BAR_COST * (not is_regular) + UNUSUAL_COST * (count != usual)
    return min(costs, key=costs.__getitem__)


def _bar_lengths(total: int, least_first: int, beats: int) -> list[int]:
    """The bars that fill `total` beats. The last takes what is over, or what is missing."""
    first = min(max(beats, least_first), total)
    whole, over = divmod(total - first, beats)
    lengths = [first] * bool(first) + [beats] * whole
    if over == 1 and beats > 2:
        return [*lengths[:-1], lengths[-1] + 1]
    return lengths + [over] * bool(over)
