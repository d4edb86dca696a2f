"""Reading a band: mostly by the pulse that the ear hears, and partly by the melody's notes."""

from dataclasses import replace

import numpy as np

from transcription.frames import Floats, join_rows, nearest, smooth
from transcription.grouping.note_decoding import probability
from transcription.networks.weights import WeightFiles
from transcription.notation.beats.following import BeatEvidence, Freedom, doubted, follow_beats
from transcription.notation.beats.network import BeatOdds
from transcription.notation.beats.onsets import Onsets, gather_onsets
from transcription.notation.beats.pulse import FLOOR_ODDS, Pulse
from transcription.notation.beats.tracking import (
    GIVEN_PERIOD_RANGE,
    PERIOD_RANGE,
    BeatReader,
    beat_s,
    place_odds,
    usual_period,
)
from transcription.notation.meters import Meter
from transcription.notation.timeline import Grid, extend

BAND = Freedom(2.0, 40, np.inf, 0.9, 0, beat_cost=1.2)
RUBATO = Freedom(0.4, 15, 12, 0.7, 0, beat_cost=0.6)
RUBATO_STEADINESS = 0.35  # below this, the players do not keep time
# The weight of the melody's onsets, beside what they have without a band: in time, and in rubato.
NOTES_WEIGHT, RUBATO_NOTES_WEIGHT = 0.1, 1.0
LEAST_NOTES = 8
NEAR_PEAK_S, SMOOTHING = 0.05, (1, 2, 3, 2, 1)  # a beat moves with the peaks so near to five beats
WALTZ_ODDS = 1.5  # factor on what the ear hears for 3/4
FASTEST_DOTTED_S = 0.5  # in 6/8 and its kin, a quicker pulse is that of the eighths


class BandReader(BeatReader):
    """Its onsets are the peaks of the pulse."""

    def __init__(self, files: WeightFiles, pulse: Pulse) -> None:
        self.files, self.pulse, self.unit_s = files, pulse, None
        times, count = pulse.times, len(pulse.times)
        notes = np.column_stack([times, times, np.zeros((count, 2))])
        self.onsets = Onsets(times, notes, np.arange(count), np.zeros((count, 0)))
        self.opening_weights = probability(pulse.odds)

    def stretched(self, times: Floats, to: Floats) -> "BandReader":
        melody = self.pulse.melody.copy()
        melody[:, :2] = extend(melody[:, :2], times, to)
        moved = extend(self.pulse.times, times, to)
        return BandReader(self.files, replace(self.pulse, times=moved, melody=melody))

    def opening(self, meter: Meter | None = None, period_s: float | None = None) -> BeatOdds:
        return self.pulse.beat_odds(period_s or 1)

    def read(
        self, meter: Meter, usual_s: float | None, reach: float
    ) -> tuple[BeatEvidence, Freedom]:
        heard_s, pulse = usual_period(self.opening(), self.opening_weights), self.pulse
        if usual_s is None and meter.is_compound and heard_s < FASTEST_DOTTED_S:
            usual_s, reach = 3 * heard_s, GIVEN_PERIOD_RANGE
        period_s = usual_s or heard_s
        odds = pulse.beat_odds(period_s)
        places = place_odds(odds, meter)
        if abs(np.log2(period_s / heard_s)) > 0.5:  # it is counted otherwise: only bar lines agree
            places = place_odds(odds, meter, by_downbeats=True)
        weights = (pulse.odds - FLOOR_ODDS) / np.ptp(doubted(odds.phase[:1]))
        first = int(weights.argmax())
        evidence = BeatEvidence(pulse.times, weights, odds, places, first, meter, period_s, reach)
        if pulse.steadiness < RUBATO_STEADINESS:
            return self._with_melody(evidence, RUBATO_NOTES_WEIGHT), RUBATO
        return self._with_melody(evidence, NOTES_WEIGHT), BAND

    def _with_melody(self, heard: BeatEvidence, weight: float) -> BeatEvidence:
        if len(self.pulse.melody) < LEAST_NOTES or not weight:
            return heard
        reader = BeatReader(self.files, gather_onsets(self.pulse.melody))
        sung, _ = reader.read(heard.meter, heard.period_s, 1)
        rows = nearest(heard.times, sung.times)  # the ear knows the tempo better
        own = replace(sung.odds, period=heard.odds.period[rows], wavering=heard.odds.wavering[rows])
        order = np.argsort(times := np.append(heard.times, sung.times), kind="stable")
        return replace(
            heard,
            times=times[order],
            weights=np.append(heard.weights, weight * sung.weights)[order],
            odds=BeatOdds(*(each[order] for each in vars(join_rows([heard.odds, own])).values())),
            places=np.vstack([heard.places, sung.places])[order],
            first=int(np.flatnonzero(order == heard.first)[0]),
        )


def reader_of(
    files: WeightFiles, notes: Floats, attacks: Floats, pulse: Pulse | None
) -> BeatReader:
    """With a pulse, the notes that are to be written make no difference."""
    return BandReader(files, pulse) if pulse else BeatReader(files, gather_onsets(notes, attacks))


def track_band(reader: BandReader, meter: Meter | None, tempo: float | None) -> Grid:
    """`tempo` is in quarters a minute."""
    four, three = np.split(reader.opening_weights @ reader.pulse.places, [4])
    meter = meter or Meter(3 if WALTZ_ODDS * three.sum() > four.sum() else 4, 4)
    reach = GIVEN_PERIOD_RANGE if tempo else PERIOD_RANGE
    grid = follow_beats(*reader.read(meter, tempo and beat_s(meter, tempo), reach))
    if reader.pulse.steadiness < RUBATO_STEADINESS:
        return grid
    seconds = _smoothed(grid.timeline.known_seconds, reader.pulse)
    return replace(grid, timeline=replace(grid.timeline, known_seconds=seconds))


def _smoothed(beats: Floats, pulse: Pulse) -> Floats:
    """The tracker's beats lie on its frames. These lie where the peaks around them say."""
    own = nearest(pulse.times, beats)
    misses = pulse.times[own] - beats
    weights = probability(pulse.odds[own]) * (np.abs(misses) < NEAR_PEAK_S)
    return beats + smooth(weights * misses, SMOOTHING) / (smooth(weights, SMOOTHING) + 0.05)
