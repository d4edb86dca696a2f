"""Where each written note of a staff ends.

A note lasts until the staff's next onset, unless a real rest lies between. Only one that is clearly
held while others move goes on, and so do notes that divide a beat against each other.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from transcription.notation.meters import EIGHTH, QUARTER
from transcription.notation.rhythm import OVERLAP_S, UNKNOWN, Rhythm
from transcription.notation.tuplets import PLAIN

# A silence is written as a rest if it lasts REST_TICKS and REST_SHARE of its gap, or if it lasts
# SURE_REST_TICKS. A shorter one is a breath or articulation.
REST_TICKS, REST_SHARE = 0.4 * QUARTER, 0.35
SURE_REST_TICKS = 0.8 * QUARTER
HELD_SHARE = 0.88  # a note before a rest sounds for this share of its written length
# A note of so many beats ends on one. A singer lets go more freely than a player.
LONG_GROUPS, SUNG_GROUPS = 1.7, 0.7
# A note is held across an onset if it sounds for this share of the gap after it, and this long.
ACROSS_SHARE, ACROSS_TICKS = 0.7, 0.3 * QUARTER


@dataclass
class _Chord:
    notes: list[int]
    pitches: list[int]
    end: int


def note_ends(rhythm: Rhythm, notes: np.ndarray, pitches: np.ndarray) -> dict[int, int]:
    """The tick at which each of one staff's `notes` ends. They index all arrays."""
    notes = notes[np.argsort(rhythm.starts[notes], kind="stable")]
    starts, lengths = rhythm.starts[notes], rhythm.lengths[notes]
    # A grace note needs a note to lead to.
    is_known = (lengths > 0) | ((lengths == 0) & np.isin(starts, starts[lengths != 0]))
    known = dict(zip(notes[is_known].tolist(), (starts + lengths)[is_known].tolist(), strict=True))
    if is_known.all():
        return known
    is_apart, found = _against_the_beat(rhythm, notes), dict[int, int]()
    for layer in (notes[~is_apart], notes[is_apart]):
        found |= _estimate_ends(rhythm, layer, pitches) if len(layer) else {}
    is_new = lengths == UNKNOWN
    new_starts, ends = np.unique(starts[is_new]), dict(found)
    mates = {
        (rhythm.starts[n], found[n]): end for n, end in known.items() if end > rhythm.starts[n]
    }
    for note, start in zip(notes.tolist(), starts.tolist(), strict=True):
        if note not in known:
            ends[note] = mates.get((start, found[note]), found[note])
            continue
        # A known note gives way to a new one, unless it was held across that.
        later = new_starts[np.searchsorted(new_starts, max(found[note], start + 1)) :]
        ends[note] = int(min([known[note], *later[:1]]))
    return ends


def _against_the_beat(rhythm: Rhythm, notes: np.ndarray) -> np.ndarray:
    """Which notes divide a beat plainly while others play a tuplet, as in two against three."""
    starts, (onsets, offsets) = rhythm.starts[notes], rhythm.played[notes].T
    is_apart, groups = np.zeros(len(notes), bool), defaultdict[int, list[int]](list)
    if not (starts % PLAIN).any():
        return is_apart
    for n, start in enumerate(starts.tolist()):
        groups[rhythm.grid.bars.group_at(start)[0]].append(n)
    for first, members in groups.items():
        odd = [n for n in members if starts[n] % PLAIN]
        plain = [n for n in members if starts[n] > first and not starts[n] % PLAIN]
        together = np.minimum.outer(offsets[odd], offsets[plain])
        if not (together - np.maximum.outer(onsets[odd], onsets[plain]) > OVERLAP_S / 2).any():
            continue
        is_apart[plain] = True
        # Of the chord on the beat, those that are held past the tuplet's next note belong to them.
        chord = [n for n in members if starts[n] == first]
        held = [n for n in chord if offsets[n] > onsets[odd[0]] + OVERLAP_S / 2]
        is_apart[held] = len(held) < len(chord)
    return is_apart


def _estimate_ends(rhythm: Rhythm, notes: np.ndarray, pitches: np.ndarray) -> dict[int, int]:
    ticks = np.unique(rhythm.starts[notes])
    is_grace = _find_graces(rhythm, notes)
    main = sorted(
        (n for n in is_grace if not is_grace[n]), key=lambda n: (rhythm.starts[n], pitches[n])
    )
    tuplets = {rhythm.grid.bars.group_at(tick) for tick in ticks.tolist() if tick % PLAIN}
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
            end = _end(rhythm, start, float(np.median(rhythm.releases[part])), following, tuplets)
            chords.append(_Chord(part, pitches[part].tolist(), end))
            held = chords[-1] if part is longer else held
    graces = {n: int(rhythm.starts[n]) for n in is_grace if is_grace[n]}
    return {n: chord.end for chord in chords for n in chord.notes} | graces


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
    rhythm: Rhythm, start: int, release: float, following: int | None, tuplets: set[tuple[int, int]]
) -> int:
    """`tuplets` are the groups that have one."""
    bars = rhythm.grid.bars
    if following is not None:
        silence, gap = following - release, following - start
        if following in rhythm.grid.holds and silence < QUARTER:  # a breath belongs to the fermata
            silence = 0
        if silence < max(REST_TICKS, min(REST_SHARE * gap, SURE_REST_TICKS)):
            return following
    length = max(release - start, 0)
    wanted = start + min(length / HELD_SHARE, length + QUARTER / 4)
    line, meter = bars.bar_at(wanted)
    step = min(EIGHTH, meter.beat) if meter.unit >= 8 or rhythm.shortest >= 8 else QUARTER
    if (
        length > (SUNG_GROUPS if rhythm.is_song else LONG_GROUPS) * meter.group
        and meter.bar % meter.group == 0
    ):
        step = meter.group
    end = line + max(round((wanted - line) / step), (start - line) // step + 1) * step
    if (group := bars.group_at(end)) in tuplets and end > group[0]:
        end = sum(group)
    if following is not None:
        # A song has no rest that is shorter than a beat, but for one that opens a beat.
        is_sliver = following - end < (QUARTER if end % QUARTER else EIGHTH)
        return following if rhythm.is_song and is_sliver else min(end, following)
    # The last note is held on freely, and need not spill into a bar of its own.
    line, meter = bars.bar_at(end)
    return line if end - line <= meter.bar / 2 and line - start >= 1.5 * (end - line) else end
