"""The beats of a band that keeps time, in the terms in which the tracker weighs notes."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from transcription.band_odds import BAR_PLACES, BandOdds
from transcription.frames import COARSE_FRAME_S, SLOW_FRAME_S, Floats, nearest, window_means
from transcription.grouping.note_decoding import probability
from transcription.notation.beats.cues import code
from transcription.notation.beats.network import PERIODS_S, PHASES, PLACES, WAVERINGS, BeatOdds
from transcription.notation.meters import Meter

FLOOR_ODDS = -3.5  # the log odds of a beat at which a peak begins to count
CLEAR_ODDS = -0.5  # and those of a peak that is a beat beyond much doubt
PEAK_SPREAD_S = 0.025  # how far a beat may lie from its peak
VOTING_S = 4.0  # each way, over which the frames vote on the period
OTHER_METER_ODDS = 1e-3  # of a meter that only has as many beats as the ear hears
# In coarse frames: a passage of 15 s is compared with itself 3 to 4.5 s later.
PASSAGE_FRAMES, LAG_FRAMES, LAGS = 750, 150, 75
# There is a pulse if it has so many clear beats, and its clearest beats are this likely.
LEAST_BEATS, LEAST_CLARITY = 4, 0.4


@dataclass(frozen=True)
class Pulse:
    """The arrays have a row for each peak in the odds of a beat."""

    times: Floats
    odds: Floats  # their logarithms
    places: Floats  # the probabilities of BAR_PLACES
    periods: Floats  # and of PERIODS_S
    melody: Floats  # as in `BandOdds`
    steadiness: float  # how well the odds match themselves some seconds later: up to 1

    @property
    def span(self) -> Floats:
        """The times of the first and the last clear beat."""
        return self.times[self.odds >= min(CLEAR_ODDS, self.odds.max())][[0, -1]]

    def between(self, start: float, stop: float) -> "Pulse | None":
        rows = (self.times >= start) & (self.times <= stop)
        arrays = {n: getattr(self, n)[rows] for n in ("times", "odds", "places", "periods")}
        melody = self.melody[(self.melody[:, 0] >= start) & (self.melody[:, 0] <= stop)]
        return replace(self, **arrays, melody=melody) if rows.sum() >= LEAST_BEATS else None

    def beat_odds(self, period_s: float) -> BeatOdds:
        """As if each peak were an onset, which is on a beat if it counts at all."""
        phases = (np.arange(PHASES) + PHASES // 2) % PHASES - PHASES // 2
        bump = np.exp(-0.5 * np.square(phases * period_s / PHASES / PEAK_SPREAD_S)) + 1e-9
        count = len(self.times)
        return BeatOdds(
            np.tile(np.log(bump / bump.sum()), (count, 1)),
            np.log(self.places @ _to_places() + 1e-9),
            np.log(self.periods + 1e-9),
            np.tile(np.log(np.eye(len(WAVERINGS))[1] + 1e-9), (count, 1)),
        )


def hear_pulse(band: BandOdds | None) -> Pulse | None:
    """None unless a beat is heard."""
    if band is None or len(odds := band.beat) < 3:
        return None
    before, here, after = odds[:-2], odds[1:-1], odds[2:]
    peaks = np.flatnonzero((here > before) & (here >= after) & (here > FLOOR_ODDS))
    if np.count_nonzero(here[peaks] > CLEAR_ODDS) < LEAST_BEATS:
        return None
    shifts = (before - after)[peaks] / (2 * (before + after - 2 * here)[peaks])
    times = band.start + (peaks + 1 + shifts.astype(float)) * COARSE_FRAME_S
    rows, reach = nearest(band.slow_times, times), round(VOTING_S / SLOW_FRAME_S)
    votes = code(np.log(band.periods_s), np.log(PERIODS_S))
    periods = window_means(votes / votes.sum(axis=1, keepdims=True), reach, reach)[rows].clip(0)
    pulse = Pulse(
        times, here[peaks], np.exp(band.places[rows]), periods, band.melody, _steadiness(odds)
    )
    return pulse if clarity(pulse) >= LEAST_CLARITY else None


def clarity(pulse: Pulse) -> float:
    """The mean probability of as many of the highest peaks as there must be beats."""
    periods_s = PERIODS_S[pulse.periods.argmax(axis=1)]
    gaps = np.diff(pulse.times, append=pulse.times[-1])
    count = max(round(np.sum(np.minimum(gaps / periods_s, 2))), LEAST_BEATS)
    return float(probability(np.sort(pulse.odds)[-count:]).sum() / count)


def _steadiness(odds: Floats) -> float:
    """The median over the passages in which something is heard."""
    passages = np.array_split(probability(odds), max(round(len(odds) / PASSAGE_FRAMES), 1))
    matches = []
    for values in (each - each.mean() for each in passages if each.max() > np.exp(CLEAR_ODDS) / 2):
        count, power = len(values), np.square(np.abs(np.fft.rfft(values, 2 * len(values))))
        products = np.fft.irfft(power)[:count] / np.arange(count, 0, -1)
        matches.append(products[min(LAG_FRAMES, count // 3) :][:LAGS].max() / products[0])
    return float(np.median(matches))


@cache
def _to_places() -> Floats:
    """How much each of BAR_PLACES speaks for each of the PLACES that notes may have."""
    shares = np.zeros((len(BAR_PLACES), len(PLACES)))
    for row, (beats, place) in enumerate(BAR_PLACES):
        for column, (meter, own) in enumerate(PLACES):
            if beats % meter.beats == 0 and place % meter.beats == own:
                shares[row, column] = 1 if meter == Meter(beats, 4) else OTHER_METER_ODDS
    return shares
