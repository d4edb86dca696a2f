"""A grid that is known is kept, as long as moving its bar lines is enough to obey a newer word."""

from dataclasses import replace

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import Floats
from transcription.notation.bars import Bars
from transcription.notation.beats.onsets import Onsets
from transcription.notation.facts import Pin, writable_ticks
from transcription.notation.meters import COMMON_METERS, QUARTER, TEMPO_RANGE, Meter
from transcription.notation.sketch import Sketch, as_written
from transcription.notation.timeline import SAME_S, Grid, Timeline

FASTEST_TEMPO = 2 * TEMPO_RANGE[1]  # quarters a minute, of beats that come with the notes
ON_BEAT = 0.13  # beats: a pin that is this near to one means that one
SAME_TEMPO = 0.01  # quarters a minute, to which files round it


def grid_of_places(onsets: Floats, places: Floats, sketch: Sketch) -> Grid | None:
    """The beats that follow from the ticks at which some notes are known to start."""
    is_known = ~np.isnan(places)
    if not is_known.any():
        return None
    ticks, firsts = np.unique(places[is_known], return_index=True)
    seconds = onsets[is_known][firsts]
    if len(ticks) < 2 or (np.diff(seconds) <= 0).any():
        raise ParameterError("the known starts must be two or more, and rise with the onsets")
    meter = Meter.named(sketch.meter) if sketch.meter else COMMON_METERS[0]
    return Grid(
        Bars.of(meter), Timeline(ticks, seconds, float(np.ptp(seconds) / np.ptp(ticks) * QUARTER))
    )


def adjust_grid(grid: Grid, sketch: Sketch, chords: Onsets) -> tuple[Grid, int] | None:
    """Also the ticks by which the music moves in it. None if the beats must be found anew."""
    marks = [tempo for _, tempo in grid.tempo_marks]
    if sketch.tempo and not (len(marks) == 1 and abs(marks[0] - sketch.tempo) < SAME_TEMPO):
        return None
    if (bars := _rebarred(grid, sketch)) is None:
        return None
    _require_playable(grid.timeline, chords)
    grid, shift = replace(grid, bars=bars), 0
    beats = [beat for pin in sketch.pins if (beat := _beat_at(grid, pin.time))]
    if len(beats) < len(sketch.pins):
        return None
    ticks, numbers = np.array(beats, int).reshape(-1, 2).T
    pinned = [
        (pin.beat, found) for pin, found in zip(sketch.pins, numbers, strict=True) if pin.beat
    ]
    if wrong := [(wanted, found) for wanted, found in pinned if wanted != found]:
        if len(pinned) > 1 or bars.changes or wrong[0][0] > grid.meter.beats:
            return None
        shift = int(wrong[0][0] - wrong[0][1]) * grid.meter.beat
    if (np.diff(ticks) <= 0).any():
        return None
    timeline = grid.timeline.through(ticks, [pin.time for pin in sketch.pins])
    return replace(grid, timeline=timeline).shifted(shift), shift


def with_values_times(sketch: Sketch, factor: float) -> Sketch:
    """A written score with every note value times `factor`. Its first bar line stays one."""
    if (grid := sketch._grid) is None:
        raise ParameterError("note values can only be scaled in a score that has its beats")
    marks = [tempo for _, tempo in grid.tempo_marks] or [60 / grid.timeline.quarter_s]
    if not TEMPO_RANGE[0] <= np.median(marks) * factor <= TEMPO_RANGE[1]:
        raise ParameterError(f"the tempo must stay from {TEMPO_RANGE[0]} to {TEMPO_RANGE[1]}")
    starts = [
        writable_ticks(each.start) for each in sketch.notes.values() if each.start is not None
    ]
    line, meter = grid.bars.bar_at(first := min(starts, default=0))
    line += meter.bar * (first > line)
    offset = -(line * factor) % meter.bar

    def scaled(tick: float) -> int:
        return round(tick * factor + offset)

    old = grid.timeline
    grid = Grid(
        Bars.of(meter),
        Timeline(old.known_ticks * factor + offset, old.known_seconds, old.quarter_s / factor),
        tuple(map(scaled, grid.holds)),
        tuple((scaled(tick), tempo * factor) for tick, tempo in grid.tempo_marks),
    )
    beats = {pin: beat for pin in sketch.pins if (beat := _beat_at(grid, pin.time))}
    pins = [Pin(pin.time, pin.beat and number) for pin, (_, number) in beats.items()]
    notes = {
        note: replace(
            each,
            start=None if each.start is None else scaled(writable_ticks(each.start)) / QUARTER,
            length=None if each.length is None else each.length * factor,
        )
        for note, each in sketch.notes.items()
    }
    swing = sketch.swing and sketch._is_given("swing")
    changed = replace(sketch, meter=str(meter), pins=pins, swing=swing, notes=notes, _grid=grid)
    return as_written(changed, sketch._estimated)


def _beat_at(grid: Grid, time: float) -> tuple[int, int] | None:
    """The tick and the number of the beat at that time, if there is one."""
    tick = float(grid.timeline.ticks(time))
    beat = grid.bars.nearest_beat(tick)
    is_near = abs(beat[0] - tick) < ON_BEAT * grid.bars.bar_at(tick)[1].beat
    return beat if is_near or abs(grid.timeline.seconds(beat[0]) - time) < SAME_S else None


def _rebarred(grid: Grid, sketch: Sketch) -> Bars | None:
    """The bars in the meters that are given, if those keep the length of the beats."""
    bars = grid.bars
    if sketch._is_given("meter"):
        meter, is_alone = Meter.named(sketch.meter), not (sketch.pins or sketch.meter_changes)
        if meter not in bars.meters[: 1 + bool(sketch.pins)] or (bars.changes and is_alone):
            if sketch.pickup is None or bars.changes or meter.beat != grid.meter.beat:
                return None
            bars = Bars.of(meter)
    for time, name in sketch.meter_changes:
        if (beat := _beat_at(replace(grid, bars=bars), time)) is None:
            return None
        (line, found), meter, tick = bars.bar_at(beat[0]), Meter.named(name), max(beat[0], 0)
        if (line, found) != (beat[0], meter):
            if meter.beat != found.beat:
                return None
            earlier = {t: m for t, m in zip(bars.ticks, bars.meters, strict=True) if t < tick}
            bars = Bars.of(earlier | {tick: meter})
    return bars


def _require_playable(timeline: Timeline, chords: Onsets) -> None:
    end = chords.notes[:, 1].max()
    if np.ptp(timeline.ticks([chords.times[0], end])) / QUARTER > (end + 10) * FASTEST_TEMPO / 60:
        raise ParameterError(f"the beats are faster than {FASTEST_TEMPO} quarters a minute")
