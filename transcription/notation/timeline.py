"""How written time, in ticks, lies in the recording's time, in seconds."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from transcription.frames import Floats
from transcription.notation.bars import Bars
from transcription.notation.meters import QUARTER, Meter

SAME_S = 0.002  # files round the times of beats by up to half of this


@dataclass(frozen=True)
class Timeline:
    """Interpolates linearly between known points, and keeps the mean tempo beyond them."""

    known_ticks: Floats
    known_seconds: Floats
    quarter_s: float

    def seconds(self, ticks: ArrayLike) -> Floats:
        return _extrapolate(ticks, self.known_ticks, self.known_seconds, self.quarter_s / QUARTER)

    def ticks(self, seconds: ArrayLike) -> Floats:
        return _extrapolate(seconds, self.known_seconds, self.known_ticks, QUARTER / self.quarter_s)

    def through(self, ticks: ArrayLike, seconds: ArrayLike) -> "Timeline":
        """With these rising points, and without the known ones that would contradict them."""
        ticks, seconds = np.asarray(ticks, float), np.asarray(seconds, float)
        before = np.searchsorted(ticks, self.known_ticks - 0.5)
        is_kept = before == np.searchsorted(ticks, self.known_ticks + 0.5)
        for margin in (-SAME_S, SAME_S):
            is_kept &= before == np.searchsorted(seconds, self.known_seconds + margin)
        return Timeline(
            np.sort(np.append(self.known_ticks[is_kept], ticks)),
            np.sort(np.append(self.known_seconds[is_kept], seconds)),
            self.quarter_s,
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """The bars and beats of a performance."""

    bars: Bars
    timeline: Timeline
    holds: tuple[int, ...] = ()  # the ticks that are waited for, as after a fermata
    tempo_marks: tuple[tuple[int, float], ...] = ()  # ticks, and quarters a minute from there
    span: tuple[float, ...] = ()  # seconds whose bars are kept even if they have no notes

    @property
    def meter(self) -> Meter:
        return self.bars.meters[0]

    def shifted(self, ticks: int) -> "Grid":
        """With the music so much later among the same bar lines."""
        return replace(
            self,
            timeline=replace(self.timeline, known_ticks=self.timeline.known_ticks + ticks),
            holds=tuple(tick + ticks for tick in self.holds),
            tempo_marks=tuple((tick + ticks, tempo) for tick, tempo in self.tempo_marks),
        )

    def from_line(self, line: int) -> "Grid":
        """The same, counted from the bar line at that tick."""
        return replace(self.shifted(-line), bars=self.bars.from_line(line))


def extend(values: ArrayLike, known: Floats, results: Floats) -> Floats:
    """Interpolates between the known values, and goes on with a slope of 1 beyond them."""
    return _extrapolate(values, known, results, 1)


def _extrapolate(values: ArrayLike, known: Floats, results: Floats, slope: float) -> Floats:
    wanted = np.asarray(values, float)
    return np.interp(wanted, known, results) + slope * (wanted - wanted.clip(known[0], known[-1]))
