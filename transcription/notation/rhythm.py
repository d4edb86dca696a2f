"""Tempo, meter and written onsets together, by a beam search over the onsets.

Each hypothesis has a meter, a place in the bar, and a Kalman filter of the clock: when its last
onset was due, and how long a quarter lasts. So a late note does not shift the next, and rubato
is followed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import LONGEST_GAP, QUARTER, Meter, gap_scores, onset_odds
from transcription.notation.priors import priors

BEAM, BEAM_DEPTH = 300, 14.0  # hypotheses kept, and the log odds by which one may trail the best
CHOICES = np.arange(-4, 5)  # allowed places that are tried, around the one that the clock expects
USUAL_QUARTER_S, QUARTER_SPREAD = 0.55, 0.35  # log-normal prior of a quarter's length
PACE_WEIGHT = 0.25  # that prior counts again at every onset, as the gaps' scores accumulate too
TRIED_QUARTERS_S = np.geomspace(0.28, 1.15, 9)
FIRST_SPREAD, GIVEN_SPREAD = 0.09, 0.03  # relative doubt of the first tempo: if guessed, if given
JITTER_S = 0.033  # standard deviation of an onset about the clock
# The clock's phase and period wander at random. These are their standard deviations after one
# quarter note, as shares of a quarter.
SLIP, RUBATO = 0.025, 0.015
TAIL = 6.0  # degrees of freedom of the Student's t distribution of timing errors
SUCCESSION_WEIGHT = 0.5  # weight of what a gap predicts of the next, beside the place in the bar
TOGETHER_SCORE, GRACE_SCORE = -0.5, -8.0  # log odds of no gap: between voices, within a voice
FIRST_FERMATA_SCORE, FERMATA_SCORE = -8.0, -2.0  # log odds; after one fermata, more are likely
FERMATA_STRETCH = 1.3  # a fermata lasts at least this many times its written value
FERMATA_GAPS = np.array([1, 1.5, 2, 3]) * QUARTER
BREAK_RATIO, BREAK_S = 2.4, 1.0  # a gap this many times the usual, and this long, ends a phrase
PHRASE_WEIGHT = 1.0
NEVER = -1e9


@dataclass(frozen=True)
class Rhythm:
    meter: Meter
    ticks: np.ndarray  # the written time of each onset
    fermatas: np.ndarray  # whether each onset's note is held beyond its value
    quarter_s: float  # the mean length of a quarter note


@dataclass(frozen=True)
class _Beam:
    """The hypotheses of the search. Each array has one entry per hypothesis."""

    meter: np.ndarray
    tick: np.ndarray
    gap: np.ndarray
    phrase_tick: np.ndarray
    has_held: np.ndarray
    due_s: Floats
    quarter_s: Floats
    covariance: Floats  # (hypotheses, 3): var(due_s), cov(due_s, quarter_s), var(quarter_s)
    score: Floats

    def select(self, chosen: np.ndarray) -> "_Beam":
        return _Beam(*(getattr(self, field.name)[chosen] for field in fields(self)))


class _MeterTables:
    """The tables of all meters, joined into single arrays so that one beam can mix meters."""

    def __init__(self, meters: Sequence[Meter], shortest: int) -> None:
        self.bars = np.array([meter.bar for meter in meters])
        self.rows = np.cumsum(self.bars) - self.bars
        self.gaps = np.vstack([gap_scores(meter, shortest) for meter in meters]).clip(NEVER)
        self.odds = np.hstack([onset_odds(meter, shortest) for meter in meters])
        allowed = [np.flatnonzero(onset_odds(meter, shortest)) for meter in meters]
        self.counts = np.array([len(each) for each in allowed])
        self.firsts, self.allowed = np.cumsum(self.counts) - self.counts, np.hstack(allowed)

    def near(self, meter: np.ndarray, tick: Floats) -> np.ndarray:
        """For each tick, the ticks around it at which a note may start."""
        count, bar = self.counts[meter, None], self.bars[meter, None]
        bars, place = np.divmod(np.rint(tick[:, None] / bar * count).astype(int) + CHOICES, count)
        return bars * bar + self.allowed[self.firsts[meter, None] + place]

    def scores(self, beam: _Beam, gaps: np.ndarray) -> Floats:
        bar = self.bars[beam.meter, None]
        folded = gaps - bar * np.ceil((gaps - LONGEST_GAP).clip(0) / bar).astype(int)
        row = self.rows[beam.meter, None] + beam.tick[:, None] % bar
        successions = priors()["successions"]
        last, following = (each.clip(0, len(successions) - 1) for each in (beam.gap, gaps))
        scores = self.gaps[row, folded.clip(0)]
        return np.where(
            gaps > 0, scores + SUCCESSION_WEIGHT * successions[last[:, None], following], NEVER
        )


def find_rhythm(
    onsets: Floats,
    voices: Sequence[set[int]],
    meters: Sequence[Meter],
    shortest: int,
    tempo: float | None,
) -> Rhythm:
    """The likeliest meter, tempo and written time of each onset.

    `onsets` are in seconds and ascending. `voices` has the voices that start a note at each.
    """
    tables = _MeterTables(meters, shortest)
    beam = _first_beam(tables, meters, onsets[0], tempo)
    gaps_s = np.diff(onsets)
    history = [(np.arange(len(beam.tick)), beam.tick, np.zeros(len(beam.tick), bool))]
    for index, gap_s in enumerate(gaps_s):
        usual = np.median(gaps_s[max(index - 8, 0) : index + 8])
        beam, parents, held = _advance_beam(
            tables,
            beam,
            onsets[index + 1],
            no_gap_score=GRACE_SCORE if voices[index] & voices[index + 1] else TOGETHER_SCORE,
            ends_phrase=gap_s > max(BREAK_RATIO * usual, BREAK_S),
        )
        history.append((parents.astype(np.int16), beam.tick.astype(np.int32), held))

    place = int(beam.score.argmax())
    meter, quarter_s, path = meters[beam.meter[place]], beam.quarter_s[place], []
    for parents, ticks, held in reversed(history):
        path.append((ticks[place], held[place]))
        place = parents[place]
    ticks, held = np.array(path[::-1], int).T
    gaps = np.diff(ticks) * (held[1:] == 0)
    if gaps.any():
        quarter_s = QUARTER * gaps_s[held[1:] == 0].sum() / gaps.sum()
    return Rhythm(meter, ticks, np.roll(held, -1) > 0, float(quarter_s))


def _first_beam(
    tables: _MeterTables, meters: Sequence[Meter], onset: float, tempo: float | None
) -> _Beam:
    quarters = TRIED_QUARTERS_S if tempo is None else np.array([60 / tempo])
    rows = []
    for number, meter in enumerate(meters):
        odds = tables.odds[tables.rows[number] :][: meter.bar] ** 3
        starts = priors().get(f"starts {meter}", 0) * (odds > 0) + odds
        for tick in np.flatnonzero(odds):
            rows += [(number, tick, quarter, np.log(starts[tick])) for quarter in quarters]
    meter, tick, quarter, score = np.array(rows).T
    spread = quarter * (FIRST_SPREAD if tempo is None else GIVEN_SPREAD)
    return _Beam(
        meter.astype(int),
        tick.astype(int),
        np.zeros(len(tick), int),
        tick.astype(int),
        np.zeros(len(tick), bool),
        np.full(len(tick), onset),
        quarter,
        np.column_stack([np.full(len(tick), JITTER_S**2), 0 * tick, spread**2]),
        score + _pace_score(quarter),
    )


def _pace_score(quarter_s: Floats) -> Floats:
    return -((np.log(quarter_s / USUAL_QUARTER_S) / QUARTER_SPREAD) ** 2) / 2


def _advance_beam(
    tables: _MeterTables, beam: _Beam, onset: float, no_gap_score: float, ends_phrase: bool
) -> tuple[_Beam, np.ndarray, np.ndarray]:
    """The beam after one more onset, each entry's parent, and whether it came by a fermata."""
    elapsed, quarter_s = (onset - beam.due_s)[:, None], beam.quarter_s[:, None]
    timed = tables.near(beam.meter, beam.tick + QUARTER * (elapsed / quarter_s)[:, 0])
    fixed = np.broadcast_to(np.append(FERMATA_GAPS, 0).astype(int), (len(timed), 5))
    gaps = np.hstack([timed - beam.tick[:, None], fixed])
    held = np.isin(np.arange(gaps.shape[1]) - len(CHOICES), range(len(FERMATA_GAPS)))
    scores = tables.scores(beam, gaps)
    scores[:, -1] = no_gap_score

    quarters = gaps.clip(0) / QUARTER
    phase, cross, period = beam.covariance.T[..., None]
    phase = phase + quarters * (2 * cross + quarters * period + (SLIP * quarter_s) ** 2)
    cross, period = cross + quarters * period, period + quarters * (RUBATO * quarter_s) ** 2
    error, variance = elapsed - quarters * quarter_s, phase + JITTER_S**2
    surprise = 1 + error**2 / variance / TAIL
    timing = -np.log(2 * np.pi * variance) / 2 - (TAIL + 1) / 2 * np.log(surprise)
    stretched = elapsed > FERMATA_STRETCH * quarters * quarter_s
    fermata = np.where(beam.has_held, FERMATA_SCORE, FIRST_FERMATA_SCORE)[:, None]
    scores += np.where(held, np.where(stretched, fermata, NEVER), timing)
    ticks = beam.tick[:, None] + gaps
    if ends_phrase:
        bars, rest = np.divmod(ticks - beam.phrase_tick[:, None], tables.bars[beam.meter, None])
        lengths = priors()["phrases"]
        scores += PHRASE_WEIGHT * lengths[np.where(rest > 0, 0, bars.clip(0, len(lengths) - 1))]
    scores += (beam.score + PACE_WEIGHT * _pace_score(beam.quarter_s))[:, None]

    ranked = np.flatnonzero(scores > scores.max() - BEAM_DEPTH)
    ranked = ranked[np.argsort(-scores.flat[ranked], kind="stable")]
    parents, columns = np.divmod(ranked, gaps.shape[1])
    chosen, before = (parents, columns), beam.select(parents)
    phase, cross, period, error = phase[chosen], cross[chosen], period[chosen], error[chosen]
    held = held[columns]
    # An outlying onset moves the clock less. A fermata resets its phase and keeps its tempo.
    trust = ~held / (phase + JITTER_S**2 * np.maximum(surprise[chosen], 1))
    covariance = np.column_stack(
        [phase - phase**2 * trust, cross - phase * cross * trust, period - cross**2 * trust]
    )
    covariance[held, :2] = JITTER_S**2, 0
    after = _Beam(
        before.meter,
        ticks[chosen],
        np.where(gaps[chosen] > 0, gaps[chosen], before.gap),
        ticks[chosen] if ends_phrase else before.phrase_tick,
        before.has_held | held,
        onset - ~held * error * (1 - phase * trust),
        before.quarter_s * (1 + cross * trust * error / before.quarter_s).clip(0.8, 1.25),
        covariance,
        scores[chosen] - scores.max(),
    )
    place = tables.rows[after.meter] + after.tick % tables.bars[after.meter]
    pace = np.rint(16 * np.log(after.quarter_s)).astype(int)
    likeness = ((place * 1000 + pace) * 1000 + after.gap) * 1000 + after.tick - after.phrase_tick
    best = np.sort(np.unique(2 * likeness + after.has_held, return_index=True)[1])[:BEAM]
    return after.select(best), parents[best], held[best]
