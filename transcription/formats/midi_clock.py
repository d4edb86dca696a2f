"""The tempo map of a MIDI file: every note keeps its time, and the beats fall on the grid."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER, TEMPO_RANGE, WHOLE, Meter
from transcription.notation.score import Score

TICKS_PER_QUARTER = 960
PER_WRITTEN_TICK = TICKS_PER_QUARTER // QUARTER
# No tempo is further from the mean than this factor. What a fermata then leaves over is made up in
# the next beats. The silence before the music keeps nearer still.
WIDEST_CHANGE, WIDEST_LEAD_IN_CHANGE = 1.9, 1.25
LEAD_IN_UNITS = (4, 8, 16, 32)  # of a short first bar


class Clock:
    """Converts seconds to ticks, with the rounded tempi that a MIDI player will read."""

    def __init__(self, score: Score, steady: bool) -> None:
        tempo = float(np.clip(score.tempo, *TEMPO_RANGE))
        self.tempi = {0: round(60e6 / tempo)}  # microseconds a quarter, from each tick
        self.lead_in: Meter | None = None  # a short bar before the music's own
        self._ticks, self._seconds = [0], [0.0]
        if score.notes and not steady:
            shortest = np.ceil(60e6 / min(tempo * WIDEST_CHANGE, TEMPO_RANGE[1]))
            longest = 60e6 // max(tempo / WIDEST_CHANGE, TEMPO_RANGE[0])
            self._extend_to(1)  # at the mean tempo, for programs that read only one
            for tick, second in self._place_beats(score, 60 / tempo):
                if (ticks := tick - self._ticks[-1]) > 0:
                    wanted = 1e6 * (second - self._seconds[-1]) / ticks * TICKS_PER_QUARTER
                    self.tempi[self._ticks[-1]] = round(min(max(wanted, shortest), longest))
                    self._extend_to(tick)
            self.tempi[self._ticks[-1]] = self.tempi[0]
        self._extend_to(1 << 40)

    def __call__(self, seconds: Floats) -> np.ndarray:
        return np.rint(np.interp(seconds, self._seconds, self._ticks)).astype(int)

    def _extend_to(self, tick: int) -> None:
        quarters = (tick - self._ticks[-1]) / TICKS_PER_QUARTER
        tempo = self.tempi[self._ticks[-1]]
        self._seconds.append(self._seconds[-1] + quarters * tempo / 1e6)
        self._ticks.append(tick)

    def _place_beats(self, score: Score, quarter_s: float) -> list[tuple[int, float]]:
        """The ticks and seconds of the beats from the first note on."""
        meter, starts = Meter.named(score.meter), [int(n.start * QUARTER) for n in score.notes]
        first = min(starts)
        ticks = np.union1d([first], np.arange(0, max(starts) + meter.beat, meter.beat))
        ticks = ticks[ticks >= first]
        seconds = score._timeline.seconds(ticks)
        seconds[0] = min(note.performed.onset for note in score.notes if note.length)
        silence = seconds[0] / quarter_s * QUARTER
        offset, self.lead_in = _lead_in(silence, first, meter)
        points = zip(((ticks + offset) * PER_WRITTEN_TICK).tolist(), seconds.tolist(), strict=True)
        # A silence that is too short for the grid leaves the first note a little off it.
        return list(points)[not _fits(silence, first + offset) :]


def _fits(silence: float, ticks: int) -> bool:
    return ticks / WIDEST_LEAD_IN_CHANGE <= silence <= ticks * WIDEST_LEAD_IN_CHANGE


def _lead_in(silence: float, first: int, meter: Meter) -> tuple[int, Meter | None]:
    """The written tick at which the first bar starts, and any short bar that opens the file.

    `silence` is the time before the first note, in written ticks at the mean tempo, and `first` is
    that note's place in its bar. Whole bars are taken if they fit that time.
    """
    whole = max(round((silence - first) / meter.bar), 0) * meter.bar
    if _fits(silence, first + whole) or (first == 0 and silence < WHOLE / LEAD_IN_UNITS[-1] / 2):
        return whole, None
    for step in (WHOLE // unit for unit in LEAD_IN_UNITS):
        offset = round((silence - first) / step) * step
        if _fits(silence, first + offset):
            break
    offset = max(offset, -(first // step) * step)
    count = offset % meter.bar // step
    return offset, Meter(count, WHOLE // step) if count else None
