"""Giving out the notes of several voices a fixed time after they end."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from transcription.frames import FRAME_S, Floats, to_frames
from transcription.grouping.performance import polyphonic_note
from transcription.grouping.roll_notes import RollNote, are_twins
from transcription.grouping.texture import HANDOVER_S, limit_sounding
from transcription.hearing.histograms import BINS
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import tuning_bins
from transcription.live.hum import is_hum_note
from transcription.live.keys import LONGEST_FRAMES, KeyFollower
from transcription.methods.auditory.key_roll import RollPredictor, key_weights
from transcription.networks.weights import WeightFiles
from transcription.notes import MOST_VOICES, Note, Voices

WAIT_FRAMES = 4  # of the roll beyond a note's end, before it is given out
LEAD_PAIRS = 1  # by which the gate opens a key early: a file's lead would delay the notes
OPENING_SEMITONES = 14.0  # a note takes a new voice rather than make a wider leap
TUNING_KEPT = 0.999  # of the spectrum's power in each coarse frame: it remembers for 20 s
ACCOMPANIED_S = 3.0  # since two notes last sounded together


class VoicesDecoder:
    """A voice is chosen as each note ends, so it cannot look ahead as grouping/streams.py does."""

    is_hurried = False

    def __init__(self, files: WeightFiles, voices: Voices) -> None:
        self._most = MOST_VOICES if voices == "auto" else voices
        self._roll, self._keys = RollPredictor(key_weights(files), LEAD_PAIRS), KeyFollower(voices)
        self._power: Floats = np.zeros(BINS, np.float32)  # of the spectrum, which shows the tuning
        self._heard = 0  # frames
        self._recent = deque[tuple[float, bool]](maxlen=LONGEST_FRAMES)  # lift, and if background
        self._latest: dict[int, RollNote] = {}  # the last note that each voice has given out
        self._horizon = 0  # notes that end by this frame are ready
        self._loudest = self._last_chord = -np.inf

    @property
    def is_accompanied(self) -> bool:
        return (self._horizon - self._last_chord) * FRAME_S < ACCOMPANIED_S

    def push(self, cues: CueFrames, lift: float, background: NDArray[np.bool_], last: bool) -> None:
        self._heard += len(cues.salience)
        self._recent.extend((lift, each) for each in background.tolist())
        spectrum = cues.require_spectra().partials
        self._power = self._power * TUNING_KEPT ** len(spectrum) + np.square(spectrum).sum(axis=0)
        self._keys.push(self._roll.push(cues, tuning_bins(np.sqrt(self._power)[None]), last))

    def ended_notes(self, duration: float | None = None) -> Iterator[Note]:
        """The notes that have ended by now, or all, if the stream ends at `duration`."""
        earliest = self._horizon + 1  # an end that is noticed late is moved on, to bound the delay
        self._horizon = self._keys.frames - WAIT_FRAMES * (duration is None)
        ended, going_on = self._keys.take_notes(self._horizon)
        if not ended:
            return
        around = sorted([*ended, *going_on], key=lambda note: note.start)
        # A note that is cut short is a copy, which still has the same track.
        allowed = {id(note.track): note for note in limit_sounding(self._most, around)}
        for note in sorted(ended, key=lambda each: (each.stop, -each.pitch)):
            lift, background = self._conditions(note)
            is_known = any(are_twins(note, each) for each in self._latest.values())
            if id(note.track) not in allowed or is_known or is_hum_note(note.pitch, background):
                continue
            note = allowed.pop(id(note.track))
            if (voice := self._choose_voice(note, list(allowed.values()))) is not None:
                self._latest[voice] = note = replace(
                    note,
                    start=max(note.start, self._latest[voice].stop if voice in self._latest else 0),
                    stop=max(note.stop, earliest),
                    level=note.level - np.log(lift) / 2,
                )
                self._loudest = max(self._loudest, note.level)
                yield replace(polyphonic_note(note, self._loudest, duration or np.inf), voice=voice)

    def _conditions(self, note: RollNote) -> tuple[float, float]:
        """The lift at its start, and the share of it in which the sound was only background."""
        first = self._heard - len(self._recent)
        start = min(max(note.start - first, 0), len(self._recent) - 1)
        lifts, background = zip(
            *list(self._recent)[start : max(note.stop - first, start + 1)], strict=True
        )
        return lifts[min(len(lifts) // 2, to_frames(HANDOVER_S))], float(np.mean(background))

    def _choose_voice(self, note: RollNote, others: list[RollNote]) -> int | None:
        """The free voice that is nearest in pitch, and leaves room for those above and below."""
        middle = (note.start + note.stop) // 2
        together = [o for o in (*others, *self._latest.values()) if o.start <= middle < o.stop]
        if together:
            self._last_chord = max(self._last_chord, note.stop)
        above = sum(other.pitch > note.pitch for other in together)
        fitting = range(above + 1, self._most - (len(together) - above) + 1)
        ringing_on = min(middle, note.start + to_frames(HANDOVER_S))

        def cost(voice: int) -> tuple[bool, float]:
            last = self._latest.get(voice)
            leap = OPENING_SEMITONES if last is None else abs(last.pitch - note.pitch)
            return voice not in fitting, leap

        voices = range(1, self._most + 1)
        free = [v for v in voices if v not in self._latest or self._latest[v].stop <= ringing_on]
        return min(free, key=cost, default=None)
