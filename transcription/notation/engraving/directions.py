"""What stands above and below a staff: tempo marks, dynamics and the pedal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transcription.frames import nearest
from transcription.notation.facts import DYNAMICS, PEDAL_DOWN, PEDAL_UP
from transcription.notation.meters import EIGHTH, SIXTEENTH
from transcription.notation.score import Score

PEDAL_CHANGE = "pedal change"  # up, and down again at once


@dataclass(frozen=True)
class TempoMark:
    value: int  # of the note that is counted: 4 for a quarter
    is_dotted: bool
    quarters: float  # a minute
    swing: bool

    @property
    def per_minute(self) -> int:
        return round(self.quarters * self.value / 4 / (1.5 if self.is_dotted else 1))


Direction = tuple[int, TempoMark | str]  # after its tick


def tempo_marks(score: Score, first: int) -> list[Direction]:
    """Those from the tick `first` on, with the one that holds there."""
    marks: list[Direction] = []
    for tick, tempo in {max(tick, first): tempo for tick, tempo in score._tempo_marks}.items():
        _, meter = score._bars.bar_at(tick)
        is_dotted = meter.unit == 8 and meter.count % 3 == 0
        swing = score.swing and tick == first
        marks.append((tick, TempoMark(2 if meter.unit <= 2 else 4, is_dotted, tempo, swing)))
    return marks


def part_signs(
    score: Score, voices: Sequence[int], starts: Sequence[int], end: int
) -> list[tuple[int, str]]:
    """The dynamics and the pedalling of those `voices`, or of all if none are named.

    A sign that is near one of the part's `starts` stands there. None lies at `end` or later.
    """
    marks = [mark for mark in score._given.marks if not voices or mark.voice in voices]
    if not marks or not starts:
        return []
    played = score._grid.timeline.ticks([mark.time for mark in marks]).clip(starts[0], None)
    notes = np.array(starts)[nearest(np.array(starts), played)]
    ticks = np.where(
        np.abs(notes - played) <= EIGHTH, notes, np.rint(played / SIXTEENTH) * SIXTEENTH
    )
    dynamics, pedal = dict[int, str](), dict[int, str]()
    is_down = False
    for tick, mark in zip(ticks.clip(0, end - SIXTEENTH).astype(int).tolist(), marks, strict=True):
        if mark.sign in DYNAMICS:
            dynamics[tick] = mark.sign
        elif (mark.sign == PEDAL_DOWN) != is_down:
            is_down, before = not is_down, pedal.pop(tick, None)
            if before != PEDAL_DOWN:  # a touch that is over at once is not written
                pedal[tick] = PEDAL_UP if not is_down else PEDAL_CHANGE if before else PEDAL_DOWN
    return sorted([*dynamics.items(), *pedal.items()])
