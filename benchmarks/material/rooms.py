"""Rooms with walls: discrete reflections, and a tail that dies at its own rate in each octave."""

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from benchmarks.material import RATE_HZ

OCTAVES_HZ = np.geomspace(62.5, 8000, 5)  # at which the decay is drawn
SOUND_M_PER_S = 343.0
IMAGES = 3  # mirror images of the source along each axis, each way


def place_in_room(random: Generator, samples: np.ndarray) -> np.ndarray:
    """From beside the instrument to the far end of a studio, a living room or a hall."""
    sides = random.uniform([3, 3, 2.4], [8, 6, 4]) * random.choice([1, 1, 1.6, 3])
    rt60 = sides.prod() ** (1 / 3) * random.uniform(0.07, 0.2)
    early = _reflections(random, sides)
    tail = _tail(random, min(rt60, 2.6), sides.min() / SOUND_M_PER_S)
    response = np.zeros(max(len(early), len(tail)))
    response[: len(early)] = early
    response[: len(tail)] += tail * np.linalg.norm(early) * 10 ** (random.uniform(-10, 6) / 20)
    return signal.fftconvolve(samples, response.astype(np.float32))[: len(samples)]


def _reflections(random: Generator, sides: np.ndarray) -> np.ndarray:
    """By the image method (Allen and Berkley 1979). The direct sound comes at time 0."""
    source, far = random.uniform(0.1, 0.9, (2, 3)) * sides
    microphone = source + (far - source) * random.uniform(0.15, 1)
    cells = np.stack(np.meshgrid(*[np.arange(-IMAGES, IMAGES + 1)] * 3), -1).reshape(-1, 3)
    images = cells * sides + np.where(cells % 2, sides - source, source)
    metres, bounces = np.linalg.norm(images - microphone, axis=1), np.abs(cells).sum(axis=1)
    gains = random.uniform(0.55, 0.85) ** bounces * metres.min() / metres
    gains *= np.where(bounces, random.normal(0.5, 0.7, len(gains)), 1)  # no source radiates evenly
    delays = np.rint((metres - metres.min()) / SOUND_M_PER_S * RATE_HZ).astype(int)
    return np.bincount(delays, gains)


def _tail(random: Generator, rt60: float, rise_s: float) -> np.ndarray:
    """Of unit energy."""
    count = fft.next_fast_len(round(1.2 * rt60 * RATE_HZ), real=True)
    times, hertz = np.arange(count) / RATE_HZ, fft.rfftfreq(count, 1 / RATE_HZ)
    spectrum, tail = fft.rfft(random.standard_normal(count)), np.zeros(count)
    decays = rt60 * np.geomspace(random.uniform(0.8, 1.5), random.uniform(0.35, 0.9), 5)
    for peak, decay in zip(np.eye(5), decays * random.lognormal(0, 0.15, 5), strict=True):
        band = np.interp(np.log(hertz.clip(1)), np.log(OCTAVES_HZ), peak)
        tail += fft.irfft(spectrum * band, count) * 10 ** (-3 * times / decay)
    tail *= 1 - np.exp(-np.square(times / rise_s))
    return tail / np.linalg.norm(tail)
