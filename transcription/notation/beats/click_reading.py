"""Which lines of a click's grid are the beats, and which the bar lines."""

from collections.abc import Iterator

import numpy as np

from transcription.notation.bars import Bars
from transcription.notation.beats.click import find_click
from transcription.notation.beats.following import doubted
from transcription.notation.beats.network import PHASES
from transcription.notation.beats.tracking import (
    NEAR_BEATS,
    BeatReader,
    likely_meters,
    place_odds,
    twin,
)
from transcription.notation.meters import COMMON_METERS, QUARTER, Meter
from transcription.notation.timeline import Grid, Timeline

UNITS_IN_BEAT, PERIOD_RANGE_S, USUAL_PERIOD_S = (1, 2, 3, 4, 6, 8), (0.27, 1.1), 0.52
NEAR_PHASES = np.arange(-2, 3)
# Beside the mean log odds of the onsets' phases: the weights of their places in the bar and of the
# meter's odds, and the scores for a first note on a beat and on a bar line. Whoever plays to a
# click mostly starts with it, and the network is easily misled by syncopation.
PLACE_WEIGHT, METER_WEIGHT, ON_BEAT_SCORE, ON_LINE_SCORE = 0.4, 0.15, 1.8, 0.7
TRIPLET_COST = 0.4  # of dividing a plain beat in three
COMMON_TIME_ODDS = 0.02  # the least that 4/4 is given


def track_click(reader: BeatReader, meter: Meter | None) -> Grid | None:
    """None unless a melody keeps to a click, and too loosely for strict time."""
    is_loose_melody = reader.onsets.is_melody and reader.unit_s is None
    if not is_loose_melody or (click := find_click(reader.onsets.times)) is None:
        return None
    meters = {meter: 1.0} if meter else likely_meters(reader, None, None)
    tried = [next(iter(meters)), *[COMMON_METERS[0]] * (meter is None)]
    readings = (
        (score + METER_WEIGHT * np.log(meters.get(each, COMMON_TIME_ODDS)), each, period_s, line_s)
        for each in dict.fromkeys(tried)
        for score, period_s, line_s in _readings(reader, each, *click)
    )
    if (best := max(readings, key=lambda reading: reading[0], default=None)) is None:
        return None
    (_, meter, period_s, line_s), times = best, reader.onsets.times
    beats = np.arange((times[0] - line_s) // period_s, (times[-1] - line_s) // period_s + 2)
    timeline = Timeline(
        beats * meter.beat, line_s + beats * period_s, period_s * QUARTER / meter.beat
    )
    return Grid(Bars.of(meter), timeline)


def _readings(
    reader: BeatReader, meter: Meter, unit_s: float, first_s: float
) -> Iterator[tuple[float, float, float]]:
    """The score, the period and the time of a bar line, for each way of counting the grid."""
    weights, first = reader.opening_weights, int(reader.onsets.owners[0])
    times, rows = reader.onsets.times[: len(weights)], np.arange(len(weights))
    for units in UNITS_IN_BEAT:
        period_s = units * unit_s
        if not PERIOD_RANGE_S[0] < period_s < PERIOD_RANGE_S[1] or (
            meter.is_compound and units % 3
        ):
            continue
        odds = reader.opening(twin(meter), period_s)
        phases, places = np.exp(doubted(odds.phase)), doubted(place_odds(odds, meter))
        for line_s in first_s + unit_s * np.arange(units * meter.beats):
            beats = (times - line_s) / period_s
            near = (np.rint(beats * PHASES).astype(int)[:, None] + NEAR_PHASES) % PHASES
            own = np.floor(beats + NEAR_BEATS).astype(int) % meter.beats
            fits = np.log(phases[rows[:, None], near].sum(axis=1))
            fits += PLACE_WEIGHT * (places[rows, own] + np.log(meter.beats))
            score = np.average(fits, weights=weights) - np.log(period_s / USUAL_PERIOD_S) ** 2
            score -= TRIPLET_COST * (units % 3 == 0 and not meter.is_compound)
            opening = (reader.onsets.times[first] - line_s) / period_s
            if abs(opening - round(opening)) < NEAR_BEATS:
                score += ON_BEAT_SCORE + ON_LINE_SCORE * (round(opening) % meter.beats == 0)
            yield float(score), period_s, float(line_s)
