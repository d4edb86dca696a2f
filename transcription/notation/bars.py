"""Where the bar lines and the beats lie in written time."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from transcription.notation.meters import Meter


@dataclass(frozen=True)
class Bars:
    """Each meter holds from its tick on. The first is at 0, and also holds before that."""

    ticks: tuple[int, ...]
    meters: tuple[Meter, ...]

    @classmethod
    def of(cls, meters: Meter | Mapping[int, Meter]) -> "Bars":
        """The ticks are whole 32nds. A bar that the next meter cuts short gets one of its own."""
        given = {0: meters} if isinstance(meters, Meter) else dict(meters)
        for (start, meter), (stop, _) in pairwise(sorted(given.items())):
            if short := (stop - start) % meter.bar:
                given[stop - short] = meter.lasting(short)
        ordered = sorted(given.items())
        kept = [ordered[0], *(now for before, now in pairwise(ordered) if before[1] != now[1])]
        return cls(*zip(*kept, strict=True))

    @property
    def changes(self) -> dict[int, Meter]:
        """The meters after the first, by their ticks."""
        return dict(zip(self.ticks[1:], self.meters[1:], strict=True))

    def bar_at(self, tick: float) -> tuple[int, Meter]:
        """The start and the meter of the bar that has this tick."""
        section = max(bisect_right(self.ticks, tick) - 1, 0)
        first, meter = self.ticks[section], self.meters[section]
        return first + int((tick - first) // meter.bar) * meter.bar, meter

    def group_at(self, tick: float) -> tuple[int, int]:
        """The start and the length of the group that has this tick; see `Meter.groups`."""
        start, meter = self.bar_at(tick)
        place, length = meter.group_at(tick - start)
        return start + place, length

    def nearest_line(self, tick: float) -> int:
        start, meter = self.bar_at(tick)
        return start + meter.bar * (tick - start > meter.bar / 2)

    def nearest_beat(self, tick: float) -> tuple[int, int]:
        """Its tick, and its number in the bar."""
        start, meter = self.bar_at(tick)
        passed = round((tick - start) / meter.beat)
        return start + passed * meter.beat, passed % meter.beats + 1

    def between(self, first: int, end: int) -> Iterator[tuple[int, Meter]]:
        """The start and the meter of each bar that has a tick from `first` to before `end`."""
        while first < end:
            yield (bar := self.bar_at(first))
            first = bar[0] + bar[1].bar

    def count(self, first: int, end: int) -> int:
        """How many bars `between` gives."""
        edges = np.clip([first, *self.ticks[1:], end], self.bar_at(first)[0], end)
        edges[0] = self.bar_at(first)[0]
        return int(np.ceil(np.diff(edges) / [meter.bar for meter in self.meters]).sum())

    def beats(self, last: float) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The tick of each beat from 0 to `last`, and its number in its bar."""
        stops = np.minimum([*self.ticks[1:], np.inf], last + 1).astype(int)
        ticks = [
            np.arange(start, stop, meter.beat)
            for start, stop, meter in zip(self.ticks, stops, self.meters, strict=True)
        ]
        numbers = [np.arange(len(t)) % m.beats + 1 for t, m in zip(ticks, self.meters, strict=True)]
        return np.concatenate(ticks), np.concatenate(numbers)

    def from_line(self, line: int) -> "Bars":
        """The same bars, counted from the bar line at that tick."""
        later = {tick - line: meter for tick, meter in self.changes.items() if tick > line}
        return Bars.of({0: self.bar_at(line)[1]} | later)
