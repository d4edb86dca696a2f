"""How one staff divides each beat, whatever the others do: in twos, or as a tuplet.

The rhythm of all staves is decoded together first. A staff departs from that only where another
division fits its own notes clearly better.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from transcription.frames import Floats
from transcription.notation.meters import QUARTER, SIXTEENTH, WHOLE
from transcription.notation.rhythm import OVERLAP_S, Rhythm
from transcription.notation.tuning import SPREAD_PER_MEDIAN
from transcription.notation.tuplets import PLAIN, USUAL_COUNTS, divide

JITTER_RANGE_S, USUAL_JITTER_S = (0.01, 0.04), 0.025  # of onsets, as a standard deviation
# If this share of the onsets lie this near to a place that can be written, they come from a
# sequencer, and may have any rhythm.
EXACT_SHARE, EXACT_S, EXACT_JITTER_S = 0.75, 0.002, 0.004
USUAL_JITTER_ONSETS = 3  # for which the usual jitter counts, beside those that are measured
TAIL = 6.0  # degrees of freedom of the Student's t distribution of timing errors
EARLY = QUARTER // 16  # ticks by which a note may come before its group
# Costs are negative log odds. These are by how many parts of a quarter there are, with the shortest
# value that allows each. The tuplets of 5 and 7 divide a whole group.
QUARTER_COSTS = {
    4: (3.0, 16),
    3: (3.0, 16),
    8: (5.0, 32),
    6: (4.0, 16),
    12: (7.0, 32),
    16: (8.0, 64),
}
ODD_TUPLET_COST, GAP_COST = 4.0, 2.0  # the second is for each place of a tuplet that has no note
GRACE_COST, MIXTURE_COST = 2.5, 20.0
# Of half a triplet, where under this share of the notes between the beats are in tuplets.
STRAY_COST, SELDOM_SHARE = 4.0, 0.05


def divide_beats(rhythm: Rhythm, staves: list[np.ndarray], shortest: int | None) -> Rhythm:
    """Each of the `staves` lists its notes, which index the arrays. `shortest` is the user's."""
    if rhythm.swings or rhythm.is_song or rhythm.is_placed.all():
        return rhythm
    starts, bars, (jitter, is_exact) = rhythm.starts.copy(), rhythm.grid.bars, _jitter(rhythm)
    rhythm = replace(rhythm, attacks=rhythm.attacks.copy())
    groups = defaultdict[tuple[int, int, int], list[int]](list)
    for staff, notes in enumerate(staves):
        if not is_exact:  # the notes of a played chord stay together
            _, chords, sizes = np.unique(
                rhythm.chords[notes], return_inverse=True, return_counts=True
            )
            rhythm.attacks[notes] = (np.bincount(chords, rhythm.attacks[notes]) / sizes)[chords]
        for note in notes.tolist():
            groups[staff, *bars.group_at(rhythm.attacks[note] + EARLY)].append(note)
    finest = shortest or (64 if is_exact else rhythm.shortest)
    between = starts[starts % QUARTER > 0]
    is_seldom = np.count_nonzero(between % PLAIN) < SELDOM_SHARE * len(between)
    for (_, first, ticks), members in groups.items():
        own = np.array(members)
        if rhythm.is_placed[own].all() or first < 0:
            continue
        least = _cost(rhythm, own, starts[own], jitter)
        least += STRAY_COST * (is_seldom and len(set(starts[own][starts[own] % PLAIN > 0])) == 1)
        if rhythm.is_placed[own].any():
            tuplets = divide(first, ticks, starts[own].tolist())
            least += MIXTURE_COST * any(each.actual not in USUAL_COUNTS for each in tuplets)
        for step, cost, is_tuplet in _divisions(ticks, finest):
            if cost >= least:
                continue
            places = (
                first + np.rint((rhythm.attacks[own] - first) / step).clip(0).astype(int) * step
            )
            if (places != rhythm.starts[own])[rhythm.is_placed[own]].any():
                continue
            gaps = ticks // step - 1 - len(set(places.tolist()) - {first, first + ticks})
            cost += _cost(rhythm, own, places, jitter)
            if is_tuplet and gaps and not is_exact and step < QUARTER // 3:
                continue  # a performer's ornament would often pass for such a tuplet
            cost += GAP_COST * gaps * (is_tuplet and step != QUARTER // 6)
            if cost < least:
                least, starts[own] = cost, places
    return replace(rhythm, starts=starts)


def _divisions(ticks: int, shortest: int) -> list[tuple[int, float, bool]]:
    """The step and the cost of each, and whether all its places are likely to have a note."""
    even = [
        (QUARTER // parts, cost, parts in (3, 6))
        for parts, (cost, value) in QUARTER_COSTS.items()
        if value <= shortest and ticks % (QUARTER // parts) == 0
    ]
    is_fine_enough = ticks >= QUARTER and WHOLE // shortest <= SIXTEENTH
    return even + [(ticks // parts, ODD_TUPLET_COST, True) for parts in (5, 7) if is_fine_enough]


def _cost(rhythm: Rhythm, notes: np.ndarray, places: np.ndarray, jitter: float) -> float:
    errors = (rhythm.attacks[notes] - places) / jitter
    is_new = np.append(True, np.diff(rhythm.attacks[notes]) != 0)
    onsets, offsets = rhythm.played[notes].T
    is_over = offsets[:-1] < onsets[1:] + OVERLAP_S
    graces = np.count_nonzero(is_new[1:] & is_over & (np.diff(places) == 0))
    return float((TAIL + 1) / 2 * np.log1p(errors[is_new] ** 2 / TAIL).sum() + GRACE_COST * graces)


def _jitter(rhythm: Rhythm) -> tuple[float, bool]:
    """In ticks, from how far the onsets lie from where any could; and whether they are exact."""
    attacks, per_s = (
        np.unique(rhythm.attacks[~rhythm.is_placed]),
        QUARTER / rhythm.grid.timeline.quarter_s,
    )

    def seconds_from(*parts: int) -> Floats:
        steps = QUARTER / np.array(parts)[:, None]
        return np.abs((attacks + steps / 2) % steps - steps / 2).min(axis=0) / per_s

    attacks = attacks[seconds_from(1) * per_s > EARLY]  # beats may have been moved onto their notes
    exact = np.count_nonzero(seconds_from(16, 12, 5, 7) < EXACT_S)
    if exact >= max(EXACT_SHARE * len(attacks), USUAL_JITTER_ONSETS):
        return EXACT_JITTER_S * per_s, True
    spreads = [*SPREAD_PER_MEDIAN * seconds_from(4, 3), *[USUAL_JITTER_S] * USUAL_JITTER_ONSETS]
    return float(np.clip(np.median(spreads), *JITTER_RANGE_S)) * per_s, False
