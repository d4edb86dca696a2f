"""Decoding the melody's notes a fixed time after they end, from the latest frames alone.

Frames count from the start of the stream.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from transcription.frames import FRAME_S, join_rows, take_rows, to_frames
from transcription.grouping.held_pitch import CONTEXT_NOTES, HeardPitch, heard_pitch, settle_pitch
from transcription.grouping.melody import is_in_range
from transcription.grouping.note_decoding import SHORTEST_S
from transcription.grouping.performance import LevelFrames, melody_note, note_level
from transcription.hearing.cues import total_activity
from transcription.hearing.listener import CueFrames
from transcription.live.hum import is_hum_note
from transcription.live.window import REVISED_FRAMES, SlidingWindow
from transcription.methods.auditory.melody import MelodyOdds, decode_melody, melody_weights
from transcription.methods.thresholds import AuditoryThresholds
from transcription.networks.weights import WeightFiles
from transcription.notes import Note
from transcription.vibrato.tracks import WINDOW_S, undo_vibrato_cuts

WAIT_FRAMES = 10  # heard beyond a note's end before it is given out, at the least
CLOSE_CALL_FRAMES = 5  # a note that has had under this much more waits for a hurried decision
LONGEST_FRAMES = 1000  # kept of one note: a longer one is described by its end
ACCOMPANIED_S, SURE_ACCOMPANIED = 3.0, 0.9  # of melody, and its mean probability over them


@dataclass(frozen=True)
class _RecentFrames:
    odds: MelodyOdds
    levels: LevelFrames
    background: NDArray[np.bool_]


class MelodyDecoder:
    def __init__(self, files: WeightFiles, thresholds: AuditoryThresholds) -> None:
        self._thresholds = thresholds
        self._window = SlidingWindow(melody_weights(files))
        self._accompanied = deque[float](maxlen=to_frames(ACCOMPANIED_S))
        self._frames: _RecentFrames | None = None
        self._now = 0  # frames heard
        self._horizon = 0  # notes that end by this frame are ready
        self._cut = 0  # no further note may start before this frame
        self._given = 0  # the end of the last note that was given out
        self._opened: int | None = None  # the start of a note that outlasts LONGEST_FRAMES
        self._loudest = 1e-9
        self._pitches = deque[HeardPitch](maxlen=CONTEXT_NOTES)
        self.is_hurried = False  # whether the next decision is due CLOSE_CALL_FRAMES early

    @property
    def is_accompanied(self) -> bool:
        """Whether more than the melody has sounded in its latest seconds."""
        recent = self._accompanied
        return len(recent) == recent.maxlen and bool(np.mean(recent) > SURE_ACCOMPANIED)

    def push(self, cues: CueFrames, lift: float, background: NDArray[np.bool_], last: bool) -> None:
        count = len(cues.salience)
        self._now += count
        levels = LevelFrames(total_activity(cues), np.full(count, lift))
        odds = self._window.push(cues)
        if (voiced := odds.voiced[-count:]).any():
            self._accompanied.extend(odds.accompanied[-count:][voiced].tolist())
        new = _RecentFrames(odds, levels, background)
        if self._frames is not None:
            settled = take_rows(self._frames.odds, slice(0, -REVISED_FRAMES))
            new = join_rows([replace(self._frames, odds=settled), new])
        unsettled = max(self._now - self._cut, REVISED_FRAMES) + to_frames(WINDOW_S)
        self._frames = take_rows(new, slice(-min(unsettled, LONGEST_FRAMES), None))

    def ended_notes(self, duration: float | None = None) -> Iterator[Note]:
        """The notes that have ended by now, or all, if the stream ends at `duration`."""
        self.is_hurried = False
        if (frames := self._frames) is None:
            return
        first = self._now - len(frames.levels.activity)
        melody = decode_melody(frames.odds, self._thresholds)
        earliest = self._horizon + 1  # an end that is noticed late is moved on, to bound the delay
        self._horizon = self._now - WAIT_FRAMES * (duration is None)
        notes = undo_vibrato_cuts(melody.notes, melody.pitch, frames.levels.activity)
        spare = (self._horizon - first - stop for _, stop in notes)
        if duration is None and any(0 <= each < CLOSE_CALL_FRAMES for each in spare):
            self._horizon, self.is_hurried = self._horizon - CLOSE_CALL_FRAMES, True
        for start, stop in notes:
            start = max(start, self._cut - first)
            if first + stop > self._horizon:
                if self._opened is None or start > to_frames(WINDOW_S):
                    self._opened = first + start
                return
            if stop - start < to_frames(SHORTEST_S):
                continue
            outlasted = len(frames.levels.activity) == LONGEST_FRAMES and start < to_frames(
                WINDOW_S
            )
            onset = self._opened if outlasted and self._opened is not None else first + start
            self._cut, self._opened = first + stop, None
            level = note_level(frames.levels.as_played[start:stop])
            self._loudest = max(self._loudest, level)
            heard = heard_pitch(melody.pitch[start:stop])
            pitch = settle_pitch(heard, self._pitches)
            note = melody_note(melody, (start, stop), pitch, level / self._loudest, np.inf)
            onset, offset = max(onset, self._given), max(first + melody.release_end(stop), earliest)
            is_hum = is_hum_note(note.pitch, frames.background[start:stop].mean())
            if offset > onset and not is_hum and is_in_range(note.pitch):
                self._given = offset
                self._pitches.append(heard)
                offset_s = min(round(offset * FRAME_S, 6), duration or np.inf)
                yield replace(note, onset=round(onset * FRAME_S, 6), offset=offset_s)
        self._opened = None
        self._cut = max(self._cut, self._now - 2 * to_frames(WINDOW_S))
