"""Random chord progressions, with a chord for each beat."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from transcription.harmony import QUALITIES, Harmony

# Semitones above the major tonic, the triad there, its seventh chord, and how common it is.
DEGREES = (
    (0, "maj", "maj7", 22), (7, "maj", "7", 17), (5, "maj", "maj7", 18), (9, "min", "min7", 16),
    (2, "min", "min7", 10), (4, "min", "min7", 6), (11, "dim", "dim", 2), (10, "maj", "7", 2.5),
    (4, "maj", "7", 3), (2, "maj", "7", 2), (9, "maj", "7", 1.5), (0, "maj", "7", 1.5),
    (5, "min", "min7", 1), (8, "maj", "maj7", 1), (1, "dim", "dim", 0.6), (6, "dim", "dim", 0.6),
)  # fmt: skip
TWELVE_BARS = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)
SUSPENDED_SHARE, INVERTED_SHARE = 0.06, 0.13


def progression(
    random: Generator, tonic: int, bars: int, beats: int, sevenths: float
) -> list[Harmony]:
    """A few phrases, of which some come again. `sevenths` is their share of the chords."""
    lengths = [[1], [1, 1, 1, 2], [0.5, 0.5, 1], [1, 2, 2, 4], [0.5, 1, 1, 1]][random.integers(5)]
    odds = np.array([each[-1] for each in DEGREES]) * random.lognormal(0, 0.6, len(DEGREES))
    chords, phrase = list[Harmony](), list[Harmony]()
    while len(chords) < bars * beats:
        if not phrase or random.random() < 0.6:
            phrase = []
            while len(phrase) < 4 * beats:
                chord = _chord(random, tonic, odds / odds.sum(), sevenths)
                length = random.choice(lengths)
                is_half = length < 1 and beats % 2 == 0 and not len(phrase) % beats
                rest = -len(phrase) % beats
                phrase += [chord] * (
                    beats // 2 if is_half else rest or beats * int(np.ceil(length))
                )
        chords += phrase
    return chords[: bars * beats]


def twelve_bar_blues(random: Generator, tonic: int, bars: int, sevenths: float) -> list[Harmony]:
    quality = "7" if random.random() < sevenths else random.choice(["maj", "min", "min7"])
    roots = (tonic + np.resize(np.roll(TWELVE_BARS, random.integers(12)), bars)) % 12
    return [Harmony(root, str(quality), root) for root in roots.repeat(4).tolist()]


def _chord(random: Generator, tonic: int, odds: np.ndarray, sevenths: float) -> Harmony:
    step, triad, seventh, _ = DEGREES[random.choice(len(DEGREES), p=odds)]
    root, quality = (tonic + step) % 12, seventh if random.random() < sevenths else triad
    if triad != "dim" and random.random() < SUSPENDED_SHARE:
        quality = str(random.choice(["sus4", "sus4", "sus2"]))
    chord = Harmony(root, quality, root)
    if random.random() < INVERTED_SHARE and quality in ("maj", "min", "7"):
        return replace(chord, bass=(root + int(random.choice(QUALITIES[quality][1:3]))) % 12)
    return chord
