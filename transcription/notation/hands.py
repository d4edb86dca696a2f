"""Which hand plays each note of a keyboard piece: a beam search over where each chord divides.

Costs are in semitones that a hand has to move.
"""

from dataclasses import dataclass
from itertools import compress, groupby

import numpy as np

from transcription.frames import Floats

BEAM = 6
UNKNOWN, CONTEXT_CHORDS = -1, 8  # a hand, and the known chords that are followed each side of one
HOMES = 70.0, 52.0  # MIDI: where the right and the left hand start
FREE_MOVE = 4.0  # from the middle of a hand, which its fingers reach anyway
REACH, FINGERS = 12, 5  # an octave is the widest that is easy
STRETCH_COST, FINGER_COST, CROSSING_COST = 4.0, 20.0, 1.5
MIDDLE, REGISTER_COST = 60.5, 0.35  # per semitone that a note lies on the other hand's side
HOLDING_COST = 2.5  # for playing while the hand still holds a note
UNEVEN_S = 1.0  # a note that outlasts its chord by this much is held in the same way
IDLE_COST = 3.0  # for a hand that has a whole chord, while the other has nothing to do
MEMORY = 0.6  # of a hand's place, per chord
SETTLING_S = 0.5  # a hand that has had this long moves at half the cost


@dataclass(frozen=True)
class _Hand:
    place: float
    latest_s: float = -np.inf
    held: tuple[tuple[int, float], ...] = ()  # rising pitches, and when each ends


@dataclass(frozen=True)
class _Path:
    cost: float
    hands: tuple[_Hand, _Hand]
    split: int = 0  # how many notes of the latest chord the left hand took
    before: "_Path | None" = None


def split_hands(
    starts: np.ndarray, onsets: Floats, offsets: Floats, pitches: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """For each note, 1 if the left hand plays it, or else 0. Equal `starts` make a chord.

    `known` has the same values, and UNKNOWN for the notes that are to be decided.
    """
    order = np.lexsort((pitches, starts)).tolist()
    chords = [list(chord) for _, chord in groupby(order, lambda n: starts[n])]
    is_open = [UNKNOWN in known[chord] for chord in chords]
    is_near = np.convolve(is_open, np.ones(2 * CONTEXT_CHORDS + 1))[CONTEXT_CHORDS:-CONTEXT_CHORDS]
    chords = list(compress(chords, is_near))
    paths = [_Path(0, (_Hand(HOMES[0]), _Hand(HOMES[1])))]
    for chord in chords:
        notes = tuple(zip(pitches[chord].tolist(), offsets[chord].tolist(), strict=True))
        now, hands = float(onsets[chord].min()), known[chord].tolist()
        misses = [hands[:n].count(0) + hands[n:].count(1) for n in range(len(notes) + 1)]
        splits = [split for split, count in enumerate(misses) if count == min(misses)]
        longer = (_extend(path, notes, split, now) for path in paths for split in splits)
        best: dict[tuple[int, int], _Path] = {}
        for path in sorted(longer, key=lambda each: each.cost):
            best.setdefault((round(path.hands[0].place), round(path.hands[1].place)), path)
        paths = list(best.values())[:BEAM]
    is_left, step = np.zeros(len(pitches), bool), paths[0]
    for chord in reversed(chords):
        is_left[chord[: step.split]] = True
        step = step.before or step
    return np.where(known == UNKNOWN, is_left, known)


def _extend(path: _Path, notes: tuple[tuple[int, float], ...], split: int, now: float) -> _Path:
    cost, hands = path.cost, list(path.hands)
    for side, own, sign in ((0, notes[split:], 1), (1, notes[:split], -1)):
        if not own:
            continue
        hand, other, keys = path.hands[side], path.hands[1 - side], [key for key, _ in own]
        held = [key for key, end in hand.held if end > now + 0.1 and key not in keys]
        middle, span = (keys[0] + keys[-1]) / 2, keys[-1] - keys[0]
        cost += max(abs(middle - hand.place) - FREE_MOVE, 0) / (
            1 + min((now - hand.latest_s) / SETTLING_S, 4)
        )
        cost += STRETCH_COST * max(span - REACH, 0) + FINGER_COST * max(len(keys) - FINGERS, 0)
        if held:  # the pedal may be holding them, so this stretch costs little
            cost += HOLDING_COST + 0.5 * min(
                max(max(keys + held) - min(keys + held) - REACH, 0), 12
            )
        ends = [end for _, end in own]
        cost += HOLDING_COST * (max(ends) - min(ends) > UNEVEN_S)
        cost += REGISTER_COST * sum(max(sign * (MIDDLE - key), 0) for key in keys)
        cost += CROSSING_COST * max(sign * (other.place - middle), 0) * (now - other.latest_s < 1)
        if len(own) == len(notes) > 1 and not any(end > now + 0.1 for _, end in other.held):
            cost += IDLE_COST
        # The right hand does not forget a tune's long note when it helps with the chords below.
        tune = tuple(
            note for note in hand.held[-1:] if side == 0 and note[0] in held and note[0] > keys[-1]
        )
        hands[side] = _Hand(MEMORY * hand.place + (1 - MEMORY) * middle, now, own + tune)
    return _Path(cost, (hands[0], hands[1]), split, path)
