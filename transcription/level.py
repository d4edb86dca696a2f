"""Bringing a recording to the level that the stages expect, whatever its gain."""

from collections.abc import Iterator

import numpy as np

from cochlea import Sound
from cochlea.sound import pascals_at
from transcription.frames import Floats, running_median

LISTENING_LEVEL_DB = 76.0  # RMS of the loudest passage, which puts music's peaks near 90 dB SPL
CEILING_DB = 100.0  # clicks are cut here, so that the ear soon recovers from them
WINDOW_S = 0.025  # one cycle of the lowest note
CLICK_WINDOWS = 2  # what lasts no longer does not count as a passage
BLOCK_WINDOWS = 40  # a second


def at_listening_level(sound: Sound) -> Iterator[Floats]:
    """Mono blocks of pascals, without the offset, and the loudest passage at a fixed level."""
    if not len(sound):
        return
    width = min(round(WINDOW_S * sound.rate), len(sound))
    spreads, means = [], []
    for block in _mono_blocks(sound, width * BLOCK_WINDOWS):
        windows = block[: len(block) // width * width].reshape(-1, width)
        spreads.append(windows.std(axis=1) * (np.ptp(windows, axis=1) > 0))
        means.append(windows.mean(axis=1))
    spread, offset = np.concatenate(spreads), np.median(np.concatenate(means))
    loudest = running_median(spread, CLICK_WINDOWS).max() or spread.max() or np.inf
    gain, ceiling = pascals_at(LISTENING_LEVEL_DB) / loudest, pascals_at(CEILING_DB)
    for block in _mono_blocks(sound, width * BLOCK_WINDOWS):
        yield ((block - offset) * gain).clip(-ceiling, ceiling)


def _mono_blocks(sound: Sound, length: int) -> Iterator[Floats]:
    for start in range(0, len(sound), length):
        block = sound.pascals[start : start + length]
        yield block if sound.channels == 1 else block.mean(axis=1)
