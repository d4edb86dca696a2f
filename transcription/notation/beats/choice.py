"""The grid of a performance: the one that is known, or else one that is tracked to fit the rest."""

from dataclasses import dataclass, replace

import numpy as np

from transcription.frames import Floats
from transcription.networks.weights import WeightFiles
from transcription.notation.beats.band_reader import BandReader, reader_of, track_band
from transcription.notation.beats.click_reading import track_click
from transcription.notation.beats.known import adjust_grid, grid_of_places
from transcription.notation.beats.onsets import NO_ATTACKS, Onsets
from transcription.notation.beats.pickup import bar_line_after, fit_pickup
from transcription.notation.beats.pinned import track_pinned
from transcription.notation.beats.pulse import Pulse, hear_pulse
from transcription.notation.beats.sections import track_sections
from transcription.notation.beats.tracking import BeatReader, track_beats
from transcription.notation.chords.hearing import has_chords, sounding_frames
from transcription.notation.facts import Pin
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.sketch import Sketch, updated
from transcription.notation.timeline import Grid
from transcription.notes import Transcription

# Below this, as on a piano, the notes of all voices show the beat better than the ear does.
BAND_STEADINESS = 0.6


@dataclass(frozen=True)
class Heard:
    """What the ear says of the beat, beside the notes."""

    attacks: Floats
    pulse: Pulse | None
    span: tuple[float, ...]  # the times at which a band begins and ends, if there is one

    @classmethod
    def of(cls, performance: Transcription) -> "Heard":
        cues, pulse = performance._cues, hear_pulse(performance._cues.band)
        has_voices = len({note.voice for note in performance.notes}) > 1
        if pulse and has_voices and pulse.steadiness < BAND_STEADINESS:
            pulse = None
        times = [*pulse.span] if pulse else []
        if cues.band and has_chords(cues.band):
            times += [*cues.band.slow_times[sounding_frames(cues.band)[[0, -1]]]]
        span = (min(times), max(times)) if times else ()
        return cls(NO_ATTACKS if cues.attacks is None else cues.attacks, pulse, span)


def find_grid(
    chords: Onsets, heard: Heard, sketch: Sketch, places: Floats, weights: WeightFiles
) -> tuple[Grid, int | None]:
    """Also the ticks by which the notes' known `places` move in it, or None if they are void."""
    known = sketch._grid or grid_of_places(chords.notes[:, 0], places, sketch)
    kept = known and adjust_grid(known, sketch, chords)
    grid, shift = kept or (_track(chords.notes, heard, sketch, known, weights), None)
    if sketch.pickup is not None:
        pickup, first = (
            round(sketch.pickup * QUARTER),
            places[0] + (np.nan if shift is None else shift),
        )
        is_movable = not sketch.pins and not grid.bars.changes
        if (fitted := fit_pickup(grid, chords.times, first, pickup, is_movable)) is None:
            line = Pin(bar_line_after(grid, chords.times, pickup))
            pinned = updated(sketch, Sketch(pins=[line]))
            grid, shift = _track(chords.notes, heard, pinned, grid, weights), None
            tick = grid.bars.nearest_line(float(grid.timeline.ticks(line.time))) - pickup
            grid = replace(grid, timeline=grid.timeline.through([tick], chords.times[:1]))
        else:
            grid, shift = fitted[0], None if shift is None else shift + fitted[1]
    span = known.span if known else ()
    if shift != 0:  # the old first bar line may now lie just before the first note's bar
        bar_s = grid.timeline.quarter_s * grid.meter.bar / QUARTER
        span = tuple(time for time in span if not 0 <= chords.times[0] - time < 2 * bar_s)
    if shift is None:  # an introduction keeps its bars, from the beat on which it begins
        beats = [grid.bars.nearest_beat(float(grid.timeline.ticks(time)))[0] for time in heard.span]
        span += tuple(grid.timeline.seconds(beats).tolist())
    return replace(grid, span=(*span, *(pin.time for pin in sketch.pins))), shift


def _track(
    notes: Floats, heard: Heard, sketch: Sketch, earlier: Grid | None, weights: WeightFiles
) -> Grid:
    """An `earlier` grid lends its meter and its pace, where nothing speaks against them."""
    meter, tempo = Meter.named(sketch.meter) if sketch._is_given("meter") else None, sketch.tempo
    if sketch.meter_changes:
        return track_sections(notes, heard.attacks, heard.pulse, sketch, meter, earlier, weights)
    reader = reader_of(weights, notes, heard.attacks, heard.pulse)
    if len(sketch.pins) == 1 and earlier is None:
        earlier = _track_freely(reader, meter, tempo, None)
    if sketch.pins:
        return track_pinned(reader, sketch.pins, meter, tempo, earlier)
    if earlier and meter and meter.beat == earlier.meter.beat:
        tempo = tempo or 60 / earlier.timeline.quarter_s
    pickup = None if sketch.pickup is None else round(sketch.pickup * QUARTER)
    return _track_freely(reader, meter, tempo, pickup)


def _track_freely(
    reader: BeatReader, meter: Meter | None, tempo: float | None, pickup: int | None
) -> Grid:
    if isinstance(reader, BandReader):
        return track_band(reader, meter, tempo)
    clicked = None if tempo or pickup else track_click(reader, meter)
    return clicked or track_beats(reader, meter, tempo, pickup)
