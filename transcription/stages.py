"""The intermediate results of a transcription, kept on request for the figures."""

import numpy as np

from cochlea import Sound
from transcription.auditory import decode, judge
from transcription.cues import Cues, Melody
from transcription.frames import FRAME_S, Floats, frame_count
from transcription.polyphony.cleft import Cleft, listen
from transcription.thresholds import AuditoryThresholds

OUTLINE_STEP_S = 0.002  # finer than a pixel for all but the shortest figures


class Stages:
    """What the method did not need is worked out when a figure asks for it."""

    def __init__(
        self, sound: Sound, cues: Cues | None, melody: Melody | None, cleft: Cleft | None
    ) -> None:
        self.sound, self._cues, self._melody, self._cleft = sound, cues, melody, cleft

    @property
    def cues(self) -> Cues:
        if self._cues is None:
            self._cues, self._cleft = listen(self.sound)
        return self._cues

    @property
    def cleft(self) -> Cleft:
        if self._cleft is None:
            self._cues, self._cleft = listen(self.sound)
        return self._cleft

    @property
    def melody(self) -> Melody:
        if self._melody is None:
            self._melody = decode(*judge(self.cues), AuditoryThresholds())
        return self._melody

    def power(self) -> Floats:
        """The sound's mean square in each frame."""
        width = max(round(FRAME_S * self.sound.rate), 1)
        starts = (np.arange(frame_count(self.sound.duration)) * FRAME_S * self.sound.rate).astype(
            int
        )
        windows = (self.sound.pascals[max(start - width, 0) : start + width] for start in starts)
        return np.array([window.var() if len(window) else 0 for window in windows])

    def outline(self) -> Floats:
        """(steps, 2): the waveform's lowest and highest value, over its peak."""
        sound = self.sound
        samples = sound.pascals.reshape(len(sound), sound.channels)
        starts = (np.arange(0, sound.duration, OUTLINE_STEP_S) * sound.rate).astype(int)
        starts = starts.clip(0, len(sound) - 1)
        low = np.minimum.reduceat(samples, starts).min(axis=1)
        high = np.maximum.reduceat(samples, starts).max(axis=1)
        bounds = np.stack([low, high], axis=1)
        return bounds / (np.abs(bounds).max(initial=0) or 1)
