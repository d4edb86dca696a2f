"""The features that passages are compared by: unit vectors, made from one bank's energies."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, shift, smooth
from transcription.library.banks import BINNINGS, PITCHES

SILENT = 1e-6  # share of a recording's largest energy below which a frame is silent
# The thresholds at which CENS quantises a band's share of the frame's energy.
LEVELS = np.array([0.05, 0.1, 0.2, 0.4])
LOUDNESS_TERMS = 2  # the first cepstral terms are dropped, as they would outweigh the rest
AROUND_SEMITONES, AROUND_FRAMES = 7, 41
FAINT = 0.01  # regions weaker than this share of the strongest are not lifted further
STEADY_SHARE, STEADY_FRAMES = 0.9, 81
DEFAULT_FEATURE = "cens"


def chroma(energies: Floats) -> Floats:
    return energies @ (PITCHES[:, None] % 12 == np.arange(12)).astype(np.float32)


def quantise(energies: Floats) -> Floats:
    shares = energies / (energies.sum(axis=1, keepdims=True) + SILENT)
    return (np.searchsorted(LEVELS, shares) / len(LEVELS)).astype(np.float32)


def compress(energies: Floats) -> Floats:
    """Log energy relative to nearby pitches and times, so that no loud part dominates."""
    weights = np.exp(-0.5 * (np.subtract.outer(PITCHES, PITCHES) / AROUND_SEMITONES) ** 2)
    around = _moving_mean(energies, AROUND_FRAMES) @ (weights / weights.sum(axis=0)).astype(
        np.float32
    )
    return np.log1p(energies / (around + FAINT * around.max(axis=1, keepdims=True) + SILENT / 10))


def remove_steady(classes: Floats) -> Floats:
    """Subtracts most of what stays the same, as all music in one key has that in common."""
    centred = classes - classes.mean(axis=1, keepdims=True)
    return centred - STEADY_SHARE * _moving_mean(centred, STEADY_FRAMES)


def _moving_mean(values: Floats, frames: int) -> Floats:
    return smooth(values, np.hanning(frames)) / smooth(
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
    transforms: tuple[Callable[[Floats], Floats], ...] = ()
    is_smoothed: bool = False
    transposes: bool = True  # its bank has one band per semitone, so it can be transposed

    def __call__(self, energies: Floats, stride: int = 1) -> Floats:
        """The feature at every `stride`-th frame, smoothed over four strides if that is above 1."""
        values = energies
        for transform in self.transforms:
            values = transform(values)
        if stride > 1:
            values = smooth(values, np.hanning(4 * stride + 1))[::stride]
        norms = np.linalg.norm(values, axis=1, keepdims=True)
        flat = np.float32(values.shape[1] ** -0.5)
        return np.where(norms > SILENT, values / norms.clip(SILENT), flat)

    def in_each_key(self, energies: Floats, stride: int) -> dict[int, Floats]:
        """The feature in each transposition, by semitones up.

        Chroma is rotated through the octave; other features are shifted by up to 11 semitones.
        """
        if chroma in self.transforms:
            return {up: np.roll(self(energies, stride), up, axis=1) for up in range(-5, 7)}
        return {up: self(shift(energies, -up), stride) for up in range(-11, 12)}


FEATURES = {
    "cens": Feature("pitch", (compress, chroma, remove_steady), is_smoothed=True),
    "quantised-cens": Feature("pitch", (chroma, quantise), is_smoothed=True),
    "chroma": Feature("pitch", (chroma,)),
    "pitch": Feature("pitch"),
    "pitch-statistics": Feature("pitch", (quantise,), is_smoothed=True),
    "log-pitch": Feature("pitch", (cepstrum,)),
    **{bank: Feature(bank, transposes=bank == "stft-pitch") for bank in BINNINGS},
    "mfcc": Feature("mel", (cepstrum,), transposes=False),
    "ear-chroma": Feature("salience", (chroma, quantise, remove_steady), is_smoothed=True),
}
