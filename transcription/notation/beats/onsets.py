"""The moments at which something starts: a note, a chord, or an attack in the accompaniment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, nearest
from transcription.hearing.attacks import ATTACK_CUES

# Notes that sound together share an onset if they start within this share of a short gap (the lower
# quartile), limited to this range.
TOGETHER_SHARE, TOGETHER_RANGE_S = 0.4, (0.04, 0.1)
SAME_ATTACK_S = 0.06  # an attack this near to a note is that note's
# In a melody, fewer notes sound at once on average, and a smaller share of the steps are leaps.
MELODY_SOUNDING, MELODY_LEAPS, LEAP_SEMITONES = 1.8, 0.1, 12.5
NO_ATTACKS = np.zeros((0, 1 + ATTACK_CUES))


@dataclass(frozen=True)
class Onsets:
    times: Floats  # seconds, rising
    notes: Floats  # by onset, rows of onset (s), offset (s), MIDI pitch and loudness
    owners: NDArray[np.intp]  # each note's place in `times`
    attacks: Floats  # (times, ATTACK_CUES), and 0 where there is none

    @property
    def is_melody(self) -> bool:
        """Whether the notes are one line, but for some double stops and notes that ring on."""
        onsets, offsets, pitches, _ = self.notes.T
        is_thin = np.sum(offsets - onsets) < MELODY_SOUNDING * (offsets.max() - onsets[0])
        leaps = np.count_nonzero(np.abs(np.diff(pitches)) > LEAP_SEMITONES)
        return bool(is_thin and leaps < MELODY_LEAPS * len(pitches))


def gather_onsets(notes: Floats, attacks: Floats = NO_ATTACKS) -> Onsets:
    """`notes` are as in `Onsets`, and `attacks` as `find_attacks` gives them."""
    chords = _number_chords(notes)
    times = np.bincount(chords, notes[:, 0]) / np.bincount(chords)
    is_apart = np.abs(times[nearest(times, attacks[:, 0])] - attacks[:, 0]) > SAME_ATTACK_S
    merged = np.sort(np.append(times, attacks[is_apart, 0]))
    cues = np.zeros((len(merged), ATTACK_CUES))
    np.maximum.at(cues, nearest(merged, attacks[:, 0]), attacks[:, 1:])
    return Onsets(merged, notes, np.searchsorted(merged, times)[chords], cues)


def _number_chords(notes: Floats) -> NDArray[np.intp]:
    gaps = np.diff(notes[:, 0])
    clear = np.append(gaps[gaps > 2 * TOGETHER_RANGE_S[0]], 1)
    together_s = float(np.clip(TOGETHER_SHARE * np.quantile(clear, 0.25), *TOGETHER_RANGE_S))
    is_new, first, ending = [], -np.inf, -np.inf
    for onset, offset in notes[:, :2].tolist():
        # A note that has ended when the next one starts is an ornament, and not part of its chord.
        joins = onset - first < together_s and (ending - onset > together_s / 2 or onset == first)
        first, ending = (first, max(ending, offset)) if joins else (onset, offset)
        is_new.append(not joins)
    return np.cumsum(is_new) - 1
