"""Meters. Written time is in ticks, QUARTER to a quarter note, from the start of the first bar."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from cochlea.support.errors import ParameterError

QUARTER = 3360  # divides into 128th notes, and into tuplets of 3, 5 and 7
WHOLE = 4 * QUARTER
EIGHTH, SIXTEENTH = QUARTER // 2, QUARTER // 4
TEMPO_RANGE = 20, 400  # quarter notes a minute
SHORTEST_VALUES = (4, 8, 16, 32)
UNITS, MOST_UNITS = (1, 2, 4, 8, 16, 32), 64  # the lower number of a meter, and the upper


@dataclass(frozen=True)
class Meter:
    count: int
    unit: int
    beaming: tuple[int, ...] = field(default=(), compare=False)  # the units of each group, if known

    @classmethod
    def named(cls, name: object) -> "Meter":
        match = re.fullmatch(r"(\d\d?)/(\d\d?)", name.strip()) if isinstance(name, str) else None
        if match is None or not 0 < int(match[1]) <= MOST_UNITS or int(match[2]) not in UNITS:
            raise ParameterError(
                f"meter must be like 3/4 or 6/8, from 1 to {MOST_UNITS} over 1, 2, 4, 8, 16 or 32, "
                f"not {name!r:.40}"
            )
        return cls(int(match[1]), int(match[2]))

    def lasting(self, ticks: int) -> "Meter":
        """The meter of a bar of that many ticks, in this unit or else a shorter one."""
        unit = next(each for each in UNITS if each >= self.unit and ticks % (WHOLE // each) == 0)
        return Meter(ticks * unit // WHOLE, unit)

    @property
    def bar(self) -> int:
        """The length of a bar in ticks."""
        return self.count * WHOLE // self.unit

    @property
    def is_compound(self) -> bool:
        """Whether a beat is three of the unit, as in 6/8."""
        return self.count > 3 and self.count % 3 == 0

    @property
    def beats(self) -> int:
        """How many beats a bar has."""
        return self.count // 3 if self.is_compound else self.count

    @property
    def beat(self) -> int:
        """The length of a beat in ticks."""
        return self.bar // self.beats

    @cached_property
    def groups(self) -> tuple[tuple[int, int], ...]:
        """The start and the length, in ticks, of each part of a bar that is beamed together.

        They are quarters, or dotted as in 6/8, or uneven as the 2 + 2 + 3 of 7/8.
        """
        count, unit = self.count, self.unit
        while unit > 4 and count % 2 == 0 and count % 3:
            count, unit = count // 2, unit // 2
        if self.beaming:
            lengths = [each * WHOLE // self.unit for each in self.beaming]
        elif unit <= 4:
            lengths = [QUARTER] * (self.bar // QUARTER)
        else:
            uneven = [2] * (count // 2 - 1) + [min(count, 3)]
            lengths = [n * WHOLE // unit for n in (uneven if count % 3 else [3] * (count // 3))]
        return tuple(zip(accumulate(lengths, initial=0), lengths, strict=False))

    def group_at(self, place: float) -> tuple[int, int]:
        """The one of the `groups` that has this tick of the bar."""
        return self.groups[bisect_right(self.groups, (place, self.bar + 1)) - 1]

    @property
    def group(self) -> int:
        """The ticks of the first of the `groups`."""
        return self.groups[0][1]

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"


COMMON_METERS = (Meter(4, 4), Meter(2, 4), Meter(3, 4), Meter(6, 8))  # their rhythms are counted
FOUND_METERS = (*COMMON_METERS, *map(Meter.named, ("2/2", "3/2", "3/8", "9/8", "12/8", "6/4")))
