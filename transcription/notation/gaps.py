"""How likely each gap from one onset to the next is in a meter. The tables count in steps."""

from functools import cache

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.priors import priors

STEPS = 24  # in a quarter note: they divide it into 32nds and into triplets
STEP = QUARTER // STEPS  # ticks
TRIPLET = STEPS // 3
LONGEST_GAP = 8 * STEPS  # longer gaps are as likely as those a bar shorter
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
# A song's melody starts between the beats as readily as on them.
SUNG_ODDS = LEVEL_ODDS | {"eighth": 0.8, "sixteenth": 0.11, "triplet": 0.008, "sextuplet": 0.002}
SYNCOPATION_ODDS = 0.25  # factor for a gap that passes over a stronger place than its ends
TRIPLET_ODDS = 20.0  # factor for a further note of a triplet
RULE_SHARE = 0.1  # the rule's least weight beside the counts
RULE_COUNT = 5.0  # the rule counts as this many gaps, which matters where few were counted


def ternary_step(shortest: int) -> int:
    """The steps of the shortest triplet."""
    return TRIPLET // 2 if shortest >= 32 else TRIPLET


@cache
def onset_odds(meter: Meter, shortest: int, is_song: bool = False) -> Floats:
    """For each step of a bar, how readily a note starts there; 0 where none may."""
    bar = meter.bar // STEP
    steps, odds, levels = np.arange(bar), np.zeros(bar), SUNG_ODDS if is_song else LEVEL_ODDS
    if meter.unit < 8 and shortest >= 16:
        odds[steps % ternary_step(shortest) == 0] = levels["sextuplet"]
        odds[steps % TRIPLET == 0] = levels["triplet"]
    for level, value in (("32nd", 32), ("sixteenth", 16), ("eighth", 8)):
        if value <= max(shortest, meter.unit):
            odds[steps % (4 * STEPS // value) == 0] = levels[level]
    odds[[start // STEP for start, _ in meter.groups]] = levels["beat"]
    odds[0] = levels["bar"]
    return odds


@cache
def gap_scores(meter: Meter, shortest: int, is_song: bool = False) -> Floats:
    """The log probability of each gap from 0 to LONGEST_GAP steps, from each step of a bar."""
    bar = meter.bar // STEP
    start, gap = np.ogrid[:bar, : LONGEST_GAP + 1]
    reached = onset_odds(meter, shortest, is_song)[(start + gap) % bar]
    passed = np.maximum.accumulate(reached, axis=1) * (not is_song)
    rule = reached / (1 + (gap / STEPS) ** 3) * np.where(passed > reached, SYNCOPATION_ODDS, 1)
    rule *= np.where(passed > np.maximum(reached, reached[:, :1]), SYNCOPATION_ODDS, 1)
    # A beat is divided in two or in three, never both, and a triplet is likely to be completed.
    ternary, binary = (start + gap) % (STEPS // 8) > 0, (start + gap) % ternary_step(shortest) > 0
    one_beat = start % STEPS + gap < STEPS
    mixed = (ternary & binary[:, :1]) | (binary & ternary[:, :1])
    rule *= ~(one_beat & mixed) * np.where(one_beat & ternary & ternary[:, :1], TRIPLET_ODDS, 1)
    rule[:, 0] = 0
    rule /= rule.sum(axis=1, keepdims=True) + 1e-12
    counts = priors().get(f"steps {meter}", 0 * rule) * (rule > 0) * (not is_song)
    counted = (counts + RULE_COUNT * rule) / (counts.sum(axis=1, keepdims=True) + RULE_COUNT)
    with np.errstate(divide="ignore"):
        return np.log((1 - RULE_SHARE) * counted + RULE_SHARE * rule)
