"""Keeping only as much of a response as a figure shows, however long the sound."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cochlea.model.ear import Ear
from cochlea.model.parameters import MODEL_RATE_HZ, Parameters
from cochlea.model.response import Output, Response, most_active_column
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_number

MOST_VALUES = 25_100_000  # 100 MB: at VOLTAGE_RATE_HZ, 2 s of all sections or 8 min of one
MAP_FRAMES = 2400  # one for each column of pixels, so the output filter does the smoothing
VOLTAGE_RATE_HZ = 50_000  # at a lower rate the output filter removes the basal sections' signal
SNAPSHOT_REACH_S = 0.012  # kept on each side of a travelling wave's time, for its envelope

Progress = Callable[[float], None]


@dataclass(frozen=True)
class View:
    """What one figure shows: its kind, its signal, and a range of time and place."""

    kind: str
    signal: Output
    start: float
    end: float | None
    time: float | None
    frequency: float | None

    @property
    def shows_one_section(self) -> bool:
        return self.kind in ("section", "spike-histogram") or self.frequency is not None

    def cut(self, response: Response) -> Response:
        """What the figure needs of a saved response."""
        first, last = self._time_range((response.first_frame + len(response)) / response.rate)
        response = _cut_between(response, first, last)
        if not self.shows_one_section:
            return response
        column = [self._column(response)]
        signals = {name: signal[:, column] for name, signal in response.signals.items()}
        return replace(
            response, signals=signals, sections=response.sections[column], cf=response.cf[column]
        )

    def record(self, sound: Sound, parameters: Parameters, progress: Progress) -> Response:
        """Simulate the ear, and keep only what the figure needs."""
        first, last = self._time_range(sound.duration)

        def run(output: Output, rate: float, sections: ArrayLike | None = None) -> Response:
            rate = int(np.clip(rate, 1, MODEL_RATE_HZ))
            ear = Ear(parameters, outputs=output, output_rate=rate, sections=sections)
            pieces = []
            for piece in ear.stream(sound):
                if len(kept := _cut_between(piece, first, last)):
                    pieces.append(kept)
                progress(share_done := (piece.first_frame + len(piece)) / rate / last)
                if share_done >= 1:
                    break
            if not pieces:
                raise ParameterError("there is no frame between --start and --end")
            joined = np.concatenate([piece.signal(output) for piece in pieces])
            return replace(pieces[0], signals={output: joined})

        ear, seconds = Ear(parameters), last - first
        sections = None
        if self.shows_one_section:
            # If a frequency is given, an empty response is enough to find its section.
            overview = (
                ear.flush()
                if self.frequency is not None
                else run("transmitter", MAP_FRAMES / seconds)
            )
            sections = overview.sections[[self._column(overview)]]
        affordable = MOST_VALUES / len(ear.cf if sections is None else sections)
        if self.signal != "transmitter" and affordable / seconds < VOLTAGE_RATE_HZ:
            raise ParameterError(
                f"{self.signal} oscillates too fast to show {seconds:.3g} s of it: choose at most "
                f"{affordable / VOLTAGE_RATE_HZ:.3g} s with --start and --end, "
                "or show the transmitter"
            )
        is_map = self.signal == "transmitter" and self.kind in (
            "cochleagram",
            "perspective",
            "excitation",
        )
        return run(self.signal, (MAP_FRAMES if is_map else affordable) / seconds, sections)

    def _time_range(self, duration: float) -> tuple[float, float]:
        first = require_number("--start", self.start, 0, math.nextafter(duration, 0), "s")
        last = (
            duration
            if self.end is None
            else require_number("--end", self.end, first, unit="s", above=True)
        )
        last = min(last, duration)
        if self.kind != "travelling-wave":
            return first, last
        time = (first + last) / 2 if self.time is None else self.time
        require_number("--time", time, first, last, "s")
        reach = SNAPSHOT_REACH_S if self.time is not None else min(SNAPSHOT_REACH_S, time - first)
        return max(time - reach, 0), min(time + reach, duration)

    def _column(self, response: Response) -> int:
        if self.frequency is not None:
            return response.column(self.frequency)
        return most_active_column(next(reversed(list(response.signals.values()))))


def _cut_between(response: Response, first: float, last: float) -> Response:
    start, stop = np.searchsorted(response.times, [first, last]).tolist()
    signals = {name: signal[start:stop] for name, signal in response.signals.items()}
    return replace(response, signals=signals, first_frame=response.first_frame + start)
