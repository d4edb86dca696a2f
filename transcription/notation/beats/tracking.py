"""The meter and the beats of a performance, from the network's odds."""

from dataclasses import replace

import numpy as np

from transcription.frames import Floats
from transcription.networks.weights import WeightFiles
from transcription.notation.beats.following import (
    FREE,
    STRICT,
    BeatEvidence,
    Freedom,
    doubted,
    follow_beats,
)
from transcription.notation.beats.network import (
    PERIODS_S,
    PLACES,
    BeatOdds,
    beat_odds,
    beat_weights,
    read_cues,
)
from transcription.notation.beats.onsets import Onsets
from transcription.notation.beats.strict_time import (
    cycle_units,
    nearest_period,
    strict_unit,
    ticks_at_tempo,
    ticks_on_pulse,
)
from transcription.notation.meters import COMMON_METERS, FOUND_METERS, QUARTER, TEMPO_RANGE, Meter
from transcription.notation.swing import find_swing
from transcription.notation.timeline import Grid, Timeline, extend

PERIOD_RANGE, GIVEN_PERIOD_RANGE = 1.7, 1.35  # factor each way about the usual period
STRICT_PERIOD_RANGE = 1.08
DECIDING_ONSETS = 1500  # some minutes, from which the meter and the usual tempo are taken
FULL_WEIGHT_S = 0.25  # onsets that are closer than this say much the same, and count for less
UNTOLD_SHARE = 0.3  # of the first opinion on the meter, in case the period was the wrong one
TWO_FOUR_ODDS = 1.5  # the generated music is mostly in 4/4, so the network underrates 2/4
MOST_METERS, LEAST_METER_ODDS = 4, 0.01  # that are followed; the second is against the likeliest
# Another meter is tried if the bars agree less than this with the network's downbeats.
ENOUGH_AGREEMENT, LINE_AGREEMENT, AGREEMENT_WEIGHT = 0.3, 0.7, 6.0
NEAR_BEATS = 1 / 8  # an onset this near to a beat is on it
# Log odds for each onset, by which a pickup must beat a start on the bar line. Over more than so
# many onsets the network is surer, and less is needed.
PICKUP_ODDS, PICKUP_ONSETS = 0.9, 30
SAME_READING_QUARTERS = 0.3  # two readings whose places differ by less write the same rhythm
SWUNG_SIXTEENTHS_TEMPO = 80  # quarters a minute: below this, they are eighths at twice the tempo
# A quick 6/8 is swing if so few onsets lie on the second eighth of a beat, and so many on the last.
RARE_SHARE, SWUNG_SHARE = 0.01, 0.4
SAME_LENGTH_SHARE = 0.04  # by which a bar may miss a riff, or a reading the given tempo
USUAL_TEMPO = 110  # quarters a minute, to which the tempo of a riff is doubled or halved


class BeatReader:
    """What the network makes of one performance, once it is told a meter or a period."""

    def __init__(self, files: WeightFiles, onsets: Onsets) -> None:
        self.files, self.onsets, self._network = files, onsets, beat_weights(files)
        self._cues, self.unit_s = read_cues(onsets), strict_unit(onsets.times)
        self._weights = np.sqrt(np.minimum(np.diff(onsets.times, append=np.inf) / FULL_WEIGHT_S, 1))
        self.opening_weights = self._weights[:DECIDING_ONSETS]

    def stretched(self, times: Floats, to: Floats) -> "BeatReader":
        """Of the performance as it would be if what happens at `times` were moved `to` others."""
        notes = self.onsets.notes.copy()
        notes[:, :2], moved = (extend(x, times, to) for x in (notes[:, :2], self.onsets.times))
        return BeatReader(self.files, replace(self.onsets, times=moved, notes=notes))

    def opening(self, meter: Meter | None = None, period_s: float | None = None) -> BeatOdds:
        return beat_odds(self._network, self._cues[:DECIDING_ONSETS], meter, period_s)

    def read(
        self, meter: Meter, usual_s: float | None, reach: float
    ) -> tuple[BeatEvidence, Freedom]:
        """The period may differ by the factor `reach` from the usual one, which None estimates."""
        known, (slowest, fastest) = twin(meter), (beat_s(meter, each) for each in TEMPO_RANGE)
        usual_s = usual_s or usual_period(self.opening(known), self.opening_weights)
        period_s, freedom = min(max(usual_s, fastest), slowest), FREE
        strict_s = nearest_period(period_s, self.unit_s, meter) if self.unit_s else np.inf
        if max(fastest, period_s / reach) <= strict_s <= min(slowest, period_s * reach):
            period_s, reach, freedom = strict_s, STRICT_PERIOD_RANGE, STRICT
        odds, times = beat_odds(self._network, self._cues, known, period_s), self.onsets.times
        first, places = int(self.onsets.owners[0]), place_odds(odds, meter)
        evidence = BeatEvidence(times, self._weights, odds, places, first, meter, period_s, reach)
        return evidence, freedom


def track_beats(
    reader: BeatReader, meter: Meter | None, tempo: float | None, pickup: int | None
) -> Grid:
    """`tempo` is in quarters a minute. A `pickup`, in ticks, is left for the caller to meet."""
    candidates, readings = {meter: 1.0} if meter else likely_meters(reader, tempo, pickup), []
    # A reading's agreement with the network shows whether its meter is right. That is worth asking
    # in strict time, which cannot bend to fit, and of a single line, whose meter is less sure.
    enough = (
        ENOUGH_AGREEMENT
        if reader.unit_s
        else LINE_AGREEMENT
        if reader.onsets.is_melody
        else -np.inf
    )
    for each, odds in candidates.items():
        reach = GIVEN_PERIOD_RANGE if tempo else PERIOD_RANGE
        evidence, freedom = reader.read(each, tempo and beat_s(each, tempo), reach)
        grid = follow_beats(evidence, freedom)
        grid = _at_given_tempo(grid, evidence, tempo) if tempo else grid
        agreement = _agreement(grid, evidence)
        readings.append((np.log(odds) + AGREEMENT_WEIGHT * agreement, grid, evidence))
        if agreement > enough:
            break
    _, grid, evidence = max(readings, key=lambda reading: reading[0])
    if tempo is None and (better := _second_thought(reader, grid, meter)):
        return track_beats(reader, *better, pickup)
    return _without_doubtful_pickup(grid, evidence) if pickup is None else grid


def _second_thought(
    reader: BeatReader, grid: Grid, meter: Meter | None
) -> tuple[Meter | None, float] | None:
    """Another meter and tempo in strict time, for swing, or a riff that crosses the bars."""
    times, tempo = reader.onsets.times, 60 / grid.timeline.quarter_s
    if reader.unit_s is None:
        return None
    is_slow = grid.meter.beat == QUARTER and tempo < SWUNG_SIXTEENTHS_TEMPO
    if is_slow and find_swing(2 * grid.timeline.ticks(times)) is not None:
        return meter or COMMON_METERS[0], 2 * tempo
    if grid.meter.is_compound and not meter and tempo / 1.5 > SWUNG_SIXTEENTHS_TEMPO:
        thirds = np.rint(3 * grid.timeline.ticks(times) / grid.meter.beat) % 3
        if np.mean(thirds == 1) < RARE_SHARE and np.mean(thirds == 2) > SWUNG_SHARE:
            return COMMON_METERS[0], tempo * QUARTER / grid.meter.beat
    if meter or (cycle := cycle_units(times, reader.unit_s)) not in (8, 16):
        return None
    bar_s, cycle_s = grid.meter.bar / QUARTER * grid.timeline.quarter_s, cycle * reader.unit_s
    ratio = max(bar_s, cycle_s) / min(bar_s, cycle_s)
    if abs(ratio - round(ratio)) < SAME_LENGTH_SHARE:
        return None
    quarters = 240 / cycle_s
    return COMMON_METERS[0], quarters * 2.0 ** round(np.log2(USUAL_TEMPO / quarters))


def _at_given_tempo(grid: Grid, evidence: BeatEvidence, tempo: float) -> Grid:
    """Notes that fit the tempo keep it, however unusual their rhythm then is in this meter."""
    times, meter = evidence.times, grid.meter
    ticks, tracked = ticks_at_tempo(times, tempo), grid.timeline.ticks(times)
    wanted = np.ptp(times) * tempo / 60 * QUARTER
    if ticks is None and abs(np.ptp(tracked) - wanted) > SAME_LENGTH_SHARE * wanted:
        ticks = ticks_on_pulse(times, tempo)
    if ticks is None or np.ptp(tracked - ticks) < SAME_READING_QUARTERS * QUARTER:
        return grid
    ticks, firsts = np.unique(ticks - ticks[evidence.first], return_index=True)
    steady = Grid(grid.bars, Timeline(ticks.astype(float), times[firsts], 60 / tempo))
    readings = (steady.shifted(place) for place in range(0, meter.bar, meter.beat))
    return max(readings, key=lambda each: _agreement(each, evidence))


def _agreement(grid: Grid, evidence: BeatEvidence) -> float:
    """The mean log odds, against chance, of the onsets' places in the bar.

    The odds of all onsets are one opinion of the network, so their mean counts and not their sum.
    """
    positions = grid.timeline.ticks(evidence.times) / grid.meter.beat
    places = np.floor(positions + NEAR_BEATS).astype(int) % grid.meter.beats
    odds = doubted(evidence.places)[np.arange(len(places)), places]
    return float(np.average(odds, weights=evidence.weights) + np.log(grid.meter.beats))


def _without_doubtful_pickup(grid: Grid, evidence: BeatEvidence) -> Grid:
    position = float(grid.timeline.ticks(evidence.times[evidence.first])) / grid.meter.beat
    plain = grid.shifted(-(round(position) % grid.meter.beats) * grid.meter.beat)
    needed = PICKUP_ODDS * min(PICKUP_ONSETS / len(evidence.times), 1)
    is_sure = _agreement(grid, evidence) - _agreement(plain, evidence) > needed
    return grid if is_sure or abs(position - round(position)) > NEAR_BEATS else plain


def beat_s(meter: Meter, tempo: float) -> float:
    return 60 / tempo * meter.beat / QUARTER


def twin(meter: Meter) -> Meter | None:
    """The meter itself if the network knows it, or else one with the same beats."""
    alike = (
        m for m in FOUND_METERS if (m.beats, m.is_compound) == (meter.beats, meter.is_compound)
    )
    return meter if meter in FOUND_METERS else next(alike, None)


def likely_meters(
    reader: BeatReader, tempo: float | None, pickup: int | None
) -> dict[Meter, float]:
    """The few that are worth following, with their odds."""
    weights = reader.opening_weights

    def shares(odds: BeatOdds) -> dict[Meter, float]:
        return {
            m: np.sum(weights @ np.exp(odds.places_in(m))) / weights.sum() for m in FOUND_METERS
        }

    untold = reader.opening()
    if tempo is None:
        with_period = shares(reader.opening(None, usual_period(untold, weights)))
        scores = {m: with_period[m] + UNTOLD_SHARE * odds for m, odds in shares(untold).items()}
    else:
        # A tempo is given in quarters, so it favours the meters that are counted in them.
        scores, beats = shares(untold), {meter.beat for meter in FOUND_METERS}
        told = {b: shares(reader.opening(None, 60 / tempo * b / QUARTER)) for b in beats}
        scores = {
            m: told[m.beat][m] * (1 if m.beat == QUARTER else np.sqrt(scores[m])) for m in scores
        }
    scores[Meter(2, 4)] *= TWO_FOUR_ODDS
    scores[Meter(3, 4)] += scores.pop(Meter(6, 4))  # it sounds the same, and is easier to read
    fitting = [each for each in scores if each.bar > (pickup or 0)] or list(scores)
    ranked = sorted(fitting, key=lambda each: -scores[each])[:MOST_METERS]
    return {
        m: scores[m] + 1e-12 for m in ranked if scores[m] >= LEAST_METER_ODDS * scores[ranked[0]]
    }


def usual_period(odds: BeatOdds, weights: Floats) -> float:
    shares = weights @ np.exp(odds.period)
    peak = np.convolve(shares, [1, 2, 3, 4, 3, 2, 1], "same").argmax()
    near = slice(max(peak - 4, 0), peak + 5)
    return float(np.exp(np.average(np.log(PERIODS_S[near]), weights=shares[near])))


def place_odds(odds: BeatOdds, meter: Meter, by_downbeats: bool = False) -> Floats:
    """For a meter that the network does not know, only its downbeats are asked for."""
    if (known := twin(meter)) is not None and not by_downbeats:
        own = odds.places_in(known)
        return own - np.logaddexp.reduce(own, axis=1, keepdims=True)
    first = np.exp(odds.place[:, [beat == 0 for _, beat in PLACES]]).sum(axis=1).clip(0.01, 0.99)
    return np.log(np.column_stack([first, *[(1 - first) / 2] * (meter.beats - 1)]))
