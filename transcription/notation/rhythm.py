"""From performed times to written ones: the beats, any swing, and each note's place among them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cochlea.support.errors import ParameterError
from transcription.frames import Floats
from transcription.networks.weights import WeightFiles
from transcription.notation.beats.following import Beats
from transcription.notation.beats.onsets import NO_ATTACKS, Onsets, gather_onsets
from transcription.notation.beats.tracking import track_beats, with_pickup
from transcription.notation.meters import QUARTER, TEMPO_RANGE, Meter
from transcription.notation.overrides import Overrides
from transcription.notation.quantising import choose_shortest, quantise, unmix
from transcription.notation.swing import find_swing, straighten
from transcription.notation.timeline import Timeline
from transcription.notes import Transcription, WrittenSource

FASTEST_TEMPO = 2 * TEMPO_RANGE[1]  # quarters a minute, of beats that come with the notes
OVERLAP_S = 0.06  # a note that sounds this long after the next onset is in a chord with it
SNAP_S, SNAP_SHARE = 0.04, 0.05  # a beat moves this far to its note: fixed, and of a beat
FERMATA_BEATS, FERMATA_STRETCH = 0.6, 1.3  # it adds that many beats, and that factor, to a gap


@dataclass(frozen=True)
class Rhythm:
    """The arrays have an entry for each note. Ticks count from the first bar's first beat."""

    meter: Meter
    timeline: Timeline
    shortest: int
    swings: bool
    starts: NDArray[np.int64]
    releases: Floats  # where each note stops sounding, in unrounded ticks
    played: Floats  # rows of onset and offset in seconds
    held: list[int]  # the ticks that are reached through a fermata


def find_rhythm(performance: Transcription, given: Overrides, weights: WeightFiles) -> Rhythm:
    notes = np.array([(n.onset, n.offset, n.pitch, n.loudness) for n in performance.notes])
    chords = gather_onsets(notes)
    beats = _stored_beats(performance._source, chords, given)
    if is_tracked := beats is None:
        attacks = NO_ATTACKS if performance._attacks is None else performance._attacks
        onsets = gather_onsets(notes, attacks)
        beats = track_beats(weights, onsets, given.meter, given.tempo, given.pickup)
    assert beats is not None
    meter, timeline = beats.meter, beats.timeline

    ends = np.maximum.reduceat(notes[:, 1], np.unique(chords.owners, return_index=True)[1])
    overlaps = ends[:-1] > chords.times[1:] + OVERLAP_S
    ticks, releases = timeline.ticks(chords.times), timeline.ticks(notes[:, 1])
    if (swing := find_swing(ticks, meter)) is not None:
        ticks, releases = straighten(ticks, ticks, swing), straighten(releases, ticks, swing)
    shortest = given.shortest or choose_shortest(ticks, overlaps, timeline.quarter_s)
    starts = quantise(ticks, overlaps, meter, shortest, timeline.quarter_s)
    if given.pickup is not None:
        first_start = round((ticks[0] + given.pickup) / meter.bar) * meter.bar - given.pickup
        starts = unmix(np.append(first_start, starts[1:].clip(first_start)), shortest)
    if is_tracked:
        timeline = _snap_to_notes(timeline, meter, starts, chords.times)

    held, quarter_s = _fermatas_and_tempo(starts, chords.times, beats)
    empty = starts[0] // meter.bar * meter.bar  # the bars before the first note are not written
    return Rhythm(
        meter,
        Timeline(timeline.known_ticks - empty, timeline.known_seconds, quarter_s),
        shortest,
        swing is not None,
        starts[chords.owners] - empty,
        releases - empty,
        notes[:, :2],
        [int(tick - empty) for tick in held],
    )


def _stored_beats(source: WrittenSource | None, chords: Onsets, given: Overrides) -> Beats | None:
    """The beats that came with the notes, unless the user asks for others."""
    if source is None or source.meter is None or len(source.beats) < 2 or given.tempo is not None:
        return None
    stored = Meter.named(source.meter)
    meter, ticks = given.meter or stored, np.arange(len(source.beats)) * float(source.beat_ticks)
    if meter != stored and (given.pickup is None or meter.beat != stored.beat):
        return None
    quarter_s = float(np.median(np.diff(source.beats))) * QUARTER / source.beat_ticks
    timeline = Timeline(ticks, source.beats, quarter_s)
    quarters = np.ptp(timeline.ticks([chords.times[0], chords.notes[:, 1].max()])) / QUARTER
    if quarters > (chords.notes[:, 1].max() + 10) * FASTEST_TEMPO / 60:
        raise ParameterError(f"the beats are faster than {FASTEST_TEMPO} quarters a minute")
    beats = Beats(meter, timeline, timeline.ticks(source.fermatas))
    return beats if given.pickup is None else with_pickup(beats, chords.times[0], given.pickup)


def _snap_to_notes(timeline: Timeline, meter: Meter, starts: np.ndarray, times: Floats) -> Timeline:
    """The tracker works in frames, and a note on a beat says more exactly when that was."""
    last = (np.searchsorted(starts, timeline.known_ticks, "right") - 1).clip(0)
    reach = SNAP_S + SNAP_SHARE * timeline.quarter_s * meter.beat / QUARTER
    reach = min(reach, np.diff(timeline.known_seconds).min(initial=np.inf) / 2.01)
    is_near = np.abs(times[last] - timeline.known_seconds) < reach
    is_on = is_near & (starts[last] == timeline.known_ticks)
    return replace(timeline, known_seconds=np.where(is_on, times[last], timeline.known_seconds))


def _fermatas_and_tempo(
    starts: np.ndarray, times: Floats, beats: Beats
) -> tuple[np.ndarray, float]:
    """The ticks after a fermata, and the mean length of a quarter without those."""
    written, played = np.diff(starts) / QUARTER, np.diff(times)
    usual = written * beats.timeline.quarter_s
    beat_s = beats.timeline.quarter_s * beats.meter.beat / QUARTER
    is_long = (played > FERMATA_STRETCH * usual) & (played - usual > FERMATA_BEATS * beat_s)
    is_held = is_long & np.isin(starts[1:], np.rint(beats.holds)) & (written > 0)
    total = written[~is_held].sum()
    quarter_s = played[~is_held].sum() / total if total >= 1 else beats.timeline.quarter_s
    return starts[1:][is_held], float(quarter_s)
