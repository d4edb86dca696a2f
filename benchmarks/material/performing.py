"""Playing written music as people do, and spoiling the notes as a transcriber does."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from benchmarks.material.scores import Piece
from transcription.notation.beats.onsets import NO_ATTACKS
from transcription.notation.meters import Meter

STEPS = 12  # of the clock in a beat
USUAL_LOUDNESS = 80.0
# A beat's usual length in seconds, where it is not that of the simple meters in quarters.
USUAL_BEAT_S = {"6/8": 0.85, "9/8": 0.85, "12/8": 0.85, "3/8": 0.3, "6/4": 1.6, "2/2": 0.8}


@dataclass(frozen=True)
class Take:
    meter: Meter
    notes: np.ndarray  # by onset, rows of onset (s), offset (s), MIDI pitch and loudness
    beats: np.ndarray  # rows of time (s) and place in the bar, from 0
    attacks: np.ndarray = field(default_factory=NO_ATTACKS.copy)


@dataclass(frozen=True)
class Clock:
    """When each step of a piece is played."""

    times: np.ndarray
    jitter_s: float  # standard deviation of an onset about it

    def __call__(self, beats: np.ndarray) -> np.ndarray:
        return np.interp(beats * STEPS, np.arange(len(self.times)), self.times)


def usual_beat_s(random: Generator, piece: Piece) -> float:
    """Mostly near the meter's usual tempo, and slower where the piece has many short notes."""
    gap = np.quantile(np.diff(np.unique(piece.notes[:, 0].round(3))), 0.3)
    usual = USUAL_BEAT_S.get(str(piece.meter), 0.58)
    beat_s = usual * np.exp(random.normal(0, random.choice([0.15, 0.35])))
    return float(min(max(beat_s, random.uniform(0.1, 0.2) / gap), 3))


def make_clock(
    random: Generator, piece: Piece, beat_s: float, rubato: float, swing: float = 0.5
) -> Clock:
    """`rubato` is the spread of the log tempo, and `swing` the first eighth's share of a beat."""
    steps = np.arange((piece.bars + 1) * piece.meter.beats * STEPS)
    beats, end = steps / STEPS, piece.notes[:, 0].max()

    def wander(reach: float) -> np.ndarray:
        noise = gaussian_filter1d(random.standard_normal(len(steps)), reach * STEPS, mode="wrap")
        return (noise - noise.mean()) / noise.std()

    slowing = rubato * (wander(random.uniform(2, 10)) + random.random() * wander(0.4))
    phrase = beats / (piece.meter.beats * random.choice([2, 4])) % 1
    slowing += rubato * random.uniform(0, 3) * ((2 * phrase - 1) ** 4 - 0.2)
    if rubato and random.random() < 0.4:
        slowing += random.uniform(0.1, 0.6) * (1 - (end - beats) / random.uniform(2, 8)).clip(0, 1)
    lengths = beat_s / STEPS * np.exp(slowing) * 2 * np.where(beats % 1 < 0.5, swing, 1 - swing)
    if rubato and random.random() < 0.7:
        for beat in piece.fermatas:
            lengths[round(beat * STEPS) - 1] += beat_s * random.uniform(0.3, 1.8)
    if rubato and random.random() < 0.3:  # singers breathe after long notes, or cut them short
        starts = np.unique(piece.notes[:, 0])
        for start in starts[1:][np.diff(starts) > 1.4]:
            before = slice(max(round(start * STEPS) - STEPS, 0), round(start * STEPS))
            lengths[before] *= np.exp(random.normal(0, 0.3))
    jitter_s = random.choice([0.002, 0.012, 0.02, 0.03, 0.035], p=[0.1, 0.2, 0.3, 0.3, 0.1])
    return Clock(np.cumsum([1, *lengths]), float(jitter_s))


def play_notes(random: Generator, notes: np.ndarray, clock: Clock, bar: int) -> np.ndarray:
    """Rows as in `Take`, with one way of articulating and more or less stress on the beats."""
    starts, ends, pitches = notes.T
    chords = np.unique(starts.round(3), return_inverse=True)[1]
    spread = min(clock.jitter_s, np.median(clock(ends) - clock(starts)) / 6)
    late = random.normal(0, spread, len(notes))[chords]
    late += random.normal(0, spread / 2, len(notes)) * (np.bincount(chords)[chords] > 1)
    held = random.uniform(random.choice([0.95, 0.8, 0.8, 0.5]), 1, len(notes))
    stress = (starts % 1 == 0) * 0.6 + (starts % bar == 0)
    loudness = random.choice([0, 0.05, 0.2]) * stress + random.normal(0, 0.15, len(notes))
    onsets = clock(starts) + late
    rows = np.column_stack(
        [
            onsets,
            onsets + held * (clock(ends) - clock(starts)),
            pitches,
            USUAL_LOUDNESS * np.exp(loudness * (random.random() < 0.5)),
        ]
    )
    return rows[np.argsort(onsets, kind="stable")]


def perform(random: Generator, piece: Piece, clock: Clock) -> Take:
    numbers = np.arange(len(clock.times) // STEPS)
    beats = np.column_stack([clock(numbers), numbers % piece.meter.beats])
    notes = play_notes(random, piece.notes, clock, piece.meter.beats)
    if (piece.notes[1:, 0] >= piece.notes[:-1, 1] - 1e-6).all():
        notes[:-1, 1] = np.minimum(notes[:-1, 1], notes[1:, 0])
    return Take(piece.meter, notes, beats)


def excerpt(take: Take, start: float, seconds: float) -> Take:
    def inside(rows: np.ndarray) -> np.ndarray:
        return rows[(rows[:, 0] >= start) & (rows[:, 0] < start + seconds)]

    return replace(take, notes=inside(take.notes), attacks=inside(take.attacks))


def stretch(take: Take, factor: float) -> Take:
    notes, beats, attacks = take.notes.copy(), take.beats.copy(), take.attacks.copy()
    for times in (notes[:, :2], beats[:, 0], attacks[:, 0]):
        times *= factor
    return Take(take.meter, notes, beats, attacks)


def mishear(random: Generator, take: Take, share: float) -> Take:
    """Loses that share of the notes, cuts as many in two, and blurs the others."""
    notes = take.notes[random.random(len(take.notes)) > share]
    is_cut = (random.random(len(notes)) < share) & (notes[:, 1] - notes[:, 0] > 0.2)
    later = notes[is_cut]
    later[:, 0] += (later[:, 1] - later[:, 0]) * random.uniform(0.2, 0.7, len(later))
    notes[is_cut, 1] = later[:, 0]
    notes[is_cut, 2] += random.choice([0, 0, -1, -2, 1], len(later))
    notes = np.vstack([notes, later])
    notes[:, :2] += random.normal(0, share / 5, (len(notes), 1))
    notes[:, 2] += random.normal(0, random.uniform(0, 4 * share), len(notes))
    return replace(take, notes=notes[np.argsort(notes[:, 0], kind="stable")])


def hold_pedal(random: Generator, take: Take) -> Take:
    """Lets the notes ring until the pedal is changed, on some beats and at every bar line."""
    times, places = take.beats.T
    is_changed = (places == 0) | (random.random(len(times)) < random.choice([0.2, 1]))
    changes, notes = np.append(times[is_changed], np.inf), take.notes.copy()
    released = changes[np.searchsorted(changes, notes[:, 1] - 0.08)] + random.uniform(0, 0.08)
    notes[:, 1] = np.maximum(notes[:, 1], np.minimum(released, notes[:, 0] + random.uniform(1, 3)))
    return replace(take, notes=notes)
