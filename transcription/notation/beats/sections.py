"""A piece whose changes of meter are given: each section is tracked between its two bar lines."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from transcription.frames import Floats
from transcription.networks.weights import WeightFiles
from transcription.notation.bars import Bars
from transcription.notation.beats.band_reader import reader_of
from transcription.notation.beats.pinned import track_pinned
from transcription.notation.beats.pulse import Pulse
from transcription.notation.facts import Pin
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.sketch import Sketch, updated
from transcription.notation.timeline import Grid, Timeline

CONTEXT_NOTES = 6  # each side of a section, which may have none of its own


def track_sections(
    notes: Floats,
    attacks: Floats,
    pulse: Pulse | None,
    sketch: Sketch,
    meter: Meter | None,
    earlier: Grid | None,
    weights: WeightFiles,
) -> Grid:
    """`meter` is that of the first section, if it is given."""
    times = [time for time, _ in sketch.meter_changes]
    pins = updated(Sketch(pins=sketch.pins), Sketch(pins=list(map(Pin, times)))).pins
    meters = [meter, *(Meter.named(name) for _, name in sketch.meter_changes)]
    changes, ticks, seconds, holds, line = dict[int, Meter](), [], [], list[int](), 0
    for own, (start, stop) in zip(meters, pairwise([-np.inf, *times, np.inf]), strict=True):
        first, last = np.searchsorted(notes[:, 0], [start, stop])
        near = notes[max(first - CONTEXT_NOTES, 0) : last + CONTEXT_NOTES]
        heard = attacks[(attacks[:, 0] >= start) & (attacks[:, 0] <= stop)]
        reader = reader_of(weights, near, heard, pulse and pulse.between(start, stop))
        within = [pin for pin in pins if start <= pin.time <= stop]
        hint = earlier and _hint(earlier, own, max(start, near[0, 0]), min(stop, near[-1, 1]))
        grid = track_pinned(reader, within, own, sketch.tempo, hint)
        edges = grid.timeline.ticks(
            [max(start, min(reader.onsets.times[0], near[0, 0], within[0].time)), within[-1].time]
        )
        opening = round(edges[0]) if start > -np.inf else grid.bars.bar_at(edges[0] - 1)[0]
        grid = grid.from_line(opening)
        end = round(edges[1]) - opening if stop < np.inf else np.inf
        own_meters = zip(grid.bars.ticks, grid.bars.meters, strict=True)
        changes |= {line + tick: each for tick, each in own_meters if tick < end}
        is_own = (grid.timeline.known_seconds >= start) & (grid.timeline.known_seconds < stop)
        ticks.append(line + grid.timeline.known_ticks[is_own])
        seconds.append(grid.timeline.known_seconds[is_own])
        holds += [line + tick for tick in grid.holds if 0 < tick <= end]
        line += int(end) if stop < np.inf else 0
        earlier = earlier or grid
    timeline = Timeline(np.concatenate(ticks), np.concatenate(seconds), grid.timeline.quarter_s)
    return Grid(Bars.of(changes), timeline, tuple(holds))


def _hint(earlier: Grid, meter: Meter | None, start: float, stop: float) -> Grid:
    """The earlier grid's pace between those times, in the section's meter."""
    timeline = earlier.timeline
    if stop > start:
        per_tick = (stop - start) / np.ptp(timeline.ticks([start, stop]))
        timeline = replace(timeline, quarter_s=float(per_tick * QUARTER))
    return Grid(Bars.of(meter or earlier.meter), timeline)
