"""Bringing a recording to the level that the stages expect, whatever its gain."""

import numpy as np

from cochlea import Sound
from cochlea.sound import pascals_at
from transcription.frames import running_median

LISTENING_LEVEL_DB = 76.0  # RMS of the loudest passage, which puts music's peaks near 90 dB SPL
CEILING_DB = 100.0  # clicks are cut here, so that the ear soon recovers from them
WINDOW_S = 0.025  # one cycle of the lowest note
CLICK_WINDOWS = 2  # what lasts no longer does not count as a passage


def at_listening_level(sound: Sound) -> Sound:
    """The sound as mono, without its offset, and with its loudest passage at a fixed level."""
    samples = sound.pascals if sound.channels == 1 else sound.pascals.mean(axis=1)
    if not len(samples) or not np.ptp(samples):
        return Sound(np.zeros(len(samples)), sound.rate)
    width = min(round(WINDOW_S * sound.rate), len(samples))
    windows = samples[: len(samples) // width * width].reshape(-1, width)
    spreads = windows.std(axis=1)
    loudest = running_median(spreads, CLICK_WINDOWS).max() or np.ptp(samples)
    scaled = samples - np.median(windows.mean(axis=1))
    scaled *= pascals_at(LISTENING_LEVEL_DB) / loudest
    ceiling = pascals_at(CEILING_DB)
    return Sound(scaled.clip(-ceiling, ceiling, out=scaled), sound.rate)
