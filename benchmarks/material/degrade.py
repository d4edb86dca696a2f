"""What happens to a sound between the player and the file."""

import io
from dataclasses import replace

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft, signal

from benchmarks.material import RATE_HZ, Clip

CODECS = {
    "gsm": (8000, "WAV", "GSM610"),
    "8 bit": (8000, "WAV", "PCM_U8"),
    "vorbis": (16_000, "OGG", "VORBIS"),
}


def transpose(clip: Clip, semitones: float) -> Clip:
    """Played faster or slower, like a tape."""
    speed = 2 ** (semitones / 12)
    samples = soxr.resample(clip.samples, RATE_HZ * speed, RATE_HZ, "MQ")
    return replace(relabel(clip, semitones, speed), samples=samples)


def relabel(clip: Clip, semitones: float, speed: float = 1) -> Clip:
    """With the labels of a sound that is so much higher and faster."""
    notes, track = clip.notes, clip.track
    if notes is not None:
        notes = np.column_stack([notes[:, :2] / speed, notes[:, 2] + semitones, notes[:, 3:]])
    if track is not None:
        track = np.column_stack([track[:, 0] / speed, track[:, 1] + semitones * (track[:, 1] > 0)])
    return replace(clip, notes=notes, track=track)


def add_room(random: Generator, samples: np.ndarray, rt60: float, direct_db: float) -> np.ndarray:
    """The direct sound, `direct_db` above a diffuse tail whose treble dies sooner."""
    times = np.arange(round(rt60 * RATE_HZ)) / RATE_HZ
    white = random.standard_normal(len(times))
    bass = signal.lfilter(*signal.butter(1, 2500, fs=RATE_HZ), white)
    tail = bass * 10 ** (-3 * times / rt60) + (white - bass) * 10 ** (-5 * times / rt60)
    tail[times < random.uniform(0.003, 0.025)] = 0
    tail *= 10 ** (-direct_db / 20) / np.sqrt(
        np.mean(np.abs(fft.rfft(tail))[: len(tail) // 16] ** 2)
    )
    return samples + signal.fftconvolve(samples, tail)[: len(samples)]


def noise(random: Generator, count: int, tilt: float = 0.5) -> np.ndarray:
    """Of unit power; a tilt of 0 is white, 0.5 pink and 1 brown."""
    size = fft.next_fast_len(count, real=True)
    hertz = fft.rfftfreq(size, 1 / RATE_HZ)
    made = fft.irfft(
        fft.rfft(random.standard_normal(size)) * (hertz >= 20) / hertz.clip(20) ** tilt, size
    )
    return made[:count] / made.std()


def add_noise(
    random: Generator, samples: np.ndarray, snr_db: float, tilt: float = 0.5
) -> np.ndarray:
    return samples + noise(random, len(samples), tilt) * samples.std() * 10 ** (-snr_db / 20)


def equalise(random: Generator, samples: np.ndarray, spread_db: float) -> np.ndarray:
    """Through a random, smooth frequency response."""
    size = fft.next_fast_len(len(samples), real=True)
    knots = np.geomspace(40, RATE_HZ / 2, 10)
    gains = 10 ** (random.normal(0, spread_db, len(knots)) / 20)
    response = np.interp(fft.rfftfreq(size, 1 / RATE_HZ), knots, gains).astype(np.float32)
    return fft.irfft(fft.rfft(samples.astype(np.float32), size) * response, size)[: len(samples)]


def rumble(random: Generator, count: int) -> np.ndarray:
    """Thumps and bursts of low noise, as from a door, a step or a handled microphone; peak 1."""
    samples = np.zeros(count)
    for start in random.integers(count, size=1 + random.poisson(count / RATE_HZ / 3)):
        age = np.arange(min(count - start, 2 * RATE_HZ)) / RATE_HZ
        centre = random.uniform(20, 110)
        if random.random() < 0.35:
            wave = np.sin(2 * np.pi * centre * age) * np.exp(-age / random.uniform(0.01, 0.06))
        else:
            band = centre * random.uniform(0.1, 0.6), centre
            sections = signal.butter(
                random.integers(1, 4), band, "bandpass", fs=RATE_HZ, output="sos"
            )
            wave = signal.sosfilt(sections, random.standard_normal(len(age) + 4000))[4000:]
            rise, decay = random.choice([0.002, 0.02, 0.2]), random.uniform(0.04, 0.6)
            wave *= (age / rise).clip(0, 1) * np.exp(-age / decay)
        samples[start : start + len(age)] += (
            wave / (np.abs(wave).max() + 1e-12) * random.uniform(0.3, 1)
        )
    return samples / (np.abs(samples).max() or 1)


def apply_codec(codec: str, samples: np.ndarray) -> np.ndarray:
    rate, container, subtype = CODECS[codec]
    narrow, file = soxr.resample(samples, RATE_HZ, rate), io.BytesIO()
    soundfile.write(file, 0.7 * narrow / np.abs(narrow).max(), rate, subtype, format=container)
    file.seek(0)
    return soxr.resample(soundfile.read(file, len(narrow))[0], rate, RATE_HZ)


def degrade_randomly(random: Generator, clip: Clip, semitones: float, hall: float = 0.15) -> Clip:
    """Transposed by up to `semitones`, with a random choice of all else; `hall` is a share."""
    clip = transpose(clip, random.uniform(-semitones, semitones))
    samples = clip.samples.astype(float)
    times = np.arange(len(samples)) / RATE_HZ
    highest = (
        1000 if clip.notes is None else 440 * 2 ** ((clip.notes[:, 2].max(initial=0) - 69) / 12)
    )
    if random.random() < 0.4:  # louder and softer passages
        curve = np.arange(0, 120, 4), random.uniform(-0.9, 0, 30)
        samples *= 10 ** np.interp(times, *curve)
        if clip.levels is not None:
            gains = 10 ** np.interp(clip.notes[:, 0], *curve)
            clip = replace(clip, levels=clip.levels + np.log(gains) / 2)
    if random.random() < hall:
        samples = add_room(random, samples, random.uniform(0.9, 2.2), random.uniform(-5, 8))
    elif random.random() < 0.35:
        samples = add_room(random, samples, random.uniform(0.15, 0.9), random.uniform(-2, 15))
    if random.random() < 0.35:  # a small microphone, or a telephone
        band = random.uniform(60, 400), max(random.uniform(2000, 9000), 1.3 * highest)
        samples = signal.sosfilt(
            signal.butter(2, band, "bandpass", fs=RATE_HZ, output="sos"), samples
        )
    if random.random() < 0.6:
        snr_db = random.uniform(6, 16) if random.random() < 0.4 else random.uniform(16, 50)
        samples = add_noise(random, samples, snr_db, random.choice([0, 0.5, 0.5, 1]))
    if random.random() < 0.12:
        mains = 2 * np.pi * random.choice([50, 60]) * times
        hum = sum(random.random() / k * np.sin(k * mains) for k in range(1, 6))
        samples += hum * samples.std() * 10 ** (-random.uniform(22, 45) / 20)
    if random.random() < 0.12:
        samples += rumble(random, len(samples)) * np.abs(samples).max() * random.uniform(0.1, 1.2)
    if random.random() < 0.06:
        samples = samples.clip(
            *np.array([-1, 1]) * np.abs(samples).max() * random.uniform(0.2, 0.8)
        )
    if random.random() < 0.2 and highest < 3000:
        samples = apply_codec(random.choice(["gsm", "gsm", "8 bit", "vorbis"]), samples)
    if random.random() < 0.2:
        peak = np.abs(samples).max()
        for start in random.integers(0, len(samples) - 200, 1 + len(samples) // (4 * RATE_HZ)):
            width = random.choice([1, 4, 30, 150])
            samples[start : start + width] += (
                peak * random.uniform(1, 20) * random.normal(0.5, 1, width)
            )
    return replace(clip, samples=samples)
