"""From performed times to written ones: the beats, any swing, and each note's place among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cochlea.support.errors import ParameterError
from transcription.frames import Floats
from transcription.hearing.attacks import REGION_STARTS
from transcription.networks.weights import WeightFiles
from transcription.notation.beats.choice import Heard, find_grid
from transcription.notation.beats.onsets import Onsets, gather_onsets
from transcription.notation.facts import NoteSketch, writable_ticks
from transcription.notation.limits import require_countable
from transcription.notation.meters import QUARTER
from transcription.notation.quantising import choose_shortest, quantise
from transcription.notation.sketch import Sketch
from transcription.notation.songbook import singer_lag
from transcription.notation.swing import band_swing, find_swing, straighten
from transcription.notation.tempo import find_tempo_marks, mean_quarter_s, true_fermatas
from transcription.notation.timeline import Grid
from transcription.notes import Note, note_rows

OVERLAP_S = 0.06  # a note that sounds this long after the next onset is in a chord with it
SNAP_S, SNAP_SHARE = 0.04, 0.05  # a beat moves this far to its note: fixed, and of a beat
FURTHEST_QUARTERS = 64  # that a note may be written from where it was played
UNKNOWN = -1  # of a length


@dataclass(frozen=True)
class Rhythm:
    """The arrays have an entry for each note. Ticks count from the first bar's first beat."""

    grid: Grid
    shortest: int
    swings: bool
    is_song: bool  # one voice over a band
    starts: NDArray[np.int64]
    is_placed: NDArray[np.bool_]  # whether its start was known
    lengths: NDArray[np.int64]  # where those are known, and else UNKNOWN
    attacks: Floats  # where each note starts to sound, in unrounded ticks
    releases: Floats  # and where it stops
    played: Floats  # rows of onset and offset in seconds
    chords: NDArray[np.intp]  # notes that were played together have one number
    has_new_beats: bool  # which were tracked, and not known


def find_rhythm(
    played: Sequence[Note],
    heard: Heard,
    sketch: Sketch,
    facts: Sequence[NoteSketch],
    weights: WeightFiles,
) -> Rhythm:
    notes, is_song = note_rows(played), is_song_of(played, heard)
    chords = gather_onsets(notes)
    known = np.array([np.nan if f.start is None else writable_ticks(f.start) for f in facts], float)
    grid, shift = find_grid(chords, heard, sketch, known, weights)
    known += np.nan if shift is None else shift
    is_placed, timeline = ~np.isnan(known), grid.timeline

    ticks, releases = timeline.ticks(chords.times), timeline.ticks(notes[:, 1])
    require_countable(np.ptp([*ticks[[0, -1]], releases.max(), *timeline.ticks(grid.span)]))
    is_void = shift is None and sketch._grid is not None  # its notes' lengths were in other beats
    lengths = np.array([UNKNOWN if is_void else _known_length(each) for each in facts])
    _require_near(known, lengths, ticks[chords.owners], releases, notes[:, 0])
    swings, share = _swing(ticks, heard, grid, sketch, bool(is_placed.any()))
    if is_song:
        even = ticks if share is None else straighten(ticks, ticks, share)
        lag = singer_lag(even, timeline.quarter_s)
        ticks, releases = ticks - lag, releases - lag
    if share is not None:
        ticks, releases = straighten(ticks, ticks, share), straighten(releases, ticks, share)
    ends = np.maximum.reduceat(notes[:, 1], np.unique(chords.owners, return_index=True)[1])
    overlaps = ends[:-1] > chords.times[1:] + OVERLAP_S
    shortest = sketch.shortest or (
        16 if is_song else choose_shortest(ticks, overlaps, timeline.quarter_s)
    )
    starts = _place(ticks, overlaps, chords, known, grid, shortest, is_song)
    if sketch.pickup is not None:
        pickup = round(sketch.pickup * QUARTER)
        first = grid.bars.nearest_line(ticks[0] + pickup) - pickup
        starts = np.where(chords.owners == 0, first, starts.clip(first))
        is_placed |= chords.owners == 0
    if shift is None:
        firsts = starts[np.unique(chords.owners, return_index=True)[1]]
        grid = grid if heard.pulse else _snap_to_notes(grid, firsts, chords.times, sketch)
        grid = replace(grid, holds=true_fermatas(grid, firsts, chords.times))
    attacks = grid.timeline.ticks(notes[:, 0])
    if heard.pulse:
        quarter_s = float(np.ptp(span := heard.pulse.span) / np.ptp(timeline.ticks(span))) * QUARTER
    else:
        quarter_s = mean_quarter_s(grid, starts, chords.times[chords.owners])
    grid = replace(grid, timeline=replace(grid.timeline, quarter_s=quarter_s))

    # The bars before the first note are not counted, unless they are known.
    empty, _ = grid.bars.bar_at(min([starts.min(), *(timeline.ticks(grid.span) + QUARTER / 32)]))
    grid, starts = grid.from_line(empty), starts - empty
    return Rhythm(
        replace(grid, tempo_marks=find_tempo_marks(grid, int(starts.max()), sketch.tempo)),
        shortest,
        swings,
        is_song,
        starts,
        is_placed,
        lengths,
        np.where(is_placed, starts, attacks - empty),
        releases - empty,
        notes[:, :2],
        chords.owners,
        shift is None,
    )


def is_song_of(notes: Sequence[Note], heard: Heard) -> bool:
    return heard.pulse is not None and len({note.voice for note in notes}) == 1


def _known_length(facts: NoteSketch) -> int:
    if facts.length is None:
        return UNKNOWN
    start = facts.start or 0
    return writable_ticks(start + facts.length) - writable_ticks(start)


def _require_near(
    starts: Floats, lengths: np.ndarray, attacks: Floats, releases: Floats, onsets: Floats
) -> None:
    """A slip of the finger must not make a score of a million bars."""
    reach = FURTHEST_QUARTERS * QUARTER
    faults = {
        "start": np.abs(starts - attacks) > reach,
        "length": lengths > releases - attacks + reach,
    }
    for name, is_far in faults.items():
        if is_far.any():
            raise ParameterError(
                f"the {name} of the note at {onsets[is_far.argmax()]:g} s is over "
                f"{FURTHEST_QUARTERS} quarters from what was played"
            )


def _swing(
    ticks: Floats, heard: Heard, grid: Grid, sketch: Sketch, is_written: bool
) -> tuple[bool, float | None]:
    """Whether the score says so, and the share of a beat that its first eighth was played for."""
    is_known = sketch._is_given("swing") or (sketch.swing is not None and is_written)
    is_possible = all(meter.beat == QUARTER for meter in grid.bars.meters)
    if is_known and not sketch.swing:
        return False, None
    share = find_swing(ticks, is_known) if is_possible else None
    if is_possible and heard.pulse and len(heard.attacks) and not is_known:
        strengths = heard.attacks[:, 1 : 1 + len(REGION_STARTS)].sum(axis=1)
        share = band_swing(grid.timeline.ticks(heard.attacks[:, 0]), strengths)
    return is_known or share is not None, share


def _place(
    ticks: Floats,
    overlaps: NDArray[np.bool_],
    chords: Onsets,
    known: Floats,
    grid: Grid,
    value: int,
    is_song: bool,
) -> NDArray[np.int64]:
    """Each note's start. One that is new in a chord joins it, and others fit between."""
    is_placed, settled = ~np.isnan(known), np.full(len(ticks), np.nan)
    settled[chords.owners[is_placed]] = known[is_placed]
    if (is_open := np.isnan(settled)).any():
        played = np.where(np.abs(settled - ticks) < QUARTER / 4, settled, ticks)
        found = quantise(played, overlaps, grid.bars, value, grid.timeline.quarter_s, is_song)
        settled[is_open] = found[is_open]
    return np.where(is_placed, known, settled[chords.owners]).astype(np.int64)


def _snap_to_notes(grid: Grid, starts: np.ndarray, times: Floats, sketch: Sketch) -> Grid:
    """The tracker works in frames, and a note on a beat says more exactly when that was."""
    timeline = grid.timeline
    last = (np.searchsorted(starts, timeline.known_ticks, "right") - 1).clip(0)
    reach = SNAP_S + SNAP_SHARE * timeline.quarter_s * grid.meter.beat / QUARTER
    reach = min(reach, np.diff(timeline.known_seconds).min(initial=np.inf) / 2.01)
    is_near = np.abs(times[last] - timeline.known_seconds) < reach
    is_free = ~np.isin(timeline.known_seconds, [pin.time for pin in sketch.pins])
    is_on = is_near & is_free & (starts[last] == timeline.known_ticks)
    seconds = np.where(is_on, times[last], timeline.known_seconds)
    return replace(grid, timeline=replace(timeline, known_seconds=seconds))
