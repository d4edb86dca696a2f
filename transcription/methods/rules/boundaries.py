"""Cutting trajectories into notes, where an onset is heard or the held pitch changes."""

from itertools import pairwise

import numpy as np

from transcription.frames import Floats, Stretch, to_frames
from transcription.methods.rules.segments import pitch_segments
from transcription.methods.rules.trajectories import Trajectories

SETTLING_S = 0.09  # a pitch change this near an onset is part of that onset
SHORTEST_S = 0.06
ATTACK_S = 0.1  # a note this short is the attack of the next
ATTACK_GAP_S = 0.05  # if that follows within this
ATTACK_INTERVAL = 1.0  # and lies within these semitones
RELEASE_S = 0.15  # an offset counts this near the end of a note
CHANGE_SHARE = 0.6  # how far into the glide between two pitches the second starts


def note_stretches(
    trajectories: Trajectories,
    onsets: Floats,
    offsets: Floats,
    strength: Floats,
    *,
    same_pitch: float,
    faint_share: float,
) -> list[Stretch]:
    """The notes within the trajectories. All three arrays have a value for each frame.

    Held pitches closer than `same_pitch` semitones are one note. A note with less than
    `faint_share` of its neighbours' strength is dropped.
    """
    notes = []
    for start, stop in trajectories.stretches:
        cuts = _cuts(trajectories.pitch[start:stop], onsets[start:stop], same_pitch)
        notes += [_end_at_release(start + a, start + b, offsets) for a, b in pairwise(cuts)]
    notes = _join_attacks(notes, trajectories.pitch)
    long_enough = [note for note in notes if note[1] - note[0] >= to_frames(SHORTEST_S)]
    return _drop_faint(long_enough, strength, faint_share)


def _cuts(pitch: Floats, onsets: Floats, same_pitch: float) -> list[int]:
    shortest, settling = to_frames(SHORTEST_S), to_frames(SETTLING_S)
    heard = [
        0,
        *(t for t in np.flatnonzero(onsets).tolist() if shortest <= t <= len(pitch) - shortest),
    ]
    changes = []
    for (earlier, left), (reached, _) in pairwise(pitch_segments(pitch, same_pitch)):
        nearby = (
            max(left - settling, (earlier + left) // 2 if earlier > 0 else -1),
            reached + settling,
        )
        if not any(nearby[0] < onset < nearby[1] for onset in heard):
            changes.append(round(left + CHANGE_SHARE * (reached - left)))
    return sorted({*heard, *changes, len(pitch)})


def _end_at_release(start: int, stop: int, offsets: Floats) -> Stretch:
    earliest = max(stop - to_frames(RELEASE_S), (start + stop) // 2)
    falls = offsets[earliest:stop]
    return start, earliest + int(falls.argmax()) + 1 if falls.any() else stop


def _join_attacks(notes: list[Stretch], pitch: Floats) -> list[Stretch]:
    joined: list[Stretch] = []
    for start, stop in notes:
        if joined:
            first, last = joined[-1]
            interval = abs(np.nanmedian(pitch[start:stop]) - np.nanmedian(pitch[first:last]))
            if (
                last - first < min(to_frames(ATTACK_S), (stop - start) / 2)
                and start - last <= to_frames(ATTACK_GAP_S)
                and interval < ATTACK_INTERVAL
            ):
                start = joined.pop()[0]
        joined.append((start, stop))
    return joined


def _drop_faint(notes: list[Stretch], strength: Floats, share: float) -> list[Stretch]:
    means = [strength[start:stop].mean() for start, stop in notes]
    kept = []
    for index, note in enumerate(notes):
        neighbours = means[max(index - 1, 0) : index] + means[index + 1 : index + 2]
        if not neighbours or means[index] >= share * np.mean(neighbours):
            kept.append(note)
    return kept
