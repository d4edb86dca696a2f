"""The features that passages are compared by: unit vectors, made from one bank's energies."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, smoothed
from transcription.library.banks import BINNINGS, PITCHES
from transcription.polyphony.grid import shifted

SILENT = 1e-6  # of a recording's largest energy
LEVELS = np.array([0.05, 0.1, 0.2, 0.4])  # shares of a frame's energy that CENS counts
LOUDNESS_TERMS = 2  # the cosine transform's first, which would outweigh all else
AROUND_SEMITONES, AROUND_FRAMES = 7, 41
FAINT = 0.01  # of the strongest region: weaker ones are not lifted further
STEADY_SHARE, STEADY_FRAMES = 0.9, 81
DEFAULT_FEATURE = "cens"


def chroma(energies: Floats) -> Floats:
    return energies @ (PITCHES[:, None] % 12 == np.arange(12)).astype(np.float32)


def quantised(energies: Floats) -> Floats:
    shares = energies / (energies.sum(axis=1, keepdims=True) + SILENT)
    return (np.searchsorted(LEVELS, shares) / len(LEVELS)).astype(np.float32)


def compressed(energies: Floats) -> Floats:
    """Each pitch against those around it in the seconds around it, so that no part dominates."""
    weights = np.exp(-0.5 * (np.subtract.outer(PITCHES, PITCHES) / AROUND_SEMITONES) ** 2)
    around = _lately(energies, AROUND_FRAMES) @ (weights / weights.sum(axis=0)).astype(np.float32)
    return np.log1p(energies / (around + FAINT * around.max(axis=1, keepdims=True) + SILENT / 10))


def changing(classes: Floats) -> Floats:
    """Less most of what stays the same, as all music in one key has that in common."""
    centred = classes - classes.mean(axis=1, keepdims=True)
    return centred - STEADY_SHARE * _lately(centred, STEADY_FRAMES)


def _lately(values: Floats, frames: int) -> Floats:
    return smoothed(values, np.hanning(frames)) / smoothed(
        np.ones_like(values[:, :1]), np.hanning(frames)
    )


def cepstrum(energies: Floats) -> Floats:
    count = energies.shape[1]
    cosines = np.cos(
        np.outer(np.arange(count) + 0.5, np.arange(LOUDNESS_TERMS, count)) * np.pi / count
    )
    return np.log10(energies + SILENT) @ (cosines * np.sqrt(2 / count)).astype(np.float32)


@dataclass(frozen=True)
class Feature:
    bank: str
    steps: tuple[Callable[[Floats], Floats], ...] = ()
    smooth: bool = False
    transposes: bool = True  # its bank has a band to a semitone

    def __call__(self, energies: Floats, stride: int = 1) -> Floats:
        """Every `stride`-th frame, after smoothing over four times that."""
        values = energies
        for step in self.steps:
            values = step(values)
        if stride > 1:
            values = smoothed(values, np.hanning(4 * stride + 1))[::stride]
        norms = np.linalg.norm(values, axis=1, keepdims=True)
        flat = np.float32(values.shape[1] ** -0.5)
        return np.where(norms > SILENT, values / norms.clip(SILENT), flat)

    def in_each_key(self, energies: Floats, stride: int) -> dict[int, Floats]:
        """By semitones up: chroma goes round the octave, and pitches move by up to eleven."""
        if chroma in self.steps:
            return {up: np.roll(self(energies, stride), up, axis=1) for up in range(-5, 7)}
        return {up: self(shifted(energies, -up), stride) for up in range(-11, 12)}


FEATURES = {
    "cens": Feature("pitch", (compressed, chroma, changing), smooth=True),
    "quantised-cens": Feature("pitch", (chroma, quantised), smooth=True),
    "chroma": Feature("pitch", (chroma,)),
    "pitch": Feature("pitch"),
    "pitch-statistics": Feature("pitch", (quantised,), smooth=True),
    "log-pitch": Feature("pitch", (cepstrum,)),
    **{bank: Feature(bank, transposes=bank == "stft-pitch") for bank in BINNINGS},
    "mfcc": Feature("mel", (cepstrum,), transposes=False),
    "ear-chroma": Feature("salience", (chroma, quantised, changing), smooth=True),
}
