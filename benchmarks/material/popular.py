"""Popular music in beats: syncopated tunes, improvised solos, backings and drums."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from benchmarks.material import harmony
from benchmarks.material.arrangements import CYMBALS, KICK, SNARES
from benchmarks.material.scores import Piece
from transcription.notation.meters import Meter

TRIADS = np.array([[root, root + third, root + 7] for third in (4, 3) for root in range(12)]) % 12
PENTATONIC = np.array([0, 2, 4, 7, 9])


def syncopate(random: Generator, piece: Piece) -> Piece:
    """Brings some notes on the beat forward, in the same places of every second bar."""
    notes, early = piece.notes.copy(), random.choice([0.5, 0.5, 0.25])
    pushed = random.random(2 * piece.meter.beats) < random.uniform(0.15, 0.6)
    for before, note in pairwise(notes):
        is_pushed = pushed[int(note[0]) % len(pushed)] ^ (random.random() < 0.1)
        if note[0] % 1 == 0 and is_pushed and note[0] - before[0] > early:
            note[0] -= early
            before[1] = min(before[1], note[0])
    return replace(piece, notes=notes)


def improvise(random: Generator, bars: int, parts: int) -> Piece:
    """Phrases in 4/4 over changing chords, mostly on `parts` of a beat, some of them repeated."""
    tonic, chords = random.integers(12), []
    while len(chords) < bars + 8:
        degrees = random.choice([0, 0, 3, 4, 5, 1]) + np.array([0, 2, 4])
        chords += [(tonic + harmony.MAJOR[degrees % 7]) % 12] * random.choice([1, 1, 2, 2, 4])
    scale = (tonic + (PENTATONIC if random.random() < 0.4 else harmony.MAJOR)) % 12
    keys, pitch, notes = np.arange(48, 78), random.integers(52, 72), []
    density, offbeat = random.uniform(0.3, 0.9), random.uniform(0.3, 1.1)
    mixing, sliding, longest = (
        random.choice([0, 0.1, 0.3]),
        random.choice([0, 0.1]),
        random.uniform(0.6, 3),
    )
    bar, rhythm = 0, np.zeros(0)
    while bar < bars:
        if not len(rhythm) or random.random() < 0.7:
            rhythm = _phrase_rhythm(random, parts, density, offbeat, mixing)
            if bar == 0 and rhythm[0] > 0 and random.random() < 0.5:
                rhythm = np.append(0, rhythm)
        starts = 4 * bar + rhythm
        lengths = np.diff(starts, append=starts[-1] + random.uniform(0.4, 2.5))
        for start, length in zip(starts, lengths, strict=True):
            is_strong = length >= 1 or (start % 2 == 0 and random.random() < 0.6)
            allowed = chords[int(start + 0.5) // 4] if is_strong else scale
            is_outside = (keys[:, None] % 12 != allowed).all(axis=1) * (random.random() < 0.85)
            costs = np.abs(np.abs(keys - pitch) - 1.5) + random.exponential(2.5, len(keys))
            pitch = keys[(costs + 9 * is_outside).argmin()]
            if length > 0.4 and random.random() < sliding:
                notes.append((start, start + 0.15, pitch - random.integers(1, 3)))
                start, length = start + 0.15, length - 0.15
            notes.append((start, start + min(length, longest * random.uniform(0.4, 1.6)), pitch))
        bar += max(int(np.ceil((rhythm[-1] + 0.75 - rhythm[0]) / 4)), 1) + (random.random() < 0.15)
    rows = np.array(sorted(notes))
    rows = rows[np.diff(rows[:, 0], append=np.inf) > 0.1]
    rows[:-1, 1] = np.minimum(rows[:-1, 1], rows[1:, 0])
    return Piece(Meter(4, 4), rows)


def _phrase_rhythm(
    random: Generator, parts: int, density: float, offbeat: float, mixing: float
) -> np.ndarray:
    """`mixing` is the share of the beats that may be divided in another way."""
    first = random.choice([0, 0, 0, 0.5, 0.5, 1, 1, 1.5, 2, 2.5, 3, 3.5])
    last = random.choice([4, 4, 4, 8, 8, 6, 2, 12]) + 4 * (first > 1.5)
    last -= (random.random() < offbeat * 0.6) * random.choice([0.5, 0.5, 1 / parts])
    starts = [first, last]
    for beat in range(int(last) + 1):
        own = random.integers(2, 5) if random.random() < mixing else parts
        places = beat + np.arange(own) / own
        odds = density * np.where(places % 1 == 0, 1.25 - offbeat / 2, 0.55 + offbeat / 2)
        odds *= np.where(places % 0.5 == 0, 1, 0.8) * random.choice([0.4, 1, 1.3])
        played = (random.random(own) < odds) | (own == 3)
        starts += places[played & (places > first + 0.2) & (places < last - 0.2)].tolist()
    return np.unique(starts)


def backing(random: Generator, piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    """A bass line and chords that suit the tune, each in one rhythm that every bar repeats."""
    beats, parts = piece.meter.beats, 3 if piece.meter.is_compound else 2
    style = random.choice(["held", "after the bass", "struck", "broken"])
    places = np.arange(beats * parts) / parts
    low_places = places[places % random.choice([beats, beats, 2 - beats % 2, 1]) == 0]
    high_places = {
        "held": low_places,
        "after the bass": np.setdiff1d(places[places % 1 == 0], low_places),
        "struck": places[
            (random.random(len(places)) < np.where(places % 1, 0.3, 0.8)) | (places == 0)
        ],
        "broken": places,
    }[style]
    high_places = high_places if len(high_places) else places[places % 1 > 0]
    bottom, middle, figure = (
        random.integers(31, 45),
        random.integers(46, 57),
        random.integers(3, size=4),
    )
    bass, chords = [], []
    for bar, triad in enumerate(_harmonise(random, piece)):
        for number, (start, end) in enumerate(_spans(low_places, beats)):
            degree = triad[2 * (number % 2) * (figure[0] > 0)]
            bass.append((bar * beats + start, bar * beats + end, bottom + (degree - bottom) % 12))
        voicing = np.sort(middle + (triad - middle) % 12)
        for number, (start, end) in enumerate(_spans(high_places, beats)):
            keys = voicing[[figure[number % 4]]] if style == "broken" else voicing
            chords += [(bar * beats + start, bar * beats + end, key) for key in keys]
    # Under a pickup, the backing usually waits for the first whole bar.
    first = beats * (piece.notes[0, 0] > 0 and random.random() < 0.75)
    low, high = (np.array([row for row in rows if row[0] >= first]) for rows in (bass, chords))
    return low, high


def drums(random: Generator, piece: Piece) -> np.ndarray:
    """The pitches are keys of General MIDI's drum kits."""
    beats, parts = piece.meter.beats, 3 if piece.meter.is_compound else 4
    steps = np.arange(beats * parts)
    beat, is_on = steps // parts, steps % parts == 0
    is_back = beat > 0 if beats == 3 else beat % 2 == 1
    patterns = {
        KICK: (
            is_on & (~is_back | (random.random() < 0.2)) & ((beat == 0) | (random.random() < 0.7))
        )
        | (random.random(len(steps)) < np.where(steps % 2, 0.05, 0.2) * ~is_on),
        random.choice(SNARES): (is_on & is_back) | (random.random(len(steps)) < 0.03),
        random.choice(CYMBALS): steps % (random.choice([1, 2, 2, 4]) if parts == 4 else 1) == 0,
    }
    return np.array(
        [
            (start, start + 0.2, key)
            for key, pattern in patterns.items()
            for start in np.flatnonzero(np.tile(pattern, piece.bars)) / parts
        ]
    )


def _spans(places: np.ndarray, beats: int) -> list[tuple[float, float]]:
    return list(zip(places, [*places[1:], beats], strict=True))


def _harmonise(random: Generator, piece: Piece) -> np.ndarray:
    """For each bar, the triad that holds most of the tune and lies in its scale."""
    starts, ends, pitches = piece.notes.T
    held = np.zeros((piece.bars + 1, 12))
    bars = ((starts + ends.clip(0, starts + 2)) / 2 // piece.meter.beats).astype(int)
    np.add.at(held, (bars, pitches.astype(int) % 12), ends - starts)
    usual = np.sqrt(held.sum(axis=0) / held.sum())[TRIADS].sum(axis=1)
    scores = held[:-1, TRIADS].sum(axis=2) + 2 * usual
    return TRIADS[(scores + random.normal(0, 0.3, scores.shape)).argmax(axis=1)]
