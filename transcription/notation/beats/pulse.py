"""The beats of a band that keeps time, in the terms in which the tracker weighs notes."""

from dataclasses import dataclass

import numpy as np

from transcription.band_odds import BAR_PLACES, BandOdds
from transcription.frames import COARSE_FRAME_S, SLOW_FRAME_S, Floats, nearest, window_means
from transcription.grouping.note_decoding import probability
from transcription.notation.beats.cues import code
from transcription.notation.beats.network import PERIODS_S, PHASES, PLACES, WAVERINGS, BeatOdds
from transcription.notation.meters import QUARTER, Meter

FLOOR_ODDS = -3.5  # the log odds of a beat at which a peak begins to count
CLEAR_ODDS = -0.5  # and those of a peak that is a beat beyond much doubt
PEAK_SPREAD_S = 0.025  # how far a beat may lie from its peak
VOTING_S = 4.0  # each way, over which the frames vote on the period
OTHER_METER_ODDS = 1e-3  # of a meter that only has as many beats as the ear hears
# A band keeps time if it has so many clear beats, and its clearest beats are this likely.
LEAST_BEATS, LEAST_CLARITY = 4, 0.4


@dataclass(frozen=True)
class Pulse:
    """The arrays have a row for each peak in the odds of a beat."""

    times: Floats
    odds: Floats  # their logarithms
    places: Floats  # the probabilities of BAR_PLACES
    periods: Floats  # and of PERIODS_S
    melody: Floats  # as in `BandOdds`

    @property
    def span(self) -> Floats:
        """The times of the first and the last clear beat."""
        return self.times[self.odds >= min(CLEAR_ODDS, self.odds.max())][[0, -1]]

    def between(self, start: float, stop: float) -> "Pulse | None":
        rows = (self.times >= start) & (self.times <= stop)
        arrays = {name: each[rows] for name, each in vars(self).items() if name != "melody"}
        melody = self.melody[(self.melody[:, 0] >= start) & (self.melody[:, 0] <= stop)]
        return Pulse(**arrays, melody=melody) if rows.sum() >= LEAST_BEATS else None

    def beat_odds(self, period_s: float) -> BeatOdds:
        """As if each peak were an onset, which is on a beat if it counts at all."""
        phases = (np.arange(PHASES) + PHASES // 2) % PHASES - PHASES // 2
        bump = np.exp(-0.5 * np.square(phases * period_s / PHASES / PEAK_SPREAD_S)) + 1e-9
        to_places = [[_share_of(*heard, *each) for each in PLACES] for heard in BAR_PLACES]
        count = len(self.times)
        return BeatOdds(
            np.tile(np.log(bump / bump.sum()), (count, 1)),
            np.log(self.places @ np.array(to_places) + 1e-9),
            np.log(self.periods + 1e-9),
            np.tile(np.log(np.eye(len(WAVERINGS))[1] + 1e-9), (count, 1)),
        )


def hear_pulse(band: BandOdds | None) -> Pulse | None:
    """None unless a band keeps time."""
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
    pulse = Pulse(times, here[peaks], np.exp(band.places[rows]), periods, band.melody)
    return pulse if clarity(pulse) >= LEAST_CLARITY else None


def clarity(pulse: Pulse) -> float:
    """The mean probability of as many of the highest peaks as there must be beats."""
    periods_s = PERIODS_S[pulse.periods.argmax(axis=1)]
    gaps = np.diff(pulse.times, append=pulse.times[-1])
    count = max(round(np.sum(np.minimum(gaps / periods_s, 2))), LEAST_BEATS)
    return float(probability(np.sort(pulse.odds)[-count:]).sum() / count)


def _share_of(beats: int, place: int, meter: Meter, own_place: int) -> float:
    """How much a place in a bar of so many beats speaks for a place in this meter."""
    is_alike = beats % meter.beats == 0 and place % meter.beats == own_place
    return is_alike * (1 if (meter.beats, meter.beat) == (beats, QUARTER) else OTHER_METER_ODDS)
