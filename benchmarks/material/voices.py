"""Melodies sung, hummed or whistled by additive synthesis, with slides between the notes."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from benchmarks.material import RATE_HZ, Clip, track_of
from transcription.frames import hertz

RANGES = {
    "singing": (40, 84),
    "humming": (40, 74),
    "whistling": (70, 108),
    "missing fundamental": (21, 84),
    "plain": (21, 108),
}
CONTROL_HZ = 1000
SYNTHESIS_HZ = 16_000
HARMONICS = 20
FORMANTS_HZ = ((280, 850), (800, 2300), (2400, 3200))  # the range of each, over the vowels


def synthesise_voice(random: Generator, kind: str, notes: np.ndarray, seconds: float) -> Clip:
    times = np.arange(round(seconds * CONTROL_HZ)) / CONTROL_HZ
    index = (np.searchsorted(notes[:, 0], times, "right") - 1).clip(0)
    human = kind in ("singing", "humming", "whistling")
    pitch = _pitch(random, notes, times, index, human)
    gate = ((times >= notes[index, 0]) & (times < notes[index, 1])) * 1.0
    level = gate * 10 ** (random.normal(0, 2.5, len(notes))[index] / 20)
    level *= np.exp(-random.choice([0, random.uniform(0, 2)]) * (times - notes[index, 0]).clip(0))
    level = gaussian_filter1d(level, random.uniform(3, 12) if human else random.uniform(0.3, 6))
    level *= np.exp(human * wander(random, len(times), 40) * random.uniform(0, 0.2))

    fine = np.arange(round(seconds * SYNTHESIS_HZ)) / SYNTHESIS_HZ
    phase = 2 * np.pi * np.cumsum(np.interp(fine, times, hertz(pitch))) / SYNTHESIS_HZ
    samples = np.zeros(len(fine))
    for number, weight in enumerate(_spectrum(random, kind, hertz(pitch), index).T, 1):
        if weight.any():
            angle = ((number * phase + random.uniform(0, 7)) % (2 * np.pi)).astype(np.float32)
            samples += np.interp(fine, times, weight * level) * np.sin(angle)
    if human:
        hiss = level * random.uniform(0, 0.06)
        if kind == "singing":  # consonants in the gaps before the vowels
            soon = gaussian_filter1d(np.roll(gate, -70) * (1 - gate), 8)
            hiss += soon * random.uniform(0, 0.3, len(notes) + 1)[index]
        samples += samples.std() * np.interp(fine, times, hiss) * random.standard_normal(len(fine))
    track = track_of(notes, times[::5], pitch[::5])
    return Clip(soxr.resample(samples, SYNTHESIS_HZ, RATE_HZ), notes, track)


def wander(random: Generator, count: int, milliseconds: float) -> np.ndarray:
    noise = gaussian_filter1d(random.standard_normal(count), milliseconds)
    return noise / noise.std()


def _pitch(
    random: Generator, notes: np.ndarray, times: np.ndarray, index: np.ndarray, human: bool
) -> np.ndarray:
    age, lengths = (times - notes[index, 0]).clip(0), np.diff(notes[:, :2])[index, 0]
    slide = (
        min(random.uniform(5, 35), 150 * np.median(lengths)) if human else random.uniform(0.1, 4)
    )
    pitch = gaussian_filter1d(notes[index, 2], slide)
    depth = random.choice(
        [0, random.uniform(0.1, 0.5), random.uniform(0.4, 1.1)], p=[0.4, 0.4, 0.2]
    )
    growth = (age / random.uniform(0.01, 0.4)).clip(0, 1) * (lengths > 0.35)
    pitch += (
        depth * gaussian_filter1d(growth, 20) * np.sin(2 * np.pi * random.uniform(4.5, 7.5) * times)
    )
    if human:
        scoops = random.normal(-0.4, 0.6, len(notes))[index] * np.exp(
            -age / np.minimum(0.05, lengths / 6)
        )
        pitch += gaussian_filter1d(scoops, 8) + random.uniform(0.02, 0.12) * wander(
            random, len(times), 50
        )
        pitch += random.uniform(0, 0.06) * wander(random, len(times), 3)
    return pitch


def _spectrum(random: Generator, kind: str, f0: np.ndarray, index: np.ndarray) -> np.ndarray:
    """(times, harmonics) of amplitude."""
    numbers = np.arange(1, HARMONICS + 1)
    partials = f0[:, None] * numbers
    weights = (partials < 0.47 * SYNTHESIS_HZ) * 1.0
    if kind == "whistling":
        return weights * np.where(numbers <= 3, random.uniform(0, 0.08) ** (numbers - 1), 0)
    if kind == "humming":
        return weights * numbers ** -random.uniform(1.5, 3) * random.lognormal(0, 0.6, HARMONICS)
    if kind == "singing":
        vowels = index if random.random() < 0.6 else 0 * index
        for low, high in FORMANTS_HZ:
            centre = gaussian_filter1d(random.uniform(low, high, index[-1] + 1)[vowels], 20)[
                :, None
            ]
            weights *= 1 + 6 / (1 + ((partials - centre) / (50 + 0.05 * centre)) ** 2)
        weights *= numbers ** -random.uniform(1, 2)
        return weights / np.linalg.norm(weights, axis=1, keepdims=True)
    weights *= numbers ** -random.uniform(0, 2) * random.lognormal(
        0, random.uniform(0, 0.6), HARMONICS
    )
    if kind == "plain":
        return weights * (numbers <= random.choice([1, 1, 3, 6, 20]))
    return weights * np.where(numbers <= random.choice([1, 1, 2, 3]), random.choice([0, 0.05]), 1)
