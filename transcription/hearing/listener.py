"""The ear as the transcriber uses it: sound in, and phase locking, envelopes and a spectrum out.

Everything that any later stage knows of the sound passes through here, as transmitter.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cochlea import Ear
from transcription.frames import COARSE_STRIDE, FRAME_S, Floats
from transcription.hearing._locking import PhaseLocking
from transcription.hearing.histograms import BINS, BINS_PER_OCTAVE, LOWEST_HZ, ORDERS
from transcription.hearing.sections import DELAYS_S, PARAMETERS, REST, SECTIONS, TRANSMITTER_RATE_HZ
from transcription.hearing.summary_spectrum import SHORT, summary_spectra
from transcription.hearing.windows import WindowBuffer
from transcription.recording.spans import RATE_HZ, Progress, Span

PIECE_S = 0.25  # given to the ear at once: fewer calls, and still within the cache
TICK_S = 0.001  # envelopes are aligned across sections to within this
LOOK_AHEAD_S = 0.06  # the apex's delay, and the later end of the longest interval

Tap = Callable[[Floats], None]  # is handed each block of transmitter, (samples, SECTIONS)


@dataclass(frozen=True)
class LockingFrames:
    """Consecutive frames. Amounts of transmitter are over rest, in units of the resting amount."""

    histograms: Floats  # (frames, orders, bins): see histograms.py
    envelopes: Floats  # (frames, sections): mean transmitter
    locked_hz: Floats  # (frames, sections): the frequency that each follows, or 0
    spectrum: Floats  # a map: the short summary spectrum of the latest coarse frame


class Listener:
    """A running ear that takes pascals at RATE_HZ. A frame comes LOOK_AHEAD_S after its time."""

    def __init__(self, tap: Tap = lambda _: None) -> None:
        self._ear = Ear(PARAMETERS, output_rate=TRANSMITTER_RATE_HZ, sections=SECTIONS)
        self._tap = tap
        self._locking = PhaseLocking(
            DELAYS_S * TRANSMITTER_RATE_HZ,
            rest=REST,
            hop=round(FRAME_S * TRANSMITTER_RATE_HZ),
            tick=round(TICK_S * TRANSMITTER_RATE_HZ),
            look_ahead=round(LOOK_AHEAD_S * TRANSMITTER_RATE_HZ),
            orders=ORDERS,
            bins=BINS,
            longest=TRANSMITTER_RATE_HZ / LOWEST_HZ,
            per_octave=BINS_PER_OCTAVE,
        )
        self._windows = WindowBuffer(SHORT.columns, SHORT.width)
        self._owed_spectrum = np.zeros((0, BINS), np.float16)

    def push(self, pascals: Floats, most_frames: int | None = None) -> LockingFrames:
        pieces, length = [], round(PIECE_S * RATE_HZ)
        for start in range(0, max(len(pascals), 1), length):
            transmitter = self._ear.process(pascals[start : start + length]).transmitter
            self._tap(transmitter)
            self._windows.push(transmitter)
            pieces.append(self._locking.push(transmitter))
        arrays = zip(*pieces, strict=True)
        histograms, envelopes, intervals = (np.concatenate(array)[:most_frames] for array in arrays)
        locked_hz = np.divide(TRANSMITTER_RATE_HZ, intervals, where=intervals > 0, out=intervals)
        return LockingFrames(histograms, envelopes, locked_hz, self._spectrum(len(envelopes)))

    def _spectrum(self, frames: int) -> Floats:
        """The next frames' rows. Half a window and the longest delay fit in the look-ahead."""
        rows = self._owed_spectrum
        if (count := -((len(rows) - frames) // COARSE_STRIDE)) > 0:
            (coarse,) = summary_spectra(SHORT, self._windows.take(count)).astype(np.float16)
            rows = np.concatenate([rows, coarse.repeat(COARSE_STRIDE, axis=0)])
        self._owed_spectrum = rows[frames:]
        return rows[:frames]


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
