"""Test signals made without the package's own generators."""

import numpy as np

import cochlea

RATE = 100_000


def sine(frequency, level, seconds=0.1, rate=RATE, ramp=0.005):
    time = np.arange(round(seconds * rate)) / rate
    rise = (time / ramp).clip(0, 1) if ramp else 1
    peak = 2**0.5 * 20e-6 * 10 ** (level / 20)
    return cochlea.Sound(peak * rise * np.sin(2 * np.pi * frequency * time), rate)


def noise(seconds, seed=0, rate=RATE, tilt=0.0):
    count = round(seconds * rate)
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(count))
    spectrum /= np.maximum(np.fft.rfftfreq(count, 1 / rate), 20) ** tilt
    return cochlea.Sound(np.fft.irfft(spectrum, count) / 100, rate).at_level(70)


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def played(notes, seconds=None, rate=16_000, partials=(1, 0.6, 0.4, 0.3, 0.2), vibrato=0.0):
    """A sound of (onset, offset, MIDI pitch); notes that touch are slurred."""
    time = np.arange(round((seconds or notes[-1][1] + 0.2) * rate)) / rate
    pitch, gate = np.full(len(time), float(notes[0][2])), np.zeros(len(time))
    for onset, offset, key in notes:
        pitch[time >= onset] = key
        gate[(time >= onset) & (time < offset)] = 1
    ramp = np.hanning(round(0.01 * rate))
    gate = np.convolve(gate, ramp / ramp.sum(), "same")
    hertz = 440 * 2 ** ((pitch + vibrato * np.sin(2 * np.pi * 5.5 * time) - 69) / 12)
    phase = 2 * np.pi * np.cumsum(hertz) / rate
    wave = sum(a * np.sin(k * phase) * (k * hertz < rate / 2) for k, a in enumerate(partials, 1))
    return cochlea.Sound(0.1 * gate * wave, rate)
