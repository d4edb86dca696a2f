"""From the network's odds to the times of the beats, in one meter and near one tempo."""

from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import Floats, nearest
from transcription.notation.bars import Bars
from transcription.notation.beats._tracking import best_beats
from transcription.notation.beats.cues import code
from transcription.notation.beats.network import (
    EARLY_PHASES,
    PERIODS_S,
    PHASES,
    WAVERINGS,
    BeatOdds,
)
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.timeline import Grid, Timeline

SHORTEST_FRAME_S = 0.01  # otherwise a frame is one of the beat's PHASES
LONGEST_GAP_S = 10.0  # a longer silence is shortened to this, and then filled with bars
LEAST_ODDS = 0.1  # times the even chance: the network may be wrong about any one onset
PERIOD_WEIGHT = 0.2  # beside the phase's, which is 1
START_SCORE = 3.0  # for a first note on a beat
PIN_WEIGHT = 100.0  # beside an onset's, which is at most 1
HELD_SHARE = 0.9  # of a beat that waits, this much passes at the usual tempo


@dataclass(frozen=True)
class Freedom:
    """What a performer may do to the tempo, and how much the bar lines count against that."""

    stiffness: float  # the cost of a change of tempo that is as large as the usual one
    leap_cost: float  # of any change
    hold_cost: float  # of a beat that waits for the next onset
    place_weight: float
    syncopation: float  # the odds that a note lies an eighth from where the network puts it
    pull: float = 0  # the cost of each beat, for the square of its log period from the usual one
    beat_cost: float = 0  # of each beat, which only a peak in a band's pulse makes up for


FREE, STRICT = Freedom(0.7, 9, 7, 0.5, 0), Freedom(8, 100, 25, 0.1, 0.4)


@dataclass(frozen=True)
class BeatEvidence:
    """The arrays have a row for each onset."""

    times: Floats
    weights: Floats
    odds: BeatOdds
    places: Floats  # log odds of each beat of the bar
    first: int  # the onset of the first note
    meter: Meter
    period_s: float  # the usual one
    reach: float  # the factor each way by which a period may differ from that


def doubted(odds: Floats) -> Floats:
    return np.logaddexp(odds, np.log(LEAST_ODDS / odds.shape[1]))


def with_pins(evidence: BeatEvidence, times: Floats, places: np.ndarray | None) -> BeatEvidence:
    """Each pin becomes an onset that is surely on a beat, with that place in the bar if given."""
    at, beats = np.searchsorted(evidence.times, times), evidence.places.shape[1]
    rows = np.insert(np.arange(len(evidence.times)), at, nearest(evidence.times, times))
    odds = BeatOdds(*(each[rows] for each in vars(evidence.odds).values()))
    pins, own = at + np.arange(len(at)), evidence.places[rows]
    odds.phase[pins] = np.where(np.isin(range(PHASES), [PHASES - 1, 0, 1]), 0, -np.inf)
    own[pins] = 0 if places is None else np.where(np.eye(beats)[places], 0, -np.inf)
    return replace(
        evidence,
        times=np.insert(evidence.times, at, times),
        weights=np.insert(evidence.weights, at, PIN_WEIGHT),
        odds=odds,
        places=own,
        first=evidence.first + int(np.count_nonzero(at <= evidence.first)),
    )


def follow_beats(evidence: BeatEvidence, freedom: Freedom) -> Grid:
    times, odds, meter, period_s = evidence.times, evidence.odds, evidence.meter, evidence.period_s
    frame_s, weights = max(period_s / PHASES, SHORTEST_FRAME_S), evidence.weights[:, None]
    usual = period_s / frame_s
    lengths = np.arange(int(usual / evidence.reach), int(usual * evidence.reach) + 2)
    skipped = np.cumsum(np.append(0, (np.diff(times) - LONGEST_GAP_S).clip(0)))
    start = times[0] - (lengths[-1] + 1) * frame_s
    chances, parts = np.exp(doubted(odds.phase)), 3 if meter.is_compound else 2
    others = sum(np.roll(chances, n * PHASES // parts, axis=1) for n in range(1, parts))
    phases = np.log(chances + freedom.syncopation * others) * weights
    phases[evidence.first, [-1, 0, 1]] += START_SCORE
    periods = doubted(odds.period) @ code(np.log(lengths * frame_s), np.log(PERIODS_S)).T
    periods = PERIOD_WEIGHT * (periods - periods.max(axis=1, keepdims=True))
    periods -= freedom.beat_cost + freedom.pull * np.square(np.log(lengths / usual))
    wavering = np.exp(np.exp(odds.wavering) @ np.log(WAVERINGS))
    _, rows = best_beats(
        (times - skipped - start) / frame_s,
        phases.astype(np.float32),
        (freedom.place_weight * doubted(evidence.places) * weights).astype(np.float32),
        periods.astype(np.float32),
        (freedom.stiffness / wavering).astype(np.float32),
        lengths[0],
        EARLY_PHASES,
        freedom.leap_cost,
        freedom.hold_cost,
    )
    frames, numbers = rows[:, 0].astype(float), rows[0, 1] + np.arange(len(rows), dtype=float)
    waiting = np.flatnonzero(np.diff(frames) > rows[:-1, 2])
    frames = np.insert(frames, waiting + 1, frames[waiting] + HELD_SHARE * rows[waiting, 2])
    is_awaited = np.insert(np.isin(range(len(rows)), waiting + 1), waiting + 1, False)
    numbers = np.insert(numbers, waiting + 1, numbers[waiting] + HELD_SHARE)

    seconds = start + frames * frame_s
    middles = (times - skipped)[:-1] + np.minimum(np.diff(times), LONGEST_GAP_S) / 2
    restored = skipped[np.searchsorted(middles, seconds)]
    numbers += meter.beats * np.rint(restored / (period_s * meter.beats))
    ticks = numbers * meter.beat
    timeline = Timeline(ticks, seconds + restored, period_s * QUARTER / meter.beat)
    return Grid(Bars.of(meter), timeline, tuple(np.rint(ticks[is_awaited]).astype(int).tolist()))
