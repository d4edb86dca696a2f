"""Where each written note of a staff ends, and which of the staff's two voices it is in.

A note lasts until the staff's next onset, unless a real rest lies between. Only one that is clearly
held while others move goes on, as a second voice.
"""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from transcription.notation.meters import QUARTER, WHOLE
from transcription.notation.rhythm import OVERLAP_S, Rhythm

# A silence is written as a rest if it lasts REST_TICKS and REST_SHARE of its gap, or if it lasts
# SURE_REST_TICKS. A shorter one is a breath or articulation.
REST_TICKS, REST_SHARE = 0.4 * QUARTER, 0.35
SURE_REST_TICKS = 0.8 * QUARTER
HELD_SHARE = 0.88  # a note before a rest sounds for this share of its written length
# A note is held across an onset if it sounds for this share of the gap after it, and this long.
ACROSS_SHARE, ACROSS_TICKS = 0.7, 0.3 * QUARTER


@dataclass
class _Chord:
    notes: list[int]
    pitches: list[int]
    start: int
    end: int
    track: int = 0  # the chords of one track never overlap


def write_staff(
    rhythm: Rhythm, notes: np.ndarray, pitches: np.ndarray
) -> tuple[list[int], list[int]]:
    """The end, in ticks, and the voice on the staff of those `notes`, which index all arrays.

    The voice is 0 where there is only one, and else 1 for the upper and 2 for the lower.
    """
    ticks = np.unique(rhythm.starts[notes])
    is_grace = _find_graces(rhythm, notes)
    main = sorted(
        (n for n in is_grace if not is_grace[n]), key=lambda n: (rhythm.starts[n], pitches[n])
    )
    ternary = {tick // QUARTER for tick in ticks.tolist() if tick % (WHOLE // 32)}
    # How many of the ticks each note still sounds at, as played. Quantising must not make overlaps.
    latest = rhythm.played[notes[np.searchsorted(rhythm.starts[notes], ticks, "right") - 1], 0]
    passed = np.searchsorted(latest, rhythm.played[:, 1] - OVERLAP_S).tolist()
    chords: list[_Chord] = []
    held: _Chord | None = None
    for place, (start, group) in enumerate(groupby(main, lambda n: int(rhythm.starts[n]))):
        members = list(group)
        reaches = [
            min(_reach(rhythm.releases[n], ticks, place), max(passed[n], place + 1))
            for n in members
        ]
        furthest = dict(sorted(zip(pitches[members].tolist(), reaches, strict=True)))
        reaches = [furthest[pitches[n]] for n in members]  # a key struck twice is one head
        if held is not None and (held.end <= start or _clashes(held, pitches[members].tolist())):
            held.end, held = min(held.end, start), None
        longer = [] if held else _outer_held(members, reaches, place + 1)
        for part in filter(None, (longer, [n for n in members if n not in longer])):
            reach = min(reaches[members.index(n)] for n in part) if part is longer else place + 1
            following = int(ticks[reach]) if reach < len(ticks) else None
            end = _end(rhythm, start, float(np.median(rhythm.releases[part])), following, ternary)
            chords.append(
                _Chord(part, pitches[part].tolist(), start, end, 1 - held.track if held else 0)
            )
            held = chords[-1] if part is longer else held
    placed = {n: (chord.end, voice) for chord, voice in _number_voices(chords) for n in chord.notes}
    leading = {chord.start: placed[chord.notes[0]][1] for chord in chords}
    placed |= {
        n: (int(rhythm.starts[n]), leading[rhythm.starts[n]]) for n in is_grace if is_grace[n]
    }
    ends, voices = zip(*(placed[n] for n in notes.tolist()), strict=True)
    return list(ends), list(voices)


def _find_graces(rhythm: Rhythm, notes: np.ndarray) -> dict[int, bool]:
    """For each note, whether it is over when the last of those on its tick starts."""
    (onsets, offsets), starts = rhythm.played[notes].T, rhythm.starts[notes]
    last = onsets[np.searchsorted(starts, starts, "right") - 1]
    is_over = (onsets < last) & (
        offsets - last < np.minimum(OVERLAP_S, (offsets - onsets) / 2 + 1e-9)
    )
    return dict(zip(notes.tolist(), is_over.tolist(), strict=True))


def _reach(release: float, ticks: np.ndarray, place: int) -> int:
    """The index of the first later onset that a note is not held across."""
    for reach in range(place + 1, len(ticks)):
        gap = ticks[reach + 1] - ticks[reach] if reach + 1 < len(ticks) else QUARTER
        if release - ticks[reach] < max(ACROSS_SHARE * min(gap, QUARTER), ACROSS_TICKS):
            return reach
    return len(ticks)


def _outer_held(members: list[int], reaches: list[int], following: int) -> list[int]:
    """The lowest or else the highest notes of a chord that are held across the next onset."""
    for notes, reached in ((members, reaches), (members[::-1], reaches[::-1])):
        if reached[0] > following:
            count = next((n for n, r in enumerate(reached) if r <= following), len(reached))
            return sorted(notes[:count], key=members.index)
    return []


def _clashes(held: _Chord, pitches: list[int]) -> bool:
    """Whether new notes lie on both sides of a held chord, or within it."""
    return min(pitches) <= max(held.pitches) and max(pitches) >= min(held.pitches)


def _end(
    rhythm: Rhythm, start: int, release: float, following: int | None, ternary: set[int]
) -> int:
    meter = rhythm.meter
    if following is not None:
        silence, gap = following - release, following - start
        if following in rhythm.held and silence < QUARTER:  # a breath belongs to the fermata
            silence = 0
        if silence < max(REST_TICKS, min(REST_SHARE * gap, SURE_REST_TICKS)):
            return following
    length = max(release - start, 0)
    wanted = start + min(length / HELD_SHARE, length + QUARTER / 4)
    grid = QUARTER // 2 if meter.unit == 8 or rhythm.shortest >= 8 else QUARTER
    if length > 1.7 * meter.group and meter.bar % meter.group == 0:
        grid = meter.group
    end = max(round(wanted / grid), start // grid + 1) * grid
    if end // QUARTER in ternary:
        end = -(-end // QUARTER) * QUARTER
    if following is not None:
        return min(end, following)
    # The last note is held on freely, and need not spill into a bar of its own.
    over = end % meter.bar
    return end - over if over <= meter.bar / 2 and end - over - start >= 1.5 * over else end


def _number_voices(chords: list[_Chord]) -> list[tuple[_Chord, int]]:
    """In each run of chords that overlap, the track with the higher notes is the upper voice."""
    runs: list[list[_Chord]] = []
    end = -1
    for chord in chords:
        if chord.start >= end:
            runs.append([])
        runs[-1].append(chord)
        end = max(end, chord.end)
    numbered = []
    for run in runs:
        heights = [[p for c in run if c.track == track for p in c.pitches] for track in (0, 1)]
        upper = int(np.mean(heights[1]) > np.mean(heights[0])) if all(heights) else None
        numbered += [(c, 0 if upper is None else 1 + (c.track != upper)) for c in run]
    return numbered
