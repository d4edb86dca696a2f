"""The intermediate results of a transcription, kept on request for the figures."""

from dataclasses import dataclass

import numpy as np

from cochlea import Sound
from transcription.cues import Cues, Melody
from transcription.frames import Floats

OUTLINE_STEP_S = 0.002  # finer than a pixel for all but the shortest figures


@dataclass(frozen=True)
class Stages:
    outline: Floats  # (steps, 2): the waveform's lowest and highest value, over its peak
    cues: Cues
    melody: Melody


def outline(sound: Sound) -> Floats:
    samples = sound.pascals.reshape(len(sound), sound.channels)
    starts = (np.arange(0, sound.duration, OUTLINE_STEP_S) * sound.rate).astype(int)
    starts = starts.clip(0, len(sound) - 1)
    low = np.minimum.reduceat(samples, starts).min(axis=1)
    high = np.maximum.reduceat(samples, starts).max(axis=1)
    bounds = np.stack([low, high], axis=1)
    return bounds / (np.abs(bounds).max(initial=0) or 1)
