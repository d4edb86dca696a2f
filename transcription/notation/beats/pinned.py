"""Beats that meet every pin exactly, and follow the notes in between.

A first reading counts the beats between the pins. The performance is then stretched so that its
pins keep one tempo, and is read again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transcription.frames import Floats, nearest
from transcription.notation.bars import Bars
from transcription.notation.beats.following import (
    FREE,
    BeatEvidence,
    doubted,
    follow_beats,
    with_pins,
)
from transcription.notation.beats.network import PHASES
from transcription.notation.beats.pin_counts import count_beats
from transcription.notation.beats.pin_meter import choose_beat
from transcription.notation.beats.tracking import GIVEN_PERIOD_RANGE, NEAR_BEATS, BeatReader
from transcription.notation.facts import Pin
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.timeline import Grid, Timeline, extend

# See `Freedom.pull`. It is half as strong if the log pace changes this much from gap to gap.
PULL, STEADY_PACE = 40.0, 0.05
WAVERING_RANGE = 0.005, 0.15  # share of a gap's beats that the first reading may have miscounted
# Factors by which a period may differ from the usual one. The first reading has to count, and the
# second, which knows the count, may follow any rubato.
COUNTING_RANGE, FILLING_RANGE = 1.4, 2.2
FILLING = replace(FREE, place_weight=0.8)
# Shares of a beat by which the network may be out, with their odds against none. The onsets within
# so many beats of a pin show that.
SLIPS, SLIP_ODDS, TELLING_BEATS = (0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4), 0.1, 0.6
LEAST_SLIP = 0.1  # the odds of each slip wherever the pins show none
COUNTED_BARS = 3  # that the second reading tells apart, so that it cannot slip by a whole one
CONTEXT_BEATS = 4  # each side of a gap, that show how much the tempo wavers


def track_pinned(
    reader: BeatReader,
    pins: Sequence[Pin],
    meter: Meter | None,
    tempo: float | None,
    earlier: Grid | None,
) -> Grid:
    """`earlier` is a grid whose meter and pace are kept, unless the pins speak against them."""
    meter, period_s = choose_beat(reader, pins, meter, tempo, earlier)
    times = np.array([pin.time for pin in pins], float)
    evidence, freedom = reader.read(meter, period_s, GIVEN_PERIOD_RANGE)
    if freedom is FREE and not tempo:
        evidence = replace(evidence, reach=COUNTING_RANGE)
    first = follow_beats(with_pins(evidence, times, None), freedom).timeline
    heard = first.ticks(times) / meter.beat
    places, lengths = count_beats(
        pins, heard, _wavering(first, meter, heard), meter.beats, evidence.period_s
    )
    meters = {
        line * meter.beat: meter.lasting(count * meter.beat) for line, count in lengths.items()
    }
    # The first meter also holds before the first pin, whose own bar may be an odd one.
    lead = meter.bar * (meters[0] != meter)
    bars = Bars.of({0: meter} | {tick + lead: each for tick, each in meters.items()})
    ticks = places * meter.beat + lead
    grid = _fill_in(reader, times, ticks, bars, evidence.period_s)
    return replace(grid, timeline=grid.timeline.through(ticks, times))


def _wavering(timeline: Timeline, meter: Meter, heard: Floats) -> Floats:
    spreads = []
    for first, last in np.rint(np.column_stack([heard[:-1], heard[1:]])):
        beats = np.arange(first - CONTEXT_BEATS, last + CONTEXT_BEATS + 1)
        spreads.append(np.log(np.diff(timeline.seconds(beats * meter.beat))).std())
    return np.clip(spreads, *WAVERING_RANGE)


def _fill_in(
    reader: BeatReader, times: Floats, ticks: np.ndarray, bars: Bars, period_s: float
) -> Grid:
    meter, onsets = bars.meters[0], reader.onsets
    if len(times) > 1:
        mean_s = np.ptp(times) / np.ptp(ticks) * meter.beat
        period_s = mean_s if np.ptp(times) > np.ptp(onsets.times) / 2 else period_s
    even = times[0] + (ticks - ticks[0]) / meter.beat * period_s
    evidence, freedom = reader.stretched(times, even).read(meter, period_s, GIVEN_PERIOD_RANGE)
    if freedom is FREE and len(times) > 2:  # fewer pins could not hold a free tempo in place
        evidence = replace(evidence, reach=FILLING_RANGE)
        freedom = replace(FILLING, pull=_pull(times, ticks))
    # The tracker counts on through an odd bar, so its places turn against the bars.
    if bars.changes:
        roughly = ticks[0] + (evidence.times - even[0]) / period_s * meter.beat + meter.beat / 8
        turns = np.array([bars.bar_at(tick)[0] // meter.beat for tick in roughly])
        columns = (np.arange(meter.beats) - turns[:, None]) % meter.beats
        evidence = replace(evidence, places=np.take_along_axis(evidence.places, columns, 1))
    evidence = _corrected_by_pins(evidence, even, ticks // meter.beat)
    evidence = replace(evidence, places=np.tile(evidence.places, COUNTED_BARS))
    places = ticks // meter.beat % (COUNTED_BARS * meter.beats)
    found = follow_beats(with_pins(evidence, even, places), freedom)

    # Where the tracker has counted otherwise between two pins, its beats are spread to fit.
    reached = found.timeline.ticks(even)
    if (np.diff(rounded := np.rint(reached / meter.beat) * meter.beat) > 0).all():
        reached = rounded
    timeline = Timeline(
        extend(found.timeline.known_ticks, reached, ticks),
        extend(found.timeline.known_seconds, even, times),
        period_s * QUARTER / meter.beat,
    )
    return Grid(
        bars, timeline, tuple(np.rint(extend(found.holds, reached, ticks)).astype(int).tolist())
    )


def _pull(times: Floats, ticks: np.ndarray) -> float:
    """The more evenly the pins come, the less the tempo is likely to stray between them."""
    changes = np.abs(np.diff(np.log(np.diff(times) / np.diff(ticks))))
    return PULL / (1 + np.square(np.median(changes) / STEADY_PACE))


def _corrected_by_pins(evidence: BeatEvidence, pins: Floats, places: np.ndarray) -> BeatEvidence:
    """Where the network mistakes the beat or the bar at a pin, it likely goes on doing so."""
    times, owners = evidence.times, nearest(pins, evidence.times)
    apart = (times - pins[owners]) / evidence.period_s
    near = np.flatnonzero(np.abs(apart) < TELLING_BEATS)

    def corrected(
        odds: Floats, seen: Floats, true: np.ndarray, turns: Sequence[int], least: float
    ) -> Floats:
        """The odds turned by each of `turns`, mixed by how well that fits the nearest pins."""
        fits = (np.log(seen[near, (true[near] + turn) % odds.shape[1]]) for turn in turns)
        scores = np.array([np.bincount(owners[near], each, len(pins)) for each in fits])
        shares = np.exp(scores / np.bincount(owners[near], minlength=len(pins)).clip(1))
        shares[1:] *= SLIP_ODDS
        shares = (shares / shares.sum(axis=0) + least) / (1 + least * len(turns))
        mixed = np.zeros(odds.shape)
        for turn, share in zip(turns, shares, strict=True):
            mixed += np.interp(times, pins, share)[:, None] * np.roll(np.exp(odds), -turn, 1)
        return np.log(mixed)

    phase, seen = evidence.odds.phase, np.exp(doubted(evidence.odds.phase))
    seen += np.roll(seen, 1, 1) + np.roll(seen, -1, 1)
    turns = [round(each * PHASES) for each in SLIPS]
    phase = corrected(phase, seen, np.rint(apart * PHASES).astype(int), turns, LEAST_SLIP)
    beats = places[owners] + np.floor(apart + NEAR_BEATS).astype(int)
    in_bar = corrected(
        evidence.places, np.exp(doubted(evidence.places)), beats, range(evidence.meter.beats), 0
    )
    # Between the pins, their count holds the bar lines in place.
    in_bar = np.where(((times > pins[0]) & (times < pins[-1]))[:, None], evidence.places, in_bar)
    return replace(evidence, odds=replace(evidence.odds, phase=phase), places=in_bar)
