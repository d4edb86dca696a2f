"""The written time of each onset, once the beats are known: Viterbi decoding over its places."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats
from transcription.grouping._viterbi import best_path
from transcription.notation.bars import Bars
from transcription.notation.gaps import (
    LONGEST_GAP,
    STEP,
    STEPS,
    gap_scores,
    onset_odds,
    ternary_step,
)
from transcription.notation.meters import Meter

CHOICES = np.arange(-3, 4)  # allowed places that are tried, around the one that was played
JITTER_S, JITTER_SHARE = 0.03, 0.02  # an onset's standard deviation: fixed, and of a quarter
SUNG_JITTER_S = 0.04  # a singer is freer against a band than against a beat of their own
CARRIED_SHARE = 0.4  # of one onset's error, which the next shares if it follows at once
TAIL = 30.0  # degrees of freedom of the Student's t distribution of timing errors
TOGETHER_SCORE, GRACE_SCORE = -1.0, -7.0  # log odds of no gap: in a chord, and within a line
LEAST_GAP_SCORE = -8.0  # to a downbeat; so no syncopation is moved, if it was played clearly
NEVER = -1e9
EARLY_STEPS = 3  # an onset this near to a change of meter is read in the new one
# 32nds are written if this share of the gaps is under four steps, and they last this long.
QUICK_SHARE, QUICK_STEPS, LEAST_32ND_S = 0.06, 4.5, 0.06


def choose_shortest(ticks: Floats, overlaps: NDArray[np.bool_], quarter_s: float) -> int:
    """The shortest note value that the music needs: 16 or 32."""
    gaps = np.diff(ticks) / STEP
    is_quick = (gaps < QUICK_STEPS) & (gaps > QUICK_STEPS / 2) & ~overlaps
    needed = is_quick.sum() > max(QUICK_SHARE * len(ticks), 3)
    return 32 if needed and quarter_s / 8 > LEAST_32ND_S else 16


def quantise(
    ticks: Floats,
    overlaps: NDArray[np.bool_],
    bars: Bars,
    shortest: int,
    quarter_s: float,
    is_song: bool = False,
) -> NDArray[np.int64]:
    """`ticks` are as played. `overlaps` says of each gap whether a note sounds on across it."""
    edges = [
        0,
        *np.searchsorted(ticks, np.subtract(bars.ticks[1:], EARLY_STEPS * STEP)),
        len(ticks),
    ]
    starts = np.zeros(len(ticks), np.int64)
    for (first, stop), line, meter in zip(pairwise(edges), bars.ticks, bars.meters, strict=True):
        if first < stop:
            played, held = (ticks[first:stop] - line) / STEP, overlaps[first : stop - 1]
            starts[first:stop] = line + STEP * _in_one_meter(
                played, held, meter, shortest, quarter_s, is_song
            )
    return np.maximum.accumulate(starts)


def _in_one_meter(
    played: Floats,
    overlaps: NDArray[np.bool_],
    meter: Meter,
    shortest: int,
    quarter_s: float,
    is_song: bool,
) -> NDArray[np.int64]:
    """In steps from a bar line."""
    odds, jitter_s = onset_odds(meter, shortest, is_song), SUNG_JITTER_S if is_song else JITTER_S
    bar, allowed = meter.bar // STEP, np.flatnonzero(odds)
    bars, within = np.divmod(played, bar)
    steps = np.searchsorted(allowed, within)[:, None] + CHOICES
    options = (bars.astype(int)[:, None] + steps // len(allowed)) * bar
    options += allowed[steps % len(allowed)]
    errors = (played[:, None] - options) * quarter_s / STEPS / (jitter_s + JITTER_SHARE * quarter_s)
    table = gap_scores(meter, shortest, is_song)
    reached = (np.arange(bar)[:, None] + np.arange(LONGEST_GAP + 1)) % bar
    least = LEAST_GAP_SCORE + 2 * np.log(odds.clip(0.01))[reached]
    table = np.where(np.isfinite(table), np.maximum(table, least), 5 * LEAST_GAP_SCORE)

    first = _timing(errors[0]) + 2 * np.log(odds[options[0] % bar])
    gaps = options[1:, None] - options[:-1, :, None]
    folded = gaps - bar * np.ceil((gaps - LONGEST_GAP).clip(0) / bar).astype(int)
    together = np.where(overlaps, TOGETHER_SCORE, GRACE_SCORE)[:, None, None]
    scores = np.where(gaps, table[options[:-1, :, None] % bar, folded.clip(0)], together)
    scores[gaps < 0] = NEVER
    carried = CARRIED_SHARE * (np.diff(played) < STEPS * 0.6)[:, None, None]
    scores += _timing(errors[1:, None] - carried * errors[:-1, :, None])
    return _unmix(options[np.arange(len(played)), best_path(first, scores)], shortest)


def _unmix(starts: NDArray[np.int64], shortest: int) -> NDArray[np.int64]:
    """A quarter that has a triplet gets no other division here; see divisions.py."""
    step, quarters = ternary_step(shortest), starts // STEPS
    is_ternary = np.isin(quarters, quarters[starts % (STEPS // 8) > 0])
    return np.where(is_ternary, (starts + step // 2) // step * step, starts)


def _timing(errors: Floats) -> Floats:
    return -(TAIL + 1) / 2 * np.log1p(errors**2 / TAIL)
