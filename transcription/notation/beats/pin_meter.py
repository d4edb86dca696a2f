"""The meter and the length of a beat that suit both the pins and what the network hears."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from transcription.frames import Floats
from transcription.notation.beats.network import PERIODS_S, BeatOdds
from transcription.notation.beats.tracking import TWO_FOUR_ODDS, BeatReader, beat_s, twin
from transcription.notation.facts import Pin
from transcription.notation.meters import FOUND_METERS, QUARTER, Meter
from transcription.notation.timeline import Grid

TRIED_PERIODS_S = np.geomspace(PERIODS_S[0], PERIODS_S[-1], 160)
# Standard deviations of the logarithm: of the network's period, an earlier grid's, and a gap's.
HEARD_SPREAD, EARLIER_SPREAD, GAP_SPREAD = 0.06, 0.05, 0.08
LEAST_ODDS = 1e-4  # of any meter and period, against the likeliest that the network hears
EARLIER_ODDS, OTHER_METER_SHARE = 10.0, 0.03  # of an earlier grid, and its pace in another meter
# How readily people pin every so many bars. They count in phrases, and the closest two pins most
# likely mark one bar.
COUNTS = np.arange(1, 65)
COUNT_ODDS = np.where(np.isin(COUNTS, [1, 2, 4, 8]), 1, 0.25) / np.sqrt(COUNTS)
ONE_BAR_ODDS = 20.0
ODD_BAR_ODDS = 0.04  # of a gap that no whole number of bars fills
TELLING_GAPS = 3  # people keep to one distance, so more gaps than this say nothing new
MOST_GAPS = 200  # that are weighed
NEXT_BEAT = 1.5  # times the closest gaps: a pin that follows within this is the next beat


def choose_beat(
    reader: BeatReader,
    pins: Sequence[Pin],
    meter: Meter | None,
    tempo: float | None,
    earlier: Grid | None,
) -> tuple[Meter, float]:
    """The meter and the usual period in seconds. Those that are given hold."""
    meters = [meter] if meter else _possible_meters(pins, earlier)
    heard = _heard_odds(reader, meters)
    odds = heard / heard.max() + LEAST_ODDS
    if earlier is not None:
        for row, each in zip(odds, meters, strict=True):
            share = 1 if each in (meter, earlier.meter) else OTHER_METER_SHARE
            period_s = earlier.timeline.quarter_s * each.beat / QUARTER
            row += EARLIER_ODDS * share * _near(TRIED_PERIODS_S / period_s, EARLIER_SPREAD)
    scores = np.log(odds) + [_fit_of_pins(pins, each.beats) for each in meters]
    if tempo:
        wanted = np.array([beat_s(each, tempo) for each in meters])
        columns = np.abs(np.log(TRIED_PERIODS_S / wanted[:, None])).argmin(axis=1)
        best = int(scores[np.arange(len(meters)), columns].argmax())
        return meters[best], float(wanted[best])
    best, column = divmod(int(scores.argmax()), scores.shape[1])
    return meters[best], float(TRIED_PERIODS_S[column])


def _possible_meters(pins: Sequence[Pin], earlier: Grid | None) -> list[Meter]:
    """Those with as many beats as the pins count in most bars."""
    meters = list(dict.fromkeys([*FOUND_METERS, *([earlier.meter] if earlier else [])]))
    gaps = [(a.beat, b.beat, b.time - a.time) for a, b in pairwise(pins) if a.beat and b.beat]
    steps = [seconds / (b - a) for a, b, seconds in gaps if b > a]
    beat = np.median(steps) if steps else 0
    lasts = Counter(a for a, b, seconds in gaps if b == 1 and seconds < NEXT_BEAT * beat)
    count = lasts.most_common(1)[0][0] if lasts else max(pin.beat or 1 for pin in pins)
    fitting = [each for each in meters if (each.beats == count if lasts else each.beats >= count)]
    return fitting or [Meter(count, 4), Meter(count, 8)]


def _heard_odds(reader: BeatReader, meters: list[Meter]) -> Floats:
    """(meters, TRIED_PERIODS_S): the network's odds of both together."""
    odds = reader.opening()
    periods = np.exp(odds.period) @ _near(PERIODS_S[:, None] / TRIED_PERIODS_S, HEARD_SPREAD)
    return np.array([_shares(reader, odds, meter) @ periods for meter in meters])


def _shares(reader: BeatReader, odds: BeatOdds, meter: Meter) -> Floats:
    """Each onset's weighted vote for the meter. All vote for one that the network does not know."""
    own = np.exp(odds.places_in(known) if (known := twin(meter)) else odds.place).sum(axis=1)
    return own * reader.opening_weights * (TWO_FOUR_ODDS if meter == Meter(2, 4) else 1)


def _fit_of_pins(pins: Sequence[Pin], beats: int) -> Floats:
    """The log odds of the gaps between the pins at each of TRIED_PERIODS_S."""
    pairs = list(pairwise(pins))[:MOST_GAPS]
    if not pairs:
        return np.zeros(len(TRIED_PERIODS_S))
    # After a first gap that shows one bar, a longer one may just complete the phrase.
    first, *others = (b.time - a.time for a, b in pairs)
    if others and NEXT_BEAT * first < others[0] < np.median(others[1:] or [np.inf]) - first / 2:
        pairs[1] = pins[0], pins[2]
    seconds = np.array([b.time - a.time for a, b in pairs])
    counts = np.array(
        [
            (b.beat - a.beat - 1) % beats + 1 + (COUNTS - 1) * beats
            if a.beat and b.beat
            else COUNTS
            for a, b in pairs
        ]
    )
    fits = _near(seconds[:, None, None] / counts[:, None] / TRIED_PERIODS_S[:, None], GAP_SPREAD)
    usual = np.log(fits @ COUNT_ODDS + ODD_BAR_ODDS).mean(axis=0)
    closest = fits[seconds < NEXT_BEAT * seconds.min()]
    special = np.log(closest @ COUNT_ODDS + ONE_BAR_ODDS * closest[..., 0] + ODD_BAR_ODDS)
    return min(len(pairs) - 1, TELLING_GAPS) * usual + special.mean(axis=0)


def _near(ratios: Floats, spread: float) -> Floats:
    return np.exp(-0.5 * np.square(np.log(ratios) / spread))
