"""Random music of several notes at once: rows of onset (s), offset (s) and MIDI pitch."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
GUITAR_STRINGS = np.array([40, 45, 50, 55, 59, 64])
SHORTEST_S = 0.06


def chords(random: Generator) -> Iterator[np.ndarray]:
    """Pitch classes, root first, mostly within one key."""
    tonic, colourful = random.integers(12), random.choice([0.1, 0.7])
    while True:
        degrees = random.integers(7) + np.array([0, 2, 4, 6, 8])
        size = random.choice([4, 4, 5]) if random.random() < colourful else 3
        chord = tonic + MAJOR[degrees[:size] % 7]
        chord[random.integers(size)] += random.choice([-1, 0, 1], p=[0.05, 0.88, 0.07])
        for _ in range(random.choice([1, 1, 1, 2, 3])):
            yield chord % 12


def beat_times(random: Generator, seconds: float, beat: float) -> np.ndarray:
    lengths = random.choice([0.5, 1, 2, 3], int(2 * seconds / beat) + 2, p=[0.1, 0.76, 0.11, 0.03])
    lengths *= beat * random.uniform(0.92, 1.08, len(lengths))
    return np.cumsum([max(random.uniform(-0.1, 0.5), 0), *lengths])


def voices(
    random: Generator, ranges: Sequence[tuple[int, int]], seconds: float
) -> list[np.ndarray]:
    """One voice in each range, moving from chord to chord, with ties and passing notes."""
    times = beat_times(
        random, seconds, random.choice([random.uniform(0.45, 1), random.uniform(0.2, 0.5)])
    )
    harmony = [chord for chord, _ in zip(chords(random), times, strict=False)]
    breaths = random.uniform(0.1, 0.5, len(times)) * (random.random(len(times)) < 0.12)
    apart, all_voices = random.uniform(0.003, 0.035), []
    for low, high in ranges:
        keys, pitch, notes = np.arange(low, high + 1), random.integers(low, high + 1), []
        slurred, busy = random.choice([0.1, 0.6, 0.95]), random.choice([0.1, 0.3, 0.7])
        for start, stop, chord, breath in zip(times, times[1:], harmony, breaths, strict=False):
            costs = np.abs(keys - pitch) + random.exponential(3, len(keys))
            pitch = keys[(costs + 99 * ~np.isin(keys % 12, chord)).argmin()]
            stop -= min(breath, (stop - start) / 2)
            if notes and notes[-1][2] == pitch and notes[-1][1] == start and random.random() < 0.4:
                notes[-1][1] = stop
            elif random.random() < busy:
                middle = start + (stop - start) * random.choice([0.5, 0.5, 0.75])
                passing = np.clip(pitch + random.choice([-3, -2, -2, -1, 1, 2, 2, 4]), low, high)
                notes += [[start, middle, pitch], [middle, stop, pitch := passing]]
            elif random.random() < 0.95:
                notes.append([start, stop, pitch])
        voice = np.array(notes, float).reshape(-1, 3)
        voice[:, :2] += random.normal(0, apart, (len(voice), 1))
        gaps = random.uniform(0.02, 0.1, len(voice)) * (random.random(len(voice)) > slurred)
        gaps[:-1] += random.uniform(0.02, 0.05) * (np.diff(voice[:, 2]) == 0)
        touching = np.append(voice[1:, 0] - voice[:-1, 1] < 0.08, False)
        voice[:, 1] = np.where(touching, np.roll(voice[:, 0], -1), voice[:, 1]) - gaps
        all_voices.append(cut_to_length(voice, seconds))
    return all_voices


def keyboard(random: Generator, low: int, high: int, seconds: float) -> np.ndarray:
    """A bass, chords and a tune, with or without the pedal."""
    centres = np.sort(random.uniform(low + 7, high - 7, 2))
    if random.random() < 0.7:
        centres = np.clip(random.normal([45, 72], 6), low + 7, high - 7)
    hands = np.linspace(*centres, random.integers(2, 7)).astype(int)
    notes = np.vstack(voices(random, [(hand - 7, hand + 7) for hand in hands], seconds))
    if random.random() < 0.4:  # broken chords
        notes[:, 0] += (notes[:, 2] - notes[:, 2].min()) * random.uniform(0.002, 0.015)
    notes[:, 1] += random.choice([0, 0, random.uniform(0, 0.6)])
    return cut_to_length(stop_at_repeats(notes, notes[:, 2]), seconds)


def guitar(random: Generator, seconds: float) -> np.ndarray:
    """Strummed, picked, or a lead with double stops; a string sounds one note at a time."""
    times = beat_times(
        random, seconds, random.choice([random.uniform(0.11, 0.3), random.uniform(0.2, 0.6)])
    )
    strums, picks = random.choice([(0.9, 0.05), (0.45, 0.3), (0.1, 0.7), (0.02, 0.1), (0.02, 0.1)])
    ring, per_chord = random.choice([0.7, 0.95, 2, 6]), random.choice([2, 4, 8])
    harmony, fret, string, rows = chords(random), random.integers(0, 11), random.integers(6), []
    changes = np.append(times[per_chord::per_chord], np.inf)
    for count, (time, gap) in enumerate(zip(times, np.diff(times), strict=False)):
        if count % per_chord == 0:
            fret = np.clip(fret + random.integers(-3, 4), 0, 13)
            reach = GUITAR_STRINGS[:, None] + fret + np.arange(5)
            fits = np.isin(reach % 12, next(harmony)) + 0.5 * random.random(reach.shape)
            shape = reach[np.arange(6), fits.argmax(axis=1)]
            lowest, highest = random.integers(0, 3), random.integers(4, 6)
        chance, pitches, stop = random.random(), shape, time + gap * ring * random.uniform(0.8, 1.1)
        if chance < strums:
            strings = np.arange(lowest + random.choice([0, 0, 1]), highest + 1)
            strings = strings[:: random.choice([1, 1, -1])]
        elif chance < strums + picks:
            strings = random.choice(np.arange(lowest, 6), random.choice([1, 1, 1, 2, 3]), False)
        else:
            string = np.clip(string + random.choice([-1, 0, 0, 1]), 0, 5)
            strings = np.unique([string, min(string + random.choice([0, 0, 0, 0, 0, 1, 2]), 5)])
            pitches = reach[np.arange(6), random.integers(5, size=6)]
            stop = min(stop, time + gap + random.uniform(0, 0.06))
        spread = random.choice([0.001, random.uniform(0.003, 0.012), random.uniform(0.005, 0.03)])
        stop = min(stop, changes[count // per_chord] - random.uniform(0, 0.08))
        if random.random() < 0.92:
            rows += [(time + k * spread, stop, pitches[s], s) for k, s in enumerate(strings)]
    notes = np.array(rows)
    return cut_to_length(
        stop_at_repeats(stop_at_repeats(notes, notes[:, 3]), notes[:, 2])[:, :3], seconds
    )


def cut_to_length(notes: np.ndarray, seconds: float) -> np.ndarray:
    notes[:, :2] = notes[:, :2].clip(0, seconds)
    notes = notes[notes[:, 1] - notes[:, 0] >= SHORTEST_S]
    return notes[notes[:, 0].argsort()]


def stop_at_repeats(notes: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Each note ends, at the latest, when its key or string is played again."""
    for source in np.unique(sources):
        rows = np.flatnonzero(sources == source)
        rows = rows[notes[rows, 0].argsort()]
        notes[rows[:-1], 1] = np.minimum(notes[rows[:-1], 1], notes[rows[1:], 0] - 0.003)
    return notes
