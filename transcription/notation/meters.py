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
SHORTEST_VALUES = (4, 8, 16, 32)
# The odds of an onset at each metrical level. This rule covers meters that were not counted in folk
# tunes, and what those tunes lack, such as triplets.
LEVEL_ODDS = {
    "bar": 1.0,
    "beat": 0.8,
    "eighth": 0.5,
    "sixteenth": 0.2,
    "triplet": 0.12,
    "32nd": 0.03,
}
SYNCOPATION_ODDS = 0.25  # factor for a gap that passes over a stronger place than its ends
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
    def beat(self) -> int:
        """The beat in ticks: a dotted quarter in 3/8, 6/8 and the like, otherwise a quarter."""
        return 3 * QUARTER // 2 if self.unit == 8 and self.count % 3 == 0 else QUARTER

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"


COMMON_METERS = (Meter(4, 4), Meter(2, 4), Meter(3, 4), Meter(6, 8))


@cache
def onset_odds(meter: Meter, shortest: int) -> Floats:
    """For each tick of a bar, how readily a note starts there; 0 where none may."""
    ticks, odds = np.arange(meter.bar), np.zeros(meter.bar)
    if meter.unit < 8 and shortest >= 16:
        odds[ticks % TRIPLET == 0] = LEVEL_ODDS["triplet"]
    for level, value in (("32nd", 32), ("sixteenth", 16), ("eighth", 8)):
        if value <= max(shortest, meter.unit):
            odds[ticks % (WHOLE // value) == 0] = LEVEL_ODDS[level]
    odds[ticks % meter.beat == 0] = LEVEL_ODDS["beat"]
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
    ternary = (start + gap) % (QUARTER // 8) > 0
    one_beat = (start % QUARTER > 0) & (start % QUARTER + gap < QUARTER)
    rule *= ~(one_beat & (ternary != ternary[:, :1])) * np.where(one_beat & ternary, 50, 1)
    rule[:, 0] = 0
    rule /= rule.sum(axis=1, keepdims=True) + 1e-12
    counts = priors().get(f"steps {meter}", 0 * rule) * (rule > 0)
    counted = (counts + RULE_COUNT * rule) / (counts.sum(axis=1, keepdims=True) + RULE_COUNT)
    with np.errstate(divide="ignore"):
        return np.log((1 - RULE_SHARE) * counted + RULE_SHARE * rule)
