"""Test signals made without the package's own generators."""

from dataclasses import astuple

import numpy as np

import cochlea
from transcription import Note
from transcription.recording.source import Recording
from transcription.recording.spans import single_span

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


def span(sound):
    return single_span(Recording(sound))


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


def plucked(notes, seconds, rate=16_000):
    """A sound of (onset, offset, MIDI pitch), which may overlap, on decaying strings."""
    time = np.arange(round(seconds * rate)) / rate
    wave = np.zeros(len(time))
    for onset, offset, key in notes:
        age, hertz = (time - onset).clip(0), 440 * 2 ** ((key - 69) / 12)
        gate = (age / 0.003).clip(0, 1) * np.exp(-(time - offset).clip(0) / 0.015)
        for k in range(1, min(int(rate / 2 / hertz), 14)):
            partial = np.sin(2 * np.pi * k * hertz * age + k) * np.exp(-(1 + 0.5 * k) * age)
            wave += 0.1 * gate * partial * abs(np.sin(0.55 * k)) / k
    return cochlea.Sound(wave, rate)


def performed(pitches, lengths=None, tempo=100, start=0.5, held=0.95, voice=1):
    """Notes in strict time. Lengths are in quarters, and a pitch of None is a rest."""
    edges = start + np.cumsum([0, *(lengths or [1] * len(pitches))]) * 60 / tempo
    return [
        Note(float(on), float(on + held * (off - on)), 440 * 2 ** ((pitch - 69) / 12), voice)
        for on, off, pitch in zip(edges[:-1], edges[1:], pitches, strict=True)
        if pitch is not None
    ]


SONG = [
    (0.5, 0.95, 67),
    (1.0, 1.5, 69),
    (1.5, 2.4, 72),
    (4.0, 4.5, 71),
    (4.5, 4.95, 69),
    (5.0, 5.9, 64),
]


def band(seconds, seed=0, shift=0):
    """Plucked chords, a bass and drums at 120 beats a minute."""
    chords = [(48, 52, 55, 60), (45, 52, 57, 60), (43, 50, 55, 59), (48, 52, 55, 60)]
    notes = []
    for beat in range(int(2 * seconds)):
        root, *others = np.add(chords[beat // 3 % 4], shift)
        notes += [(beat / 2, beat / 2 + 0.45, key) for key in (root - 12, *others)]
    strings = plucked(notes, seconds)
    age = np.arange(len(strings)) / strings.rate % 0.5
    drums = noise(seconds, seed, 16_000).pascals * np.exp(-age / 0.03)
    return strings + cochlea.Sound(drums, 16_000).at_level(strings.level - 6)


def song(seed=0, shift=0):
    """SONG with vibrato, as loud as the band, which plays on through its rest."""
    lead = played([(on, off, key + shift) for on, off, key in SONG], 6.5, vibrato=0.3)
    return lead + band(6.5, seed, shift).at_level(lead.level)


def assert_same_notes(found, expected):
    """But for the rounding of single precision, which depends on the size of the blocks."""
    np.testing.assert_allclose(*([astuple(n) for n in each] for each in (found, expected)), 1e-4)
