"""The ear as the transcriber uses it: sound in, phase locking and envelopes out, frame by frame.

Everything that any later stage knows of the sound passes through here, as transmitter.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cochlea import Ear, Parameters, Response, Sound
from cochlea.ear import BLOCK_S
from cochlea.places import characteristic_frequencies
from transcription.frames import FRAME_S, Floats, frame_count
from transcription.level import at_listening_level
from transcription.pitch._locking import Locking
from transcription.pitch.histograms import BINS, BINS_PER_OCTAVE, LOWEST_HZ, ORDERS

PARAMETERS = Parameters(model_rate=32_000)  # a third of the work; it costs gain above 3 kHz
SECTIONS = np.arange(2, 201, 2)  # phase locking ends at 5 to 6 kHz; neighbours say the same
CLEFT_RATE_HZ = 16_000  # with a parabola through each maximum, enough for the top of the piano
TICK_S = 0.001  # envelopes are aligned across sections to within this
LOOK_AHEAD_S = 0.06  # the apex's delay, and the later end of the longest interval
# The peak of each section's response to noise at 70 dB SPL, fitted to within 1.5 ms.
DELAYS_S = 0.0185 * np.exp(-SECTIONS / 63)

Progress = Callable[[float], object]  # is told the share done, from 0 to 1


@dataclass(frozen=True)
class Heard:
    """Consecutive frames. Amounts of transmitter are over rest, in units of the resting amount."""

    histograms: Floats  # (frames, orders, bins): see pitch/histograms.py
    envelopes: Floats  # (frames, sections): mean transmitter
    locked_hz: Floats  # (frames, sections): the frequency that each follows, or 0


def hear(
    sound: Sound, progress: Progress | None = None, tap: Callable[[Floats], None] = lambda _: None
) -> Iterator[Heard]:
    """All frames from time zero to the end of the sound, about a second at a time.

    `tap` is handed each block of transmitter, (samples, SECTIONS), on the way.
    """
    locking = Locking(
        DELAYS_S * CLEFT_RATE_HZ,
        rest=PARAMETERS.hair_cell.resting_transmitter,
        hop=round(FRAME_S * CLEFT_RATE_HZ),
        tick=round(TICK_S * CLEFT_RATE_HZ),
        look_ahead=round(LOOK_AHEAD_S * CLEFT_RATE_HZ),
        orders=ORDERS,
        bins=BINS,
        longest=CLEFT_RATE_HZ / LOWEST_HZ,
        per_octave=BINS_PER_OCTAVE,
    )
    ear = Ear(PARAMETERS, output_rate=CLEFT_RATE_HZ, sections=SECTIONS, input_rate=sound.rate)
    owed = total = frame_count(sound.duration)
    for responses in _responses(ear, sound):
        frames = []
        for response in responses:
            tap(response.transmitter)
            frames.append(locking.push(response.transmitter))
        parts = zip(*frames, strict=True)
        histograms, envelopes, intervals = (np.concatenate(part)[:owed] for part in parts)
        owed -= len(histograms)
        if len(histograms):
            locked_hz = np.divide(CLEFT_RATE_HZ, intervals, where=intervals > 0, out=intervals)
            yield Heard(histograms, envelopes, locked_hz)
            if progress is not None:
                progress(1 - owed / total)


def heard_frequencies() -> Floats:
    """The characteristic frequency of each of SECTIONS."""
    return characteristic_frequencies(PARAMETERS.model_rate)[SECTIONS - 1]


def _responses(ear: Ear, sound: Sound) -> Iterator[Iterable[Response]]:
    """For each block of sound, its responses in pieces small enough to stay in the cache."""
    for block in at_listening_level(sound):
        yield map(ear.process, np.array_split(block, math.ceil(len(block) / sound.rate / BLOCK_S)))
    pause = np.zeros(math.ceil((LOOK_AHEAD_S + FRAME_S) * sound.rate))
    yield [ear.process(pause), ear.flush()]
