"""Deciding on notes a fixed time after they end, from the latest frames alone.

Frames count from the start of the stream.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from transcription import auditory
from transcription.cues import Cues
from transcription.frames import FRAME_S, Floats, frames_in, semitones
from transcription.hum import LOW_HARMONICS, MAINS_HZ
from transcription.notes import Note
from transcription.performance import activity_of, level_of, melody_note
from transcription.segmentation.decoding import SHORTEST_S
from transcription.spans import joined, rows_of
from transcription.thresholds import AuditoryThresholds
from transcription.vibrato.notes import WINDOW_S, rejoined

WAIT_FRAMES = 16  # heard beyond a note's end before it is given out
GRACE_FRAMES = 2  # an end that is found later still is moved up, as it was held to go on
PAST_FRAMES, REVISED_FRAMES = 45, 35  # that the networks read again, and that they judge anew
LONGEST_FRAMES = 1000  # kept of one note: a longer one is described by its end
HUM_PITCHES = semitones(np.outer(MAINS_HZ, np.arange(1, LOW_HARMONICS + 1)).ravel())
HUM_SEMITONES = 0.2  # the nearest tempered note is 0.35 away


@dataclass(frozen=True)
class _Frames:
    judged: auditory.Judged
    activity: Floats
    lifts: Floats
    background: NDArray[np.bool_]


class Deciding:
    def __init__(self, thresholds: AuditoryThresholds) -> None:
        self._thresholds = thresholds
        self._cues: Cues | None = None
        self._frames: _Frames | None = None
        self._now = self._cut = self._given = self._horizon = 0
        self._opened: int | None = None  # the start of a note that outlasts LONGEST_FRAMES
        self._loudest = 1e-9

    def push(self, cues: Cues, lift: float, background: bool) -> None:
        count = len(cues.salience)
        self._now += count
        self._cues = cues if self._cues is None else joined([self._cues, cues])
        self._cues = rows_of(self._cues, slice(-PAST_FRAMES - REVISED_FRAMES - count, None))
        judged = rows_of(auditory.judge(self._cues), slice(-REVISED_FRAMES - count, None))
        new = _Frames(judged, activity_of(cues), np.full(count, lift), np.full(count, background))
        if self._frames is not None:
            settled = rows_of(self._frames.judged, slice(0, -REVISED_FRAMES))
            new = joined([replace(self._frames, judged=settled), new])
        unsettled = max(self._now - self._cut, REVISED_FRAMES) + frames_in(WINDOW_S)
        self._frames = rows_of(new, slice(-min(unsettled, LONGEST_FRAMES), None))

    def ended(self, duration: float | None = None) -> Iterator[Note]:
        """The notes that have ended by now, or all, if the stream ends at `duration`."""
        if (frames := self._frames) is None:
            return
        first, melody = (
            self._now - len(frames.activity),
            auditory.decode(frames.judged, self._thresholds),
        )
        earliest = self._horizon + 1 - GRACE_FRAMES
        self._horizon = self._now - WAIT_FRAMES * (duration is None)
        for start, stop in rejoined(melody.notes, melody.pitch, frames.activity):
            start = max(start, self._cut - first)
            if first + stop > self._horizon:
                if self._opened is None or start > frames_in(WINDOW_S):
                    self._opened = first + start
                return
            if stop - start < frames_in(SHORTEST_S):
                continue
            outlasted = len(frames.activity) == LONGEST_FRAMES and start < frames_in(WINDOW_S)
            onset = self._opened if outlasted and self._opened is not None else first + start
            self._cut, self._opened = first + stop, None
            level = level_of((frames.activity / np.sqrt(frames.lifts))[start:stop])
            self._loudest = max(self._loudest, level)
            note = melody_note(melody, (start, stop), level / self._loudest, np.inf)
            is_mains = np.abs(HUM_PITCHES - note.pitch).min() < HUM_SEMITONES
            onset, offset = max(onset, self._given), max(first + stop, earliest)
            if offset > onset and not (is_mains and frames.background[start:stop].mean() > 0.5):
                self._given = offset
                offset_s = min(round(offset * FRAME_S, 6), duration or np.inf)
                yield replace(note, onset=round(onset * FRAME_S, 6), offset=offset_s)
        self._opened = None
        self._cut = max(self._cut, self._now - 2 * frames_in(WINDOW_S))
