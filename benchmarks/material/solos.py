"""Rendered solos, and sounds without any pitch."""

import numpy as np
from numpy.random import Generator

from benchmarks.material import RATE_HZ, Clip, degrade, instruments, laboratory, strings, voices
from benchmarks.material.melodies import melody, single_note

MELODY_S, SINGLE_S = 6.0, 3.0
FAMILY_SHARES = {
    "bowed": 3,
    "plucked": 3,
    "struck": 2,
    "brass": 2,
    "reeds": 4,
    "flute": 4,
    "whistle": 0.3,
    "voice": 1,
    "synthesiser": 0.7,
}
HALL_FAMILIES = ("flute", "flute", "flute", "reeds", "bowed", "brass")


def solos(random: Generator, font: str) -> list[Clip]:
    """About 200 seconds of instruments, synthetic voices, long notes, bare tones and noise."""
    shares, clips = np.array(list(FAMILY_SHARES.values())), []
    for compose, seconds, played, sung in (
        (melody, MELODY_S, 14, 6),
        (single_note, random.uniform(2, 6), 9, 2),
    ):
        families = random.choice(list(FAMILY_SHARES), played, p=shares / shares.sum())
        chosen = [instruments.instrument(random, family) for family in families]
        parts = [(program, compose(random, *keys, seconds)) for program, *keys in chosen]
        clips += instruments.play(random, parts, seconds, font)
        for kind in random.choice(list(voices.RANGES), sung):
            notes = compose(random, *voices.RANGES[kind], seconds)
            clips.append(voices.synthesise_voice(random, kind, notes, seconds))
        clips.append(strings.pluck_strings(random, compose(random, 36, 72, seconds), seconds))
    tones = [laboratory.lone_tones(random, MELODY_S) for _ in range(3)]
    return [*clips, *tones, unpitched_clip(random), unpitched_clip(random)]


def fast_solos(random: Generator, count: int, font: str) -> list[Clip]:
    """For halls, where the loudest pitch is often the previous note's."""
    parts = []
    for family in random.choice(HALL_FAMILIES, count):
        program, *keys = instruments.instrument(random, family)
        parts.append((program, melody(random, *keys, MELODY_S, random.uniform(4, 12))))
    return instruments.play(random, parts, MELODY_S, font)


def unpitched_clip(random: Generator) -> Clip:
    samples = degrade.noise(random, round(SINGLE_S * RATE_HZ), random.uniform(0, 1.5))
    if random.random() < 0.5:  # knocks and breaths
        age = np.arange(len(samples)) / RATE_HZ % random.uniform(0.3, 1.5)
        samples *= np.exp(-age / random.choice([0.0005, 0.01, 0.1]))
    if random.random() < 0.35:
        samples = random.uniform(0, 0.02) * samples + degrade.rumble(random, len(samples))
    return Clip(samples, np.zeros((0, 3)))
