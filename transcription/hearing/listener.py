"""The ear as the transcriber uses it: sound in, phase locking and envelopes out, frame by frame.

Everything that any later stage knows of the sound passes through here, as transmitter.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cochlea import Ear, Parameters
from cochlea.model.ear import BLOCK_S
from cochlea.model.places import characteristic_frequencies
from transcription.frames import FRAME_S, Floats
from transcription.hearing._locking import PhaseLocking
from transcription.hearing.histograms import BINS, BINS_PER_OCTAVE, LOWEST_HZ, ORDERS
from transcription.recording.spans import RATE_HZ, Progress, Span

PARAMETERS = Parameters(model_rate=RATE_HZ)
SECTIONS = np.arange(2, 201, 2)  # phase locking ends at 5 to 6 kHz; neighbours say the same
TRANSMITTER_RATE_HZ = (
    16_000  # with a parabola through each maximum, enough for the top of the piano
)
TICK_S = 0.001  # envelopes are aligned across sections to within this
LOOK_AHEAD_S = 0.06  # the apex's delay, and the later end of the longest interval
# The peak of each section's response to noise at 70 dB SPL, fitted to within 1.5 ms.
DELAYS_S = 0.0185 * np.exp(-SECTIONS / 63)

Tap = Callable[[Floats], None]  # is handed each block of transmitter, (samples, SECTIONS)


@dataclass(frozen=True)
class LockingFrames:
    """Consecutive frames. Amounts of transmitter are over rest, in units of the resting amount."""

    histograms: Floats  # (frames, orders, bins): see histograms.py
    envelopes: Floats  # (frames, sections): mean transmitter
    locked_hz: Floats  # (frames, sections): the frequency that each follows, or 0


class Listener:
    """A running ear that takes pascals at RATE_HZ. A frame comes LOOK_AHEAD_S after its time."""

    def __init__(self, tap: Tap = lambda _: None) -> None:
        self._ear, self._tap = (
            Ear(PARAMETERS, output_rate=TRANSMITTER_RATE_HZ, sections=SECTIONS),
            tap,
        )
        self._locking = PhaseLocking(
            DELAYS_S * TRANSMITTER_RATE_HZ,
            rest=PARAMETERS.hair_cell.resting_transmitter,
            hop=round(FRAME_S * TRANSMITTER_RATE_HZ),
            tick=round(TICK_S * TRANSMITTER_RATE_HZ),
            look_ahead=round(LOOK_AHEAD_S * TRANSMITTER_RATE_HZ),
            orders=ORDERS,
            bins=BINS,
            longest=TRANSMITTER_RATE_HZ / LOWEST_HZ,
            per_octave=BINS_PER_OCTAVE,
        )

    def push(self, pascals: Floats, most_frames: int | None = None) -> LockingFrames:
        pieces, length = [], round(BLOCK_S * RATE_HZ)  # pieces that stay in the cache
        for start in range(0, max(len(pascals), 1), length):
            transmitter = self._ear.process(pascals[start : start + length]).transmitter
            self._tap(transmitter)
            pieces.append(self._locking.push(transmitter))
        arrays = zip(*pieces, strict=True)
        histograms, envelopes, intervals = (np.concatenate(array)[:most_frames] for array in arrays)
        locked_hz = np.divide(TRANSMITTER_RATE_HZ, intervals, where=intervals > 0, out=intervals)
        return LockingFrames(histograms, envelopes, locked_hz)


def locking_frames(
    span: Span, progress: Progress | None = None, tap: Tap = lambda _: None
) -> Iterator[LockingFrames]:
    """All frames of the span, about a second at a time."""
    listener, owed = Listener(tap), span.frames
    pause = np.zeros(round((LOOK_AHEAD_S + 2 * FRAME_S) * RATE_HZ), np.float32)
    for block in (*np.split(span.pascals, range(RATE_HZ, len(span.pascals), RATE_HZ)), pause):
        frames = listener.push(block, owed)
        owed -= len(frames.envelopes)
        if len(frames.envelopes):
            yield frames
            if progress is not None:
                progress(1 - owed / span.frames)


def section_frequencies() -> Floats:
    """The characteristic frequency of each of SECTIONS."""
    return characteristic_frequencies(PARAMETERS.model_rate)[SECTIONS - 1]
