"""Ligges's (2006) harmonic model of a tone with vibrato, with steady and exact harmonics.

Partial k has the phase k * (2 pi f0 t + the vibrato's), t from the middle of the tone. A
tone's `shape` is (f0, a, b) in Hz: its frequency is f0 + a cos(2 pi rate t) + b sin(2 pi rate t).
"""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 2.0, 12.0  # a slower swing cannot be told from a glide


@dataclass(frozen=True)
class Tone:
    samples: Floats
    rate: float  # the sampling rate, Hz
    partials: int

    @property
    def times(self) -> Floats:
        return (np.arange(len(self.samples)) - (len(self.samples) - 1) / 2) / self.rate

    def phase_terms(self, rate: float) -> Floats:
        """A matrix (samples, 3) whose product with a shape is the fundamental's phase."""
        turns = 2 * np.pi * self.times
        return np.column_stack([turns, np.sin(rate * turns) / rate, -np.cos(rate * turns) / rate])

    def waves(self, phase: Floats) -> np.ndarray:
        """Each partial as a complex wave of unit amplitude, shaped (samples, partials)."""
        return np.cumprod(np.repeat(np.exp(1j * phase)[:, None], self.partials, axis=1), axis=1)


def demodulated_phase(tone: Tone, near_hz: float) -> tuple[Floats, Floats]:
    """The fundamental's phase, read from the strongest partial, and how far to trust each value."""
    from scipy.signal import fftconvolve

    kernel = np.hanning(round(3 * tone.rate / near_hz) | 1)  # stops the neighbouring partials
    carrier = 2 * np.pi * near_hz * tone.times
    bands = fftconvolve(tone.samples[:, None] * tone.waves(-carrier), kernel[:, None], "same", 0)
    # A high partial swings out of its band, so lower ones are preferred.
    number = int((np.abs(bands).mean(axis=0) / np.arange(1, tone.partials + 1)).argmax())
    trust = np.abs(bands[:, number])
    trust[: len(kernel) // 2] = trust[len(trust) - len(kernel) // 2 :] = 0
    return carrier + np.unwrap(np.angle(bands[:, number])) / (number + 1), trust


def first_guess(tone: Tone, rate: float, phase: Floats, trust: Floats) -> tuple[Floats, float]:
    """The shape that follows a measured phase best at one vibrato rate, and its squared error."""
    terms = np.column_stack([tone.phase_terms(rate), np.ones(len(phase))]) * trust[:, None]
    solution = np.linalg.lstsq(terms, phase * trust)[0]
    return solution[:3], float(np.square(terms @ solution - phase * trust).sum())


def tried_rates(tone: Tone) -> Floats:
    """Vibrato rates so close together that one stays in phase with any vibrato throughout."""
    step = min(0.25, 0.1 * tone.rate / len(tone.samples))
    return np.linspace(
        LOWEST_RATE_HZ, HIGHEST_RATE_HZ, round((HIGHEST_RATE_HZ - LOWEST_RATE_HZ) / step) + 1
    )
