"""Untrained singers, who slide into their notes and out of them, and backing singers."""

from dataclasses import replace

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from benchmarks.material import RATE_HZ, Clip
from benchmarks.material.melodies import melody
from benchmarks.material.voices import CONTROL_HZ, FORMANTS_HZ, wander
from transcription.frames import hertz

WINDOW, HOP = 512, 128  # of the filter that shapes vowels and consonants, in samples
VOCODER_WINDOW, VOCODER_HOP = 2048, 512
# For each kind of consonant: its length in seconds, and the level of the voice and of the hiss.
CONSONANTS = {
    "fricative": ((0.05, 0.14), (0, 0), (0.05, 0.4)),
    "plosive": ((0.04, 0.1), (0, 0), (0, 0.06)),
    "nasal": ((0.04, 0.11), (0.3, 0.75), (0, 0)),
    "voiced": ((0.03, 0.08), (0.08, 0.4), (0, 0.1)),
}


def sing_words(random: Generator, seconds: float) -> Clip:
    """A tune on syllables. A note starts with its vowel, and has the pitch that is held in it."""
    low = int(random.integers(42, 64))
    notes = melody(random, low, low + 12, seconds, random.uniform(1.2, 4))
    notes[:, 2] += random.normal(0, random.uniform(0.05, 0.35), len(notes))
    times = np.arange(round(seconds * CONTROL_HZ)) / CONTROL_HZ
    index = (np.searchsorted(notes[:, 0], times, "right") - 1).clip(0)
    pitch = gaussian_filter1d(notes[index, 2], random.uniform(8, 25))
    pitch += _slips(random, notes, times)
    pitch += random.uniform(0.01, 0.07) * wander(random, len(times), 3)
    level, hiss, muffling, syllables = _articulate(random, notes, times)
    vowels = np.cumsum(syllables | (random.random(len(times)) < 0.5 / CONTROL_HZ))
    samples = _sound(random, pitch, level, hiss, muffling, vowels)
    voiced = (times < notes[index, 1]) & (times >= notes[index, 0])
    track = np.where(voiced, pitch, np.where(level > 0.15, np.nan, 0))
    return Clip(samples, notes, np.column_stack([times, track])[::5])


def add_slips(random: Generator, clip: Clip) -> Clip:
    """A recorded singer with more scoops and falls, by playing the tape at a wavering speed."""
    times = np.arange(len(clip.samples) * CONTROL_HZ // RATE_HZ + 1) / CONTROL_HZ
    slips = _slips(random, clip.notes, times)
    moved = np.cumsum(2 ** (-slips / 12)) / CONTROL_HZ
    places = np.interp(np.arange(0, moved[-1], 1 / RATE_HZ), moved, times) * RATE_HZ
    notes = np.column_stack([np.interp(clip.notes[:, :2], times, moved), clip.notes[:, 2]])
    when, pitch = clip.track.T
    pitch = pitch + np.interp(when, times, slips) * (pitch > 0)
    return replace(
        clip,
        samples=np.interp(places, np.arange(len(clip.samples)), clip.samples),
        notes=notes,
        track=np.column_stack([np.interp(when, times, moved), pitch]),
    )


def shift_pitch(samples: np.ndarray, semitones: float) -> np.ndarray:
    """At the same tempo, by a phase vocoder whose lines follow their nearest peak."""
    ratio, options = 2 ** (semitones / 12), {"noverlap": VOCODER_WINDOW - VOCODER_HOP}
    padded = np.pad(samples.astype(np.float32), (VOCODER_WINDOW // 2, 3 * VOCODER_WINDOW))
    windows = np.lib.stride_tricks.sliding_window_view(padded, VOCODER_WINDOW)
    starts = np.arange(0, len(samples) + VOCODER_WINDOW, VOCODER_HOP / ratio).astype(int)
    taper = np.hanning(VOCODER_WINDOW)
    now, later = (np.fft.rfft(windows[starts + lag] * taper) for lag in (0, VOCODER_HOP))
    lines, turn = np.arange(now.shape[1]), np.zeros(now.shape[1])
    for number in range(1, len(now)):
        peaks = np.append(0, signal.argrelmax(np.abs(now[number]))[0])
        nearest = peaks[np.searchsorted((peaks[1:] + peaks[:-1]) / 2, lines)]
        turn = (turn + np.angle(later[number - 1] * now[number].conj()))[nearest]
        now[number] *= np.exp(1j * turn)
    stretched = signal.istft(now.T / taper.sum(), nperseg=VOCODER_WINDOW, **options)[1]
    return np.resize(soxr.resample(stretched, RATE_HZ * ratio, RATE_HZ, "MQ"), len(samples))


def _slips(random: Generator, notes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Semitones beside each note's pitch: scoops, late arrivals, falls, drift and wobble."""
    slips = random.uniform(0.03, 0.2) * wander(random, len(times), random.uniform(25, 70))
    scooping, lagging, falling = random.uniform(0.1, 0.8, 3)
    before = np.append(-1, notes[:-1, 1]), np.append(notes[0, 2], notes[:-1, 2])
    for (onset, offset, key), ended, last, following in zip(
        notes[:, :3], *before, np.append(notes[1:, 0], np.inf), strict=True
    ):
        near = slice(*np.searchsorted(times, [onset - 0.06, offset + 0.06]))
        age, length = times[near] - onset, offset - onset
        way_in = random.uniform(0.05, 0.3) * min(length / 0.7, 1)
        # A high power makes a shelf before the rise, which is easily taken for a note.
        entry = 1 - (age / way_in).clip(0, 1) ** random.choice([0.7, 1, 1.5, 3])
        entry *= (1 + age / 0.06).clip(0, 1)
        if onset - ended < 0.15 and abs(key - last) > 0.7 and random.random() < lagging:
            slips[near] += entry * np.clip((last - key) * random.uniform(0.1, 0.6), -4, 3)
        elif random.random() < scooping:
            slips[near] += entry * random.choice([-1, -1, -1, -1, 0.4]) * random.uniform(0.5, 3.5)
        inside = (age >= 0) & (age < length)
        slips[near] += inside * (age / length - 0.5) * random.normal(0, 0.35) * min(length, 1)
        if random.random() < falling * (1 if following - offset > 0.1 else 0.3):
            way_out = random.uniform(0.05, 0.22) * min(length / 0.7, 1)
            fall = (1 - (length - age) / way_out).clip(0, 1) ** random.uniform(1, 2)
            fall *= (1 - (age - length) / 0.06).clip(0, 1)
            slips[near] += fall * random.choice([-1, -1, -1, 0.4]) * random.uniform(0.7, 4)
    return gaussian_filter1d(slips, 8)


def _articulate(random: Generator, notes: np.ndarray, times: np.ndarray) -> list[np.ndarray]:
    """The voice's level, the hiss, how closed the mouth is, and where syllables start.

    A consonant without voice shortens the note before it, in `notes`.
    """
    level, hiss, muffling = np.zeros((3, len(times)))
    syllables, slurring = np.zeros(len(times), bool), random.choice([0, 0.15, 0.4])
    kinds = random.choice(list(CONSONANTS), len(notes), p=random.dirichlet([0.7] * 4))
    for number, (onset, offset, key) in enumerate(notes):
        held = (times >= onset) & (times < offset)
        shape = random.normal(0, 0.25) + random.normal(-0.3, 0.5) * (times[held] - onset)
        level[held] = np.exp(shape)
        is_slurred = number and onset - notes[number - 1, 1] < 0.01
        if is_slurred and abs(key - notes[number - 1, 2]) > 0.9 and random.random() < slurring:
            continue
        length, voice, noise = (random.uniform(*each) for each in CONSONANTS[kinds[number]])
        length = min(length, 0.4 * (onset - notes[number - 1, 0])) if number else length
        spoken = (times >= onset - length) & (times < onset)
        level[spoken], hiss[spoken], muffling[spoken] = voice, noise, 1
        if kinds[number] == "plosive":
            hiss[(times >= onset - 0.02) & (times < onset)] = random.uniform(0.1, 0.5)
        if number and (voice < 0.25 or notes[number - 1, 1] < onset - length):
            notes[number - 1, 1] = min(notes[number - 1, 1], onset - length)
        elif number:
            notes[number - 1, 1] = onset
        syllables[np.searchsorted(times, onset - length / 2)] = True
    level = gaussian_filter1d(level, random.uniform(5, 14))
    level *= np.exp(wander(random, len(times), 40) * random.uniform(0.02, 0.22))
    return [level, gaussian_filter1d(hiss, 4), gaussian_filter1d(muffling, 8), syllables]


def _sound(
    random: Generator,
    pitch: np.ndarray,
    level: np.ndarray,
    hiss: np.ndarray,
    muffling: np.ndarray,
    vowels: np.ndarray,
) -> np.ndarray:
    """A train of pulses and a noise, through the moving formants."""
    places = np.arange(len(pitch) * RATE_HZ // CONTROL_HZ) * CONTROL_HZ / RATE_HZ

    def fine(values: np.ndarray) -> np.ndarray:
        return np.interp(places, np.arange(len(values)), values)

    half_phase = np.pi * (np.cumsum(fine(hertz(pitch))) / RATE_HZ % 1) + 1e-9
    harmonics = int(0.45 * RATE_HZ / hertz(pitch.max()))
    pulses = np.sin((2 * harmonics + 1) * half_phase) / np.sin(half_phase) - 1
    breath = random.standard_normal(len(places))
    source = (pulses + breath * pulses.std() * random.uniform(0, 0.35)).astype(np.float32)
    lines, moments, spectra = signal.stft(source, RATE_HZ, nperseg=WINDOW, noverlap=WINDOW - HOP)
    rows, lines = (moments * CONTROL_HZ).astype(int).clip(0, len(pitch) - 1), lines[:, None]
    gains = (1 + (lines / 200) ** 2) ** -random.uniform(0.5, 1.1) + 0 * moments
    for low, high in FORMANTS_HZ:
        centre = gaussian_filter1d(random.uniform(low, high, vowels[-1] + 1)[vowels], 25)[rows]
        gains *= 1 + 7 / (1 + ((lines - centre) / (50 + 0.05 * centre)) ** 2)
    gains /= 1 + muffling[rows] * (lines / random.uniform(300, 900)) ** 2
    gains /= np.linalg.norm(gains, axis=0)
    voice = signal.istft(spectra * gains, nperseg=WINDOW, noverlap=WINDOW - HOP)[1][: len(places)]
    band = signal.butter(2, random.uniform(1500, 5000), "highpass", fs=RATE_HZ)
    return voice / voice.std() * fine(level) + fine(hiss) * signal.lfilter(*band, breath)
