"""The tempo map of a MIDI file: every note keeps its time, and the beats fall on the grid."""

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER, TEMPO_RANGE, WHOLE, Meter
from transcription.notation.score import Score

TICKS_PER_QUARTER = 960
# No tempo is further from the marked ones than this factor. What a fermata then leaves over is made
# up in the next beats. The silence before the music keeps nearer still.
WIDEST_CHANGE, WIDEST_LEAD_IN_CHANGE = 1.9, 1.25
LEAD_IN_UNITS = (4, 8, 16, 32)  # of a short first bar


def midi_ticks(written: float) -> int:
    return round(written * TICKS_PER_QUARTER / QUARTER)


class Clock:
    """Converts seconds to ticks, with the rounded tempi that a MIDI player will read."""

    def __init__(self, score: Score, quantize: bool) -> None:
        marks = {tick: float(np.clip(tempo, *TEMPO_RANGE)) for tick, tempo in score._tempo_marks}
        self.tempi = {0: round(60e6 / marks[0])}  # microseconds a quarter, from each tick
        self.lead_in: Meter | None = None  # a short bar before the music's own
        self.first = 0  # the written tick of the first bar that the file has
        self._timeline, self._ticks, self._seconds = score._grid.timeline, [0], [0.0]
        # The written ticks that pass before the score's own, unless the file keeps off its grid.
        self._offset: int | None = 0 if quantize else None
        if quantize:
            self.tempi = {midi_ticks(tick): round(60e6 / tempo) for tick, tempo in marks.items()}
        elif (score.notes or score.chords) and score._given.tempo is None:
            shortest = np.ceil(60e6 / min(max(marks.values()) * WIDEST_CHANGE, TEMPO_RANGE[1]))
            longest = 60e6 // max(min(marks.values()) / WIDEST_CHANGE, TEMPO_RANGE[0])
            self._extend_to(1)  # at the marked tempo, for programs that read only one
            for tick, second in self._place_beats(score, 60 / marks[0]):
                if (ticks := tick - self._ticks[-1]) > 0:
                    wanted = 1e6 * (second - self._seconds[-1]) / ticks * TICKS_PER_QUARTER
                    self.tempi[self._ticks[-1]] = round(min(max(wanted, shortest), longest))
                    self._extend_to(tick)
            self.tempi[self._ticks[-1]] = round(60e6 / marks[max(marks)])
        self._extend_to(1 << 40)

    def line(self, written: int) -> int:
        """The tick of the bar line at that written tick. Those before the music are at 0."""
        if written <= self.first:
            return 0
        if self._offset is None:
            return int(self(self._timeline.seconds(written)))
        return midi_ticks(written + self._offset)

    def __call__(self, seconds: Floats) -> np.ndarray:
        return np.rint(np.interp(seconds, self._seconds, self._ticks)).astype(int)

    def _extend_to(self, tick: int) -> None:
        quarters = (tick - self._ticks[-1]) / TICKS_PER_QUARTER
        tempo = self.tempi[self._ticks[-1]]
        self._seconds.append(self._seconds[-1] + quarters * tempo / 1e6)
        self._ticks.append(tick)

    def _place_beats(self, score: Score, quarter_s: float) -> list[tuple[int, float]]:
        """The ticks and seconds of the beats from the first note or chord on."""
        starts = [note._ticks[0] for note in score._printed]
        opening = min(starts, default=np.inf)
        if score.chords:
            beats = score._bars.beats(max(score._end - 1, 0))[0]
            is_heard = (beats >= score._chord_ticks[0][0]) & (self._timeline.seconds(beats) >= 0)
            starts += beats[is_heard].tolist() or [0]
        first, (self.first, meter) = min(starts), score._bars.bar_at(min(starts))
        last = max(starts) + score._bars.bar_at(max(starts))[1].beat - 1
        ticks = np.union1d([first], score._bars.beats(last)[0])
        ticks = ticks[ticks >= first]
        seconds = self._timeline.seconds(ticks)
        if first == opening:
            seconds[0] = min(note.performed.onset for note in score.notes if note.length)
        silence = seconds[0] / quarter_s * QUARTER
        offset, self.lead_in = _lead_in(silence, first - self.first, meter)
        self._offset = offset = offset - self.first
        points = zip(map(midi_ticks, ticks + offset), seconds.tolist(), strict=True)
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
