"""Which of a staff's two voices each note is in."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from transcription.notation.rhythm import UNKNOWN, Rhythm
from transcription.notation.tuplets import PLAIN


@dataclass
class _Chord:
    start: int
    end: int
    notes: list[int]
    track: int = 0  # the chords of one track never overlap


def staff_voices(
    rhythm: Rhythm, ends: dict[int, int], pitches: np.ndarray
) -> dict[int, tuple[int, int]]:
    """For each of the staff's notes, its end and its voice. One that needs a third voice is cut.

    The voice is 0 where there is only one, and else 1 for the upper and 2 for the lower.
    """
    by_extent = defaultdict[tuple[int, int], list[int]](list)
    for note, end in ends.items():
        by_extent[int(rhythm.starts[note]), end].append(note)
    chords = [
        _Chord(*extent, notes) for extent, notes in by_extent.items() if extent[0] < extent[1]
    ]
    chords = _on_two_tracks(sorted(chords, key=lambda each: (each.start, -each.end)), rhythm)
    numbered = _number_voices(chords, pitches)
    leading = {chord.start: voice for chord, voice in numbered}
    graces = {n: (end, leading.get(end, 0)) for n, end in ends.items() if end == rhythm.starts[n]}
    return {n: (chord.end, voice) for chord, voice in numbered for n in chord.notes} | graces


def _on_two_tracks(chords: list[_Chord], rhythm: Rhythm) -> list[_Chord]:
    latest: dict[int, _Chord] = {}
    kept = []
    for chord in chords:
        free = [
            track for track in (0, 1) if track not in latest or latest[track].end <= chord.start
        ]
        if not free:
            earlier = [each for each in latest.values() if each.start < chord.start]
            if not earlier:
                min(latest.values(), key=lambda each: each.end).notes += chord.notes
                continue
            cut = min(
                earlier, key=lambda each: (rhythm.lengths[each.notes[0]] != UNKNOWN, each.end)
            )
            cut.end, free = chord.start, [cut.track]
        # A tuplet goes on in the voice that it began in.
        going_on = [
            t for t in free if t in latest and latest[t].end == chord.start and chord.start % PLAIN
        ]
        chord.track = (going_on or free)[0]
        latest[chord.track] = chord
        kept.append(chord)
    return kept


def _number_voices(chords: list[_Chord], pitches: np.ndarray) -> list[tuple[_Chord, int]]:
    """In each run of chords that overlap, the track with the higher notes is the upper voice."""
    runs: list[list[_Chord]] = []
    end = -1
    for chord in chords:
        if chord.start > end or (chord.start == end and not end % PLAIN):
            runs.append([])
        runs[-1].append(chord)
        end = max(end, chord.end)
    numbered = []
    for run in runs:
        heights = [
            [pitches[n] for c in run if c.track == track for n in c.notes] for track in (0, 1)
        ]
        upper = int(np.mean(heights[1]) > np.mean(heights[0])) if all(heights) else None
        numbered += [(c, 0 if upper is None else 1 + (c.track != upper)) for c in run]
    return numbered
