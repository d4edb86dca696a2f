"""The clef of each bar of a staff: the one with the fewest ledger lines, changed only seldom."""

from collections.abc import Sequence

import numpy as np

# The step of each clef's middle line; see `Head.step`. "up" and "down" are by an octave.
MIDDLE_STEPS = {"treble": 34, "bass": 22, "treble down": 27, "treble up": 41, "bass down": 15}
ALTO_STEP = 28
# Costs are for each note, and a ledger line costs about one.
OCTAVE_COST, OTHER_HAND_COST = 0.4, 0.5
GUITAR_BONUS = 0.6  # low chords on one staff are most likely a guitar's, which has "treble down"
CHANGE_COST, PIANO_CHANGE_COST = 40.0, 12.0


def choose_clefs(steps: Sequence[Sequence[int]], layout: str, staff: int) -> list[str]:
    """`steps` has each bar's note heads. `staff` counts from 1 at the top."""
    names, counts = list(MIDDLE_STEPS), np.array([len(bar) for bar in steps])
    costs = np.array(
        [[_ledger_cost(bar, MIDDLE_STEPS[name]) for name in names] for bar in steps], float
    )
    if is_piano := layout == "piano":
        costs[:, 2 - staff] += OTHER_HAND_COST * counts + 0.01
    total, path = _change_seldom(costs[:, :2], PIANO_CHANGE_COST if is_piano else CHANGE_COST)
    shifted = costs[:, 2:].sum(axis=0) + OCTAVE_COST * counts.sum()
    if layout == "staff":
        shifted[0] -= GUITAR_BONUS * counts.sum()
    if not is_piano and shifted.min() < total:
        return [names[2 + shifted.argmin()]] * len(steps)
    return [names[number] for number in path]


def song_clef(steps: Sequence[Sequence[int]]) -> str:
    """A songbook has a low voice in the treble clef too, an octave higher than it sounds."""
    heads = [step for bar in steps for step in bar]
    plain, lower = (_ledger_cost(heads, MIDDLE_STEPS[each]) for each in ("treble", "treble down"))
    return "treble down" if lower + OCTAVE_COST * len(heads) < plain else "treble"


def suits_alto(steps: Sequence[Sequence[int]]) -> bool:
    heads = [step for bar in steps for step in bar]
    return _ledger_cost(heads, ALTO_STEP) <= _ledger_cost(heads, MIDDLE_STEPS["treble"]) + len(
        heads
    )


def _ledger_cost(steps: Sequence[int], middle: int) -> float:
    lines = [max(abs(step - middle) - 4, 0) // 2 for step in steps]
    return sum(count * (count + 1) / 3 for count in lines)


def _change_seldom(costs: np.ndarray, change_cost: float) -> tuple[float, list[int]]:
    totals, changes = np.zeros(2), []
    for cost in costs:
        changes.append(totals[::-1] + change_cost < totals)
        totals = np.minimum(totals, totals[::-1] + change_cost) + cost
    path = [int(totals.argmin())]
    for changed in changes[:0:-1]:
        path.append(path[-1] ^ int(changed[path[-1]]))
    return float(totals.min()), path[::-1]
