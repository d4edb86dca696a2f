"""Meters, and how likely each gap from one onset to the next is in them.

Written time is in ticks, QUARTER to a quarter note, from the start of the first bar.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import Floats
from transcription.notation.priors import priors

QUARTER = 24  # divides into 32nds and into triplets
WHOLE = 4 * QUARTER
TRIPLET = QUARTER // 3
LONGEST_GAP = 2 * WHOLE  # longer gaps are as likely as those a bar shorter
TEMPO_RANGE = 20, 400  # quarter notes a minute
SHORTEST_VALUES = (4, 8, 16, 32)
# The odds of an onset at each metrical level. This rule covers meters that were not counted in folk
# tunes, and what those tunes lack, such as triplets.
LEVEL_ODDS = {
    "bar": 1.0,
    "beat": 0.8,
    "eighth": 0.5,
    "sixteenth": 0.2,
    "triplet": 0.12,
    "32nd": 0.06,
    "sextuplet": 0.04,
}
SYNCOPATION_ODDS = 0.25  # factor for a gap that passes over a stronger place than its ends
TRIPLET_ODDS = 20.0  # factor for a further note of a triplet
RULE_SHARE = 0.1  # the rule's least weight beside the counts
RULE_COUNT = 5.0  # the rule counts as this many gaps, which matters where few were counted


@dataclass(frozen=True)
class Meter:
    count: int
    unit: int

    @classmethod
    def named(cls, name: str) -> "Meter":
        match = (
            re.fullmatch(r"([1-9]|1[0-2])/([248])", name.strip()) if isinstance(name, str) else None
        )
        if match is None:
            raise ParameterError(
                f"meter must be like 3/4 or 6/8, from 1 to 12 over 2, 4 or 8, not {name!r}"
            )
        return cls(int(match[1]), int(match[2]))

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

    @property
    def group(self) -> int:
        """The ticks that are beamed together: a dotted quarter in 3/8 or 6/8, else a quarter."""
        return 3 * QUARTER // 2 if self.unit == 8 and self.count % 3 == 0 else QUARTER

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"


COMMON_METERS = (Meter(4, 4), Meter(2, 4), Meter(3, 4), Meter(6, 8))  # their rhythms are counted
FOUND_METERS = (*COMMON_METERS, *map(Meter.named, ("2/2", "3/2", "3/8", "9/8", "12/8", "6/4")))


def ternary_step(shortest: int) -> int:
    """The ticks of the shortest triplet."""
    return TRIPLET // 2 if shortest >= 32 else TRIPLET


@cache
def onset_odds(meter: Meter, shortest: int) -> Floats:
    """For each tick of a bar, how readily a note starts there; 0 where none may."""
    ticks, odds = np.arange(meter.bar), np.zeros(meter.bar)
    if meter.unit < 8 and shortest >= 16:
        odds[ticks % ternary_step(shortest) == 0] = LEVEL_ODDS["sextuplet"]
        odds[ticks % TRIPLET == 0] = LEVEL_ODDS["triplet"]
    for level, value in (("32nd", 32), ("sixteenth", 16), ("eighth", 8)):
        if value <= max(shortest, meter.unit):
            odds[ticks % (WHOLE // value) == 0] = LEVEL_ODDS[level]
    odds[ticks % meter.group == 0] = LEVEL_ODDS["beat"]
    odds[0] = LEVEL_ODDS["bar"]
    return odds


@cache
def gap_scores(meter: Meter, shortest: int) -> Floats:
    """The log probability of each gap from 0 to LONGEST_GAP ticks, from each tick of a bar."""
    start, gap = np.ogrid[: meter.bar, : LONGEST_GAP + 1]
    reached = onset_odds(meter, shortest)[(start + gap) % meter.bar]
    passed = np.maximum.accumulate(reached, axis=1)
    rule = reached / (1 + (gap / QUARTER) ** 3) * np.where(passed > reached, SYNCOPATION_ODDS, 1)
    rule *= np.where(passed > np.maximum(reached, reached[:, :1]), SYNCOPATION_ODDS, 1)
    # A beat is divided in two or in three, never both, and a triplet is likely to be completed.
    ternary, binary = (start + gap) % (QUARTER // 8) > 0, (start + gap) % ternary_step(shortest) > 0
    one_beat = start % QUARTER + gap < QUARTER
    mixed = (ternary & binary[:, :1]) | (binary & ternary[:, :1])
    rule *= ~(one_beat & mixed) * np.where(one_beat & ternary & ternary[:, :1], TRIPLET_ODDS, 1)
    rule[:, 0] = 0
    rule /= rule.sum(axis=1, keepdims=True) + 1e-12
    counts = priors().get(f"steps {meter}", 0 * rule) * (rule > 0)
    counted = (counts + RULE_COUNT * rule) / (counts.sum(axis=1, keepdims=True) + RULE_COUNT)
    with np.errstate(divide="ignore"):
        return np.log((1 - RULE_SHARE) * counted + RULE_SHARE * rule)
