"""The tuplets that one voice needs to write its notes' starts and ends."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd

from transcription.notation.bars import Bars
from transcription.notation.meters import QUARTER, SIXTEENTH, WHOLE

PLAIN = WHOLE // 128  # the ticks of the shortest value that is written without a tuplet
USUAL_COUNTS = (3, 5, 6, 7)


@dataclass(frozen=True)
class Tuplet:
    """`actual` notes in the time of `normal` ones, which is so many `ticks`."""

    start: int
    ticks: int
    actual: int

    @property
    def end(self) -> int:
        return self.start + self.ticks

    @property
    def normal(self) -> int:
        count = 3 if _is_dotted(self.ticks) else 2
        while 2 * count < self.actual:
            count *= 2
        return count


def find_tuplets(edges: Iterable[int], bars: Bars, first: int) -> list[Tuplet]:
    """In order, and none before the tick `first`. Most last one of the meter's groups."""
    all_edges, inner = set(edges), defaultdict[tuple[int, int], list[int]](list)
    for edge in sorted(all_edges):
        if (group := bars.group_at(edge))[0] < edge:
            inner[group].append(edge)
    found: list[Tuplet] = []
    for (start, ticks), own in inner.items():
        if not any(edge % PLAIN for edge in own) or (found and start < found[-1].end):
            continue
        line, meter = bars.bar_at(start)
        for count in (4, 2) if ticks == meter.group == QUARTER else ():
            wide = start - (start - line) % (count * QUARTER)
            quarters = range(wide, wide + count * QUARTER, QUARTER)
            within = [edge for each in quarters for edge in inner.get((each, QUARTER), ())]
            is_free = first <= wide and quarters.stop <= line + meter.bar
            is_whole = is_free and all_edges.isdisjoint(quarters[1:])
            if is_whole and (parts := _parts(wide, count * QUARTER, within)) in (3, 5, 7):
                found.append(Tuplet(wide, count * QUARTER, parts))
                break
        else:
            found += divide(start, ticks, own)
    return found


def divide(start: int, ticks: int, edges: list[int]) -> list[Tuplet]:
    """The tuplets within one span. A mixture that no usual one can hold gets an unusual one."""
    edges = [edge for edge in edges if start < edge < start + ticks]
    if not any(edge % PLAIN for edge in edges):
        return []
    parts, step = _parts(start, ticks, edges), ticks // (3 if _is_dotted(ticks) else 2)
    pieces = range(start, start + ticks, step)
    is_half_plain = parts == 6 and any(
        not any(edge % PLAIN for edge in edges if each < edge < each + step) for each in pieces
    )
    if ticks > SIXTEENTH and (parts not in USUAL_COUNTS or is_half_plain):
        return [tuplet for each in pieces for tuplet in divide(each, step, edges)]
    return [Tuplet(start, ticks, parts)]


def _parts(start: int, ticks: int, edges: list[int]) -> int:
    return ticks // gcd(ticks, *(edge - start for edge in edges))


def _is_dotted(ticks: int) -> bool:
    return ticks % (3 * PLAIN) == 0
