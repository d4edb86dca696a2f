"""The written time of each onset, once the beats are known: Viterbi decoding over its places."""

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats
from transcription.grouping._viterbi import best_path
from transcription.notation.meters import (
    LONGEST_GAP,
    QUARTER,
    Meter,
    gap_scores,
    onset_odds,
    ternary_step,
)

CHOICES = np.arange(-3, 4)  # allowed places that are tried, around the one that was played
JITTER_S, JITTER_SHARE = 0.03, 0.02  # an onset's standard deviation: fixed, and of a quarter
CARRIED_SHARE = 0.4  # of one onset's error, which the next shares if it follows at once
TAIL = 30.0  # degrees of freedom of the Student's t distribution of timing errors
TOGETHER_SCORE, GRACE_SCORE = -1.0, -7.0  # log odds of no gap: in a chord, and within a line
LEAST_GAP_SCORE = -8.0  # to a downbeat; so no syncopation is moved, if it was played clearly
NEVER = -1e9
# 32nds are written if this share of the gaps is under four ticks, and they last this long.
QUICK_SHARE, QUICK_TICKS, LEAST_32ND_S = 0.06, 4.5, 0.06


def choose_shortest(ticks: Floats, overlaps: NDArray[np.bool_], quarter_s: float) -> int:
    """The shortest note value that the music needs: 16 or 32."""
    is_quick = (np.diff(ticks) < QUICK_TICKS) & (np.diff(ticks) > QUICK_TICKS / 2) & ~overlaps
    needed = is_quick.sum() > max(QUICK_SHARE * len(ticks), 3)
    return 32 if needed and quarter_s / 8 > LEAST_32ND_S else 16


def quantise(
    ticks: Floats, overlaps: NDArray[np.bool_], meter: Meter, shortest: int, quarter_s: float
) -> NDArray[np.int64]:
    """`ticks` are as played. `overlaps` says of each gap whether a note sounds on across it."""
    allowed = np.flatnonzero(onset_odds(meter, shortest))
    bars, within = np.divmod(ticks, meter.bar)
    steps = np.searchsorted(allowed, within)[:, None] + CHOICES
    options = (bars.astype(int)[:, None] + steps // len(allowed)) * meter.bar
    options += allowed[steps % len(allowed)]
    errors = (
        (ticks[:, None] - options) * quarter_s / QUARTER / (JITTER_S + JITTER_SHARE * quarter_s)
    )
    table = gap_scores(meter, shortest)
    reached = (np.arange(meter.bar)[:, None] + np.arange(LONGEST_GAP + 1)) % meter.bar
    least = LEAST_GAP_SCORE + 2 * np.log(onset_odds(meter, shortest).clip(0.01))[reached]
    table = np.where(np.isfinite(table), np.maximum(table, least), 5 * LEAST_GAP_SCORE)

    first = _timing(errors[0]) + 2 * np.log(onset_odds(meter, shortest)[options[0] % meter.bar])
    gaps = options[1:, None] - options[:-1, :, None]
    folded = gaps - meter.bar * np.ceil((gaps - LONGEST_GAP).clip(0) / meter.bar).astype(int)
    together = np.where(overlaps, TOGETHER_SCORE, GRACE_SCORE)[:, None, None]
    scores = np.where(gaps, table[options[:-1, :, None] % meter.bar, folded.clip(0)], together)
    scores[gaps < 0] = NEVER
    carried = CARRIED_SHARE * (np.diff(ticks) < QUARTER * 0.6)[:, None, None]
    scores += _timing(errors[1:, None] - carried * errors[:-1, :, None])
    return unmix(options[np.arange(len(ticks)), best_path(first, scores)], shortest)


def unmix(starts: NDArray[np.int64], shortest: int) -> NDArray[np.int64]:
    """A quarter that has a triplet can have no other division."""
    step, quarters = ternary_step(shortest), starts // QUARTER
    is_ternary = np.isin(quarters, quarters[starts % (QUARTER // 8) > 0])
    return np.where(is_ternary, (starts + step // 2) // step * step, starts)


def _timing(errors: Floats) -> Floats:
    return -(TAIL + 1) / 2 * np.log1p(errors**2 / TAIL)
