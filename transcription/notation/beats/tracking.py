"""The meter and the beats of a performance, from the network's odds."""

from dataclasses import replace

import numpy as np

from transcription.frames import Floats
from transcription.networks.weights import WeightFiles, Weights
from transcription.notation.beats.following import (
    FREE,
    STRICT,
    BeatEvidence,
    Beats,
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
from transcription.notation.beats.strict_time import nearest_period, strict_unit
from transcription.notation.meters import FOUND_METERS, QUARTER, TEMPO_RANGE, Meter

PERIOD_RANGE, GIVEN_PERIOD_RANGE = 1.7, 1.35  # factor each way about the usual period
STRICT_PERIOD_RANGE = 1.08
DECIDING_ONSETS = 1500  # some minutes, from which the meter and the usual tempo are taken
FULL_WEIGHT_S = 0.25  # onsets that are closer than this say much the same, and count for less
UNTOLD_SHARE = 0.3  # of the first opinion on the meter, in case the period was the wrong one
TWO_FOUR_ODDS = 1.5  # the generated music is mostly in 4/4, so the network underrates 2/4
MOST_METERS, LEAST_METER_ODDS = 4, 0.01  # that are followed; the second is against the likeliest
# Another meter is tried if the bars agree less than this with the network's downbeats.
ENOUGH_AGREEMENT, AGREEMENT_WEIGHT = 0.3, 6.0
NEAR_BEATS = 1 / 8  # an onset this near to a beat is on it
# Log odds for each onset, by which a pickup must beat a start on the bar line. Over more than so
# many onsets the network is surer, and less is needed.
PICKUP_ODDS, PICKUP_ONSETS = 0.9, 30
SLOPPY_BEATS = 0.3  # a first note that misses its given pickup by less has not moved the beat


def track_beats(
    files: WeightFiles, onsets: Onsets, meter: Meter | None, tempo: float | None, pickup: int | None
) -> Beats:
    """`tempo` is in quarters a minute, and `pickup` the ticks from the first note to a bar line."""
    network = beat_weights(files)
    cues, gaps = read_cues(onsets), np.diff(onsets.times, append=np.inf)
    weights = np.sqrt(np.minimum(gaps / FULL_WEIGHT_S, 1))
    candidates = (
        {meter: 1.0}
        if meter
        else _likely_meters(
            network, cues[:DECIDING_ONSETS], weights[:DECIDING_ONSETS], tempo, pickup
        )
    )
    # A free reading would bend a strict beat, to put the bar lines where it expects them. A strict
    # one cannot, so its agreement with the network shows whether the meter is right.
    readings, unit_s = [], strict_unit(onsets.times)
    for each, odds in candidates.items():
        beats, evidence = _read_in(network, each, onsets, cues, weights, tempo, unit_s)
        agreement = _agreement(beats, evidence)
        readings.append((np.log(odds) + AGREEMENT_WEIGHT * agreement, beats, evidence))
        if unit_s is None or agreement > ENOUGH_AGREEMENT:
            break
    _, beats, evidence = max(readings, key=lambda reading: reading[0])
    if pickup is None:
        return _without_doubtful_pickup(beats, evidence)
    return with_pickup(beats, onsets.times[evidence.first], pickup)


def _read_in(
    network: Weights,
    meter: Meter,
    onsets: Onsets,
    cues: Floats,
    weights: Floats,
    tempo: float | None,
    unit_s: float | None,
) -> tuple[Beats, BeatEvidence]:
    known, (slowest, fastest) = _twin(meter), (_beat_s(meter, each) for each in TEMPO_RANGE)
    opening = cues[:DECIDING_ONSETS], weights[:DECIDING_ONSETS]
    usual = (
        _beat_s(meter, tempo)
        if tempo
        else _usual_period(beat_odds(network, opening[0], known), opening[1])
    )
    period_s, reach = (
        min(max(usual, fastest), slowest),
        GIVEN_PERIOD_RANGE if tempo else PERIOD_RANGE,
    )
    strict_s, freedom = nearest_period(period_s, unit_s, meter) if unit_s else np.inf, FREE
    if max(fastest, period_s / reach) <= strict_s <= min(slowest, period_s * reach):
        period_s, reach, freedom = strict_s, STRICT_PERIOD_RANGE, STRICT
    odds, first = beat_odds(network, cues, known, period_s), int(onsets.owners[0])
    evidence = BeatEvidence(
        onsets.times, weights, odds, _place_odds(odds, meter), first, meter, period_s, reach
    )
    return follow_beats(evidence, freedom), evidence


def with_pickup(beats: Beats, first_s: float, pickup: int) -> Beats:
    """Moves the bar lines, so that one comes `pickup` ticks after the first note."""
    meter, missing = beats.meter, -pickup - float(beats.timeline.ticks(first_s))
    whole = round(missing / meter.beat) * meter.beat
    step = QUARTER // 4
    return _shifted(
        beats,
        whole if abs(missing - whole) < SLOPPY_BEATS * meter.beat else round(missing / step) * step,
    )


def _shifted(beats: Beats, ticks: int) -> Beats:
    timeline = replace(beats.timeline, known_ticks=beats.timeline.known_ticks + ticks)
    return Beats(beats.meter, timeline, beats.holds + ticks)


def _agreement(beats: Beats, evidence: BeatEvidence) -> float:
    """The mean log odds, against chance, of the onsets' places in the bar.

    The odds of all onsets are one opinion of the network, so their mean counts and not their sum.
    """
    positions = beats.timeline.ticks(evidence.times) / beats.meter.beat
    places = np.floor(positions + NEAR_BEATS).astype(int) % beats.meter.beats
    odds = doubted(evidence.places)[np.arange(len(places)), places]
    return float(np.average(odds, weights=evidence.weights) + np.log(beats.meter.beats))


def _without_doubtful_pickup(beats: Beats, evidence: BeatEvidence) -> Beats:
    position = float(beats.timeline.ticks(evidence.times[evidence.first])) / beats.meter.beat
    plain = _shifted(beats, -(round(position) % beats.meter.beats) * beats.meter.beat)
    needed = PICKUP_ODDS * min(PICKUP_ONSETS / len(evidence.times), 1)
    is_sure = _agreement(beats, evidence) - _agreement(plain, evidence) > needed
    return beats if is_sure or abs(position - round(position)) > NEAR_BEATS else plain


def _beat_s(meter: Meter, tempo: float) -> float:
    return 60 / tempo * meter.beat / QUARTER


def _twin(meter: Meter) -> Meter | None:
    """The meter itself if the network knows it, or else one with the same beats."""
    alike = (
        m for m in FOUND_METERS if (m.beats, m.is_compound) == (meter.beats, meter.is_compound)
    )
    return meter if meter in FOUND_METERS else next(alike, None)


def _likely_meters(
    network: Weights, cues: Floats, weights: Floats, tempo: float | None, pickup: int | None
) -> dict[Meter, float]:
    """The few that are worth following, with their odds."""

    def shares(odds: BeatOdds) -> dict[Meter, float]:
        places = weights @ np.exp(odds.place) / weights.sum()
        return {m: places[PLACES.index((m, 0)) :][: m.beats].sum() for m in FOUND_METERS}

    untold = beat_odds(network, cues)
    if tempo is None:
        with_period = shares(beat_odds(network, cues, None, _usual_period(untold, weights)))
        scores = {m: with_period[m] + UNTOLD_SHARE * odds for m, odds in shares(untold).items()}
    else:
        # A tempo is given in quarters, so it favours the meters that are counted in them.
        scores, beats = shares(untold), {meter.beat for meter in FOUND_METERS}
        told = {b: shares(beat_odds(network, cues, None, 60 / tempo * b / QUARTER)) for b in beats}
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
