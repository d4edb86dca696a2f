"""What the ear hears of a band's beats and chords, in so few bytes that a score's file keeps it."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from transcription.frames import COARSE_STRIDE, SLOW_FRAME_S, SLOW_STRIDE, Floats
from transcription.harmony import NO_CHORD

BAR_PLACES = [(beats, place) for beats in (4, 3) for place in range(beats)]  # the second from 0
PULSE_PERIODS_S = np.geomspace(0.24, 1.3, 31)
KEPT_CHORDS, KEPT_BASSES = 6, 2  # the likeliest of each frame
STEPS_PER_NAT = 16  # a byte holds log odds within 8 of 0, or a log probability down to -16
EVEN = 128  # the byte for even odds, and for standard pitch

Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class PulseFrames:
    STRIDE: ClassVar[int] = COARSE_STRIDE

    beat: Bytes  # the log odds of a beat in each coarse frame; 0 where no band was heard


@dataclass(frozen=True)
class SlowFrames:
    """Each array has a row for each slow frame."""

    STRIDE: ClassVar[int] = SLOW_STRIDE

    places: Bytes  # the nearest beat's log probability of each of BAR_PLACES
    period: Bytes  # its likeliest among PULSE_PERIODS_S
    chords: Bytes  # the numbers of KEPT_CHORDS, and then their log probabilities
    basses: Bytes  # the same of KEPT_BASSES
    tuning: Bytes  # cents, at which those are named


COLUMNS = {
    "beat": 1,
    "places": len(BAR_PLACES),
    "period": 1,
    "chords": 2 * KEPT_CHORDS,
    "basses": 2 * KEPT_BASSES,
    "tuning": 1,
}


@dataclass(frozen=True)
class BandFrames:
    pulse: PulseFrames
    slow: SlowFrames

    @classmethod
    def silent(cls, frames: int) -> "BandFrames":
        """For so many frames in which no band is heard."""
        count = -(-frames // SLOW_STRIDE)
        slow = {name: np.zeros((count, COLUMNS[name]), np.uint8) for name in list(COLUMNS)[1:]}
        slow["chords"][:, :KEPT_CHORDS], slow["tuning"][:] = NO_CHORD, EVEN
        beat = np.zeros((-(-frames // COARSE_STRIDE), 1), np.uint8)
        return cls(PulseFrames(beat), SlowFrames(**slow))

    def without_chords(self) -> "BandFrames":
        silent = self.silent(len(self.slow.period) * SLOW_STRIDE).slow
        return replace(self, slow=replace(silent, places=self.slow.places, period=self.slow.period))


@dataclass(frozen=True, eq=False)
class BandOdds:
    frames: BandFrames
    start: float  # seconds, of the first frame
    melody: Floats  # as it was heard: rows of onset (s), offset (s), MIDI pitch and loudness
    transposed: int = 0  # semitones, by which the performance has been moved since

    def later(self, seconds: float) -> "BandOdds":
        melody = np.add(self.melody, [seconds, seconds, 0, 0]).round(3)
        return replace(self, start=self.start + seconds, melody=melody)

    @property
    def slow_times(self) -> Floats:
        return self.start + np.arange(len(self.frames.slow.period)) * SLOW_FRAME_S

    @property
    def beat(self) -> Floats:
        return (self.frames.pulse.beat[:, 0].astype(np.float32) - EVEN) / STEPS_PER_NAT

    @property
    def places(self) -> Floats:
        return unpack_shares(self.frames.slow.places)

    @property
    def periods_s(self) -> Floats:
        return PULSE_PERIODS_S.take(self.frames.slow.period[:, 0], mode="clip")

    @property
    def tuning(self) -> Floats:
        """In semitones above A4 = 440 Hz."""
        return (self.frames.slow.tuning[:, 0].astype(float) - EVEN) / 100


def pack_odds(odds: Floats) -> Bytes:
    return np.rint(EVEN + STEPS_PER_NAT * odds).clip(1, 255).astype(np.uint8)


def pack_shares(logarithms: Floats) -> Bytes:
    return np.rint(-STEPS_PER_NAT * logarithms).clip(0, 255).astype(np.uint8)


def unpack_shares(packed: Bytes) -> Floats:
    return packed.astype(np.float32) / -STEPS_PER_NAT


def pack_likeliest(logarithms: Floats, count: int) -> Bytes:
    best = np.argsort(-logarithms, axis=1, kind="stable")[:, :count]
    return np.hstack([best.astype(np.uint8), pack_shares(np.take_along_axis(logarithms, best, 1))])


def unpack_likeliest(packed: Bytes, classes: int) -> Floats:
    """The probability of each class. Those that were not kept share what is left."""
    numbers, logarithms = np.hsplit(packed, 2)
    shares, rows = np.zeros((len(packed), classes), np.float32), np.arange(len(packed))[:, None]
    shares[rows, numbers.clip(0, classes - 1)] = np.exp(unpack_shares(logarithms))
    return shares + (1 - shares.sum(axis=1, keepdims=True)).clip(0) / classes
