"""The roll: how likely each key, one to a semitone, is to sound in each coarse frame."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats

KEYS = np.arange(28, 104)  # MIDI: E1, a bass's lowest string, to G7


@dataclass(frozen=True)
class Roll:
    odds: Floats  # (coarse frames, keys, 3): log odds of an onset, an offset and a note
    spectrum: Floats  # a map of log(1 + strength), for each note's exact pitch, level and timbre
    tuning_bins: int  # by which the keys are sharp
