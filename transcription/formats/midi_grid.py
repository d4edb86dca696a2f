"""The bars, beats and tempo marks that a MIDI file declares, and whether its notes keep to them."""

from itertools import pairwise

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.formats.midi_reading import MidiSong
from transcription.frames import Floats
from transcription.notation.bars import Bars
from transcription.notation.meters import COMMON_METERS, QUARTER, WHOLE, Meter
from transcription.notation.timeline import Grid, Timeline

# Notes follow a grid if they gather this much around one of these parts of a quarter, from 0 for
# not at all to 1, and more than so many standard deviations of chance. They may all lag a little.
GRID_PARTS, LEAST_GATHERING, CHANCE_SPREADS, LONGEST_LAG = (1, 2, 3, 4, 6), 0.3, 2.2, 0.2
SURE_GATHERING = 0.9  # which is enough for any number of notes
ON_BEAT_QUARTERS, MARKED_SHARE = 0.01, 0.4  # they also do if so many quarters start with a note
# A tempo gets a mark if it lasts so many quarters, and differs by this share. If such tempi fill
# less than the last share of the piece, the file follows a performer.
MARKED_QUARTERS, NEW_TEMPO_SHARE, STEADY_SHARE = 3.9, 0.03, 0.6


def follows_grid(song: MidiSong, onsets: Floats) -> bool:
    """`onsets` are in the file's ticks. Free playing has a grid too, which means nothing."""
    if not song.ticks_per_quarter:
        return False
    lines = np.array([0, *song.time_signatures()])
    ticks = np.unique(onsets)
    quarters = (ticks - lines[np.searchsorted(lines, ticks, "right") - 1]) / song.ticks_per_quarter
    # A file that states nothing may be at any tempo, of which ours is then a simple fraction.
    is_stated = len(lines) > 1 or song.has_tempo
    means = np.exp(2j * np.pi * np.outer(GRID_PARTS if is_stated else (1, 2, 4), quarters)).mean(1)
    least = min(max(LEAST_GATHERING, CHANCE_SPREADS / np.sqrt(len(ticks))), SURE_GATHERING)
    if ((np.abs(means) > least) & (np.abs(np.angle(means)) < 2 * np.pi * LONGEST_LAG)).any():
        return True
    marked = np.count_nonzero(np.abs(quarters - np.rint(quarters)) < ON_BEAT_QUARTERS)
    return bool(marked > max(MARKED_SHARE * len(np.unique(ticks // song.ticks_per_quarter)), 1))


def declared_grid(song: MidiSong, first: float, last: float) -> Grid:
    """From the bar of the file's tick `first`, to `last`. Raises if a meter cannot be written."""
    per_tick = QUARTER / song.ticks_per_quarter
    meters, lead = _meters(song, per_tick, last)
    inner = song.tempo_ticks[song.tempo_ticks < last]
    ticks = np.union1d(inner, [0, last + song.ticks_per_quarter])
    seconds = song.seconds(ticks)
    timeline = Timeline(
        ticks * per_tick + lead, seconds, seconds[-1] / ticks[-1] * song.ticks_per_quarter
    )
    start = first * per_tick + lead
    grid = Grid(Bars.of(meters), timeline, tempo_marks=_tempo_marks(timeline, start))
    return grid.from_line(grid.bars.bar_at(start + QUARTER / 8)[0])


def _meters(song: MidiSong, per_tick: float, last: float) -> tuple[dict[int, Meter], int]:
    """By their written ticks, and the tick at which the file starts in its first bar."""
    step, meters = WHOLE // 32, {0: COMMON_METERS[0]}  # the standard's default
    for tick, name in song.time_signatures().items():
        if tick < last:
            try:
                meters[round(tick * per_tick / step) * step] = Meter.named(name)
            except ParameterError as error:
                raise ParameterError(f"its meter {name:.12} cannot be written") from error
    (_, opening), *later = meters.items()
    lead = 0
    if later and (length := later[0][0]) <= opening.bar and length < later[0][1].bar:
        # A short first bar is a pickup, unless such bars are the piece's own.
        is_own = any(meter == opening for _, meter in later[1:]) and 2 * length > later[0][1].bar
        if not is_own:
            lead, opening = later[0][1].bar - length, later[0][1]
    changes = (now for before, now in pairwise([(0, opening), *later]) if before[1] != now[1])
    return {0: opening} | {tick + lead: meter for tick, meter in changes}, lead


def _tempo_marks(timeline: Timeline, first: float) -> tuple[tuple[int, float], ...]:
    ticks = timeline.known_ticks
    tempi = (60 * np.diff(ticks) / QUARTER / np.diff(timeline.known_seconds)).round(2)
    is_new = np.append(True, np.abs(np.diff(np.log(tempi.clip(0.01)))) > NEW_TEMPO_SHARE / 10)
    starts, tempi = ticks[:-1][is_new].clip(first, None), tempi[is_new]
    lengths = np.diff(starts, append=ticks[-1])
    is_marked = lengths >= min(MARKED_QUARTERS * QUARTER, lengths.sum())
    if lengths[is_marked].sum() < STEADY_SHARE * lengths.sum():
        return ()
    marks: list[tuple[int, float]] = []
    for start, tempo in zip(starts[is_marked].tolist(), tempi[is_marked].tolist(), strict=True):
        if not marks or abs(tempo / marks[-1][1] - 1) > NEW_TEMPO_SHARE:
            marks.append(
                (round(start / QUARTER * 2) * QUARTER // 2 if marks else 0, max(tempo, 0.01))
            )
    return tuple(marks)
