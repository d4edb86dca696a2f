"""The notes of each key, from the latest rows of a roll. Frames count from the stream's start."""

from dataclasses import replace

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats
from transcription.grouping.roll import KEYS, Roll
from transcription.grouping.roll_notes import RollNote, describe_note, key_stretches, key_weighting
from transcription.hearing.histograms import BINS
from transcription.notes import Voices

SETTLING_FRAMES = 30  # a key that has been silent for longer can no longer have begun a note
LEAD_FRAMES = 6  # kept before a note that goes on, as its onset may still move
LONGEST_FRAMES = 1000  # kept of one note: a longer one is described by its end
SURE_ODDS = 8.0


class KeyFollower:
    def __init__(self, voices: Voices) -> None:
        self._weighting = key_weighting(voices)
        odds = np.zeros((0, len(KEYS), 3), np.float32)
        self._roll = Roll(odds, np.zeros((0, BINS), np.float32), 0, odds[..., 0])
        self._first = 0  # the frame at which the roll starts
        self._cuts = np.zeros(len(KEYS), int)  # no further note of a key may start earlier
        self._opened: dict[int, int] = {}  # the starts of notes whose beginning has been forgotten

    @property
    def frames(self) -> int:
        return self._first + len(self._roll.odds) * COARSE_STRIDE

    def push(self, new: Roll) -> None:
        first = max(self._cuts.min(), self._first) // COARSE_STRIDE * COARSE_STRIDE
        kept = slice((first - self._first) // COARSE_STRIDE, None)
        odds, spectrum, levels = (
            np.concatenate([getattr(self._roll, name)[kept], getattr(new, name)])
            for name in ("odds", "spectrum", "levels")
        )
        self._roll, self._first = Roll(odds, spectrum, new.tuning_bins, levels), int(first)

    def take_notes(self, horizon: int) -> tuple[list[RollNote], list[RollNote]]:
        """The notes that end by `horizon`, which are given only once, and those that go on."""
        ended, going_on = [], []
        rows = -((self._first - self._cuts) // COARSE_STRIDE)
        is_new = np.arange(len(self._roll.odds))[:, None] >= rows
        settled = np.maximum(self._cuts, self.frames - SETTLING_FRAMES)
        for key in np.flatnonzero((self._roll.may_sound & is_new).any(axis=0)).tolist():
            for note in self._notes_of(key, int(rows[key])):
                if note.stop <= horizon:
                    ended.append(note)
                    self._cuts[key], settled[key] = note.stop, max(settled[key], note.stop)
                    continue
                going_on.append(note)
                settled[key] = max(self._cuts[key], min(settled[key], note.start - LEAD_FRAMES))
                if note.start < self.frames - LONGEST_FRAMES:
                    settled[key], self._opened[key] = self.frames - LONGEST_FRAMES, note.start
                break
        self._cuts = settled
        return ended, going_on

    def _notes_of(self, key: int, row: int) -> list[RollNote]:
        odds: Floats = self._roll.odds[row:, key].copy()
        if (opened := self._opened.pop(key, None)) is not None:
            odds[:2, 0] = SURE_ODDS
        notes, lead = list[RollNote](), row * COARSE_STRIDE
        stretches = key_stretches(odds, len(odds) * COARSE_STRIDE, self._weighting)
        for start, stop, confidence in stretches:
            note = describe_note(self._roll, key, lead + start, lead + stop, confidence)
            began = opened if opened is not None and not notes else self._first + note.start
            notes.append(replace(note, start=began, stop=self._first + note.stop))
        return notes
