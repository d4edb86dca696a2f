"""The meter and the beats of a performance, from the network's odds."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats
from transcription.notation.beats._tracking import best_beats
from transcription.notation.beats.cues import code
from transcription.notation.beats.network import (
    EARLY_PHASES,
    PERIODS_S,
    PHASES,
    PLACES,
    WAVERINGS,
    BeatOdds,
    beat_odds,
    read_cues,
)
from transcription.notation.beats.onsets import Onsets
from transcription.notation.meters import FOUND_METERS, QUARTER, TEMPO_RANGE, Meter
from transcription.notation.timeline import Timeline

SHORTEST_FRAME_S = 0.01  # otherwise a frame is one of the beat's PHASES
PERIOD_RANGE, GIVEN_PERIOD_RANGE = 1.7, 1.35  # factor each way about the usual period
DECIDING_ONSETS = 1500  # some minutes, from which the meter and the usual tempo are taken
LONGEST_GAP_S = 10.0  # a longer silence is shortened to this, and then filled with bars
PHASE_WEIGHT, PLACE_WEIGHT, PERIOD_WEIGHT = 1.0, 0.5, 0.2
FULL_WEIGHT_S = 0.25  # onsets that are closer than this say much the same, and count for less
LEAST_ODDS = 0.1  # times the even chance: the network may be wrong about any one onset
STIFFNESS = 0.7  # the cost of a change of tempo that is as large as the usual one
LEAP_COST, HOLD_COST = 9.0, 7.0
START_SCORE = 3.0  # for a first note on a beat, and again on a downbeat: a pickup needs evidence
TWO_FOUR_ODDS = 1.5  # the generated music is mostly in 4/4, so the network underrates 2/4
HELD_SHARE = 0.9  # of a beat that waits, this much passes at the usual tempo
CERTAIN = 1e4  # score of what the user has said


@dataclass(frozen=True)
class Beats:
    meter: Meter
    timeline: Timeline  # from a bar line at tick 0
    holds: Floats  # the ticks of the beats that were waited for


def track_beats(
    onsets: Onsets, meter: Meter | None, tempo: float | None, pickup: int | None
) -> Beats:
    """`tempo` is in quarters a minute, and `pickup` the ticks from the first note to a bar line."""
    cues = read_cues(onsets)
    gaps = np.diff(onsets.times, append=np.inf)
    weights = np.sqrt(np.minimum(gaps / FULL_WEIGHT_S, 1))
    opening = cues[:DECIDING_ONSETS], weights[:DECIDING_ONSETS]
    meter = meter or _likeliest_meter(*opening, tempo, pickup)
    known, (slowest, fastest) = _twin(meter), (_beat_s(meter, each) for each in TEMPO_RANGE)
    period_s = _beat_s(meter, tempo) if tempo else _usual_period(beat_odds(opening[0], known), opening[1])
    period_s = min(max(period_s, fastest), slowest)
    odds = beat_odds(cues, known, period_s)
    phases = PHASE_WEIGHT * _doubted(odds.phase) * weights[:, None]
    places = PLACE_WEIGHT * _doubted(_place_odds(odds, meter)) * weights[:, None]
    first = onsets.owners[0]
    if pickup is None:
        phases[first, [-1, 0, 1]] += START_SCORE
        places[first, 0] += START_SCORE
    else:
        place, phase = divmod(round(-pickup % meter.bar / meter.beat * PHASES), PHASES)
        apart = np.abs(np.arange(PHASES) - phase)
        phases[first] = -CERTAIN * (np.minimum(apart, PHASES - apart) - 1).clip(0, 1)
        places[first] = -CERTAIN
        places[first, (place + (phase >= PHASES - EARLY_PHASES)) % meter.beats] = 0
    reach = GIVEN_PERIOD_RANGE if tempo else PERIOD_RANGE
    return _follow(onsets.times, odds, phases, places, meter, period_s, reach)


def _beat_s(meter: Meter, tempo: float) -> float:
    return 60 / tempo * meter.beat / QUARTER


def _twin(meter: Meter) -> Meter | None:
    """The meter itself if the network knows it, or else one with the same beats."""
    alike = (
        m for m in FOUND_METERS if (m.beats, m.is_compound) == (meter.beats, meter.is_compound)
    )
    return meter if meter in FOUND_METERS else next(alike, None)


def _likeliest_meter(
    cues: Floats, weights: Floats, tempo: float | None, pickup: int | None
) -> Meter:
    def shares(odds: BeatOdds) -> dict[Meter, float]:
        places = weights @ np.exp(odds.place) / weights.sum()
        return {m: places[PLACES.index((m, 0)) :][: m.beats].sum() for m in FOUND_METERS}

    untold = beat_odds(cues)
    if tempo is None:
        scores = shares(beat_odds(cues, None, _usual_period(untold, weights)))
    else:
        # A tempo is given in quarters, so it favours the meters that are counted in them.
        scores, beats = shares(untold), {meter.beat for meter in FOUND_METERS}
        told = {b: shares(beat_odds(cues, None, 60 / tempo * b / QUARTER)) for b in beats}
        scores = {m: told[m.beat][m] * (1 if m.beat == QUARTER else np.sqrt(scores[m])) for m in scores}
    scores[Meter(2, 4)] *= TWO_FOUR_ODDS
    fitting = [each for each in scores if each.bar > (pickup or 0)] or list(scores)
    return max(fitting, key=lambda each: scores[each])


def _usual_period(odds: BeatOdds, weights: Floats) -> float:
    shares = weights @ np.exp(odds.period)
    peak = np.convolve(shares, [1, 2, 3, 4, 3, 2, 1], "same").argmax()
    near = slice(max(peak - 4, 0), peak + 5)
    return float(np.exp(np.average(np.log(PERIODS_S[near]), weights=shares[near])))


def _place_odds(odds: BeatOdds, meter: Meter) -> Floats:
    """For a meter that the network does not know, only its downbeats are asked for."""
    if (known := _twin(meter)) is not None:
        own = odds.place[:, PLACES.index((known, 0)) :][:, : meter.beats]
        return own - np.logaddexp.reduce(own, axis=1, keepdims=True)
    first = np.exp(odds.place[:, [beat == 0 for _, beat in PLACES]]).sum(axis=1).clip(0.01, 0.99)
    return np.log(np.column_stack([first, *[(1 - first) / 2] * (meter.beats - 1)]))


def _doubted(odds: Floats) -> Floats:
    return np.logaddexp(odds, np.log(LEAST_ODDS / odds.shape[1]))


def _follow(
    times: Floats,
    odds: BeatOdds,
    phases: Floats,
    places: Floats,
    meter: Meter,
    period_s: float,
    reach: float,
) -> Beats:
    frame_s = max(period_s / PHASES, SHORTEST_FRAME_S)
    lengths = np.arange(int(period_s / reach / frame_s), int(period_s * reach / frame_s) + 2)
    skipped = np.cumsum(np.append(0, (np.diff(times) - LONGEST_GAP_S).clip(0)))
    start = times[0] - (lengths[-1] + 1) * frame_s
    by_length = code(np.log(lengths * frame_s), np.log(PERIODS_S)).T
    periods = _doubted(odds.period) @ by_length
    periods -= periods.max(axis=1, keepdims=True)
    _, rows = best_beats(
        (times - skipped - start) / frame_s,
        phases.astype(np.float32),
        places.astype(np.float32),
        (PERIOD_WEIGHT * periods).astype(np.float32),
        (STIFFNESS / np.exp(np.exp(odds.wavering) @ np.log(WAVERINGS))).astype(np.float32),
        lengths[0],
        EARLY_PHASES,
        LEAP_COST,
        HOLD_COST,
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
    return Beats(meter, timeline, ticks[is_awaited])
