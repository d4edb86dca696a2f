"""Performed piano music, given a touch and a pedal, on sampled and on synthetic pianos."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import soxr
from numpy.random import Generator
from scipy import signal

from benchmarks.material import RATE_HZ, Clip, harmony, instruments
from transcription.frames import hertz

LOWEST_KEY, HIGHEST_KEY = 21, 108
UNDAMPED_KEY = 90  # and all above it
PROGRAMS = (0, 0, 0, 0, 0, 0, 1, 1, 2, 4)  # grand, bright, electric grand, electric
SYNTHESIS_HZ = 16_000
CONTROL = 32  # samples for which a partial's amplitude holds
PARTIALS = 40
SOUNDBOARD_HZ = np.geomspace(27, 8000, 200)
# SoundFont generators that a MIDI parameter can shift, with the units of one step.
DECAY, RELEASE, COARSE_TUNE = (36, 2), (38, 2), (51, 1)


@dataclass(frozen=True)
class Performance:
    notes: np.ndarray  # as in Clip; a note ends when both its key and the pedal are up
    velocities: np.ndarray


def perform(random: Generator, notes: np.ndarray, beats: np.ndarray, seconds: float) -> Performance:
    """An excerpt of keys that were played without the pedal, in another tempo and register."""
    stretch = np.exp(random.normal(0.1, 0.25))
    start = random.uniform(0, max(notes[:, 0].max() * stretch - seconds, 0))
    times, beats = notes[:, :2] * stretch - start, beats * stretch - start
    inside = (times[:, 0] >= 0) & (times[:, 0] < seconds - 0.1)
    notes = np.column_stack([times, np.rint(notes[:, 2])])[inside]
    notes[:, 2] += np.rint(random.normal(0, random.choice([3, 3, 3, 12])))
    if random.random() < 0.25:  # in octaves
        doubled = notes[random.random(len(notes)) < random.uniform(0.2, 0.8)]
        doubled[:, 0] += np.abs(random.normal(0, 0.012, len(doubled)))
        doubled[:, 2] += np.where(doubled[:, 2] < 55, -12, 12)
        notes = np.vstack([notes, doubled])
    notes = notes[(notes[:, 2] >= LOWEST_KEY) & (notes[:, 2] <= HIGHEST_KEY)]
    if random.random() < 0.6:
        notes[:, 1] = _pedal(random, notes[:, 1], beats, seconds)
    notes[:, 1] = np.maximum(notes[:, 1], notes[:, 0] + 0.04).clip(0, seconds)
    notes = harmony.stop_at_repeats(notes, notes[:, 2])
    notes = notes[notes[:, 1] - notes[:, 0] > 0.03]
    notes = notes[notes[:, 0].argsort()]
    return Performance(notes, _touch(random, notes, seconds))


def repeat_keys(random: Generator, seconds: float, voices: int) -> Performance:
    """Keys that are struck again and again under the pedal. With one voice, they are a melody."""
    rows, time = [], max(random.uniform(-0.1, 0.5), 0)
    key, gap = int(random.integers(40, 88)), np.exp(random.uniform(np.log(0.11), np.log(0.7)))
    while time < seconds - 0.4:
        chord = key - np.append(0, random.choice(np.arange(3, 20), voices - 1, False))
        strikes = time + gap * np.arange(random.choice([1, 2, 3, 4, 6, 12]) + 1)
        strikes[1:] += random.normal(0, 0.03 * gap, len(strikes) - 1)
        for onset, offset in pairwise(strikes):
            rows += [(onset + random.uniform(0, 0.01), offset, each) for each in chord]
        time = strikes[-1] + random.choice([0, 0, random.uniform(0.1, 0.6)])
        key = int(np.clip(key + random.choice([-7, -4, -2, -1, 1, 2, 3, 5]), 40, 96))
    notes = np.array(rows, float)
    notes = harmony.cut_to_length(harmony.stop_at_repeats(notes, notes[:, 2]), seconds)
    return Performance(notes, _touch(random, notes, seconds))


def _pedal(random: Generator, ends: np.ndarray, beats: np.ndarray, seconds: float) -> np.ndarray:
    """It comes up just after some beats, and goes down again soon after most of those."""
    changes = beats[random.random(len(beats)) < random.choice([0.2, 0.4, 0.7, 1])]
    ups = np.sort(np.r_[-9, changes + random.uniform(-0.02, 0.1, len(changes)), 2 * seconds + 9])
    downs = ups + random.uniform(0.08, 0.3, len(ups))
    downs[random.random(len(ups)) < random.choice([0, 0.4])] = np.inf
    latest = (np.searchsorted(ups, ends) - 1).clip(0, len(ups) - 2)
    return np.where(ends > downs[latest], ups[latest + 1], ends)


def _touch(random: Generator, notes: np.ndarray, seconds: float) -> np.ndarray:
    """The playing swells and fades, and brings out the top of each chord."""
    onsets, keys = notes[:, 0], notes[:, 2]
    knots = np.linspace(0, seconds, 6)
    swell = np.interp(onsets, knots, random.normal(0, random.uniform(0.03, 0.18), len(knots)))
    covered = (np.abs(onsets[:, None] - onsets) < 0.2) & (keys > keys[:, None])
    voicing = random.uniform(0, 0.35) * ~covered.any(axis=1) + 0.003 * (keys - 60)
    uneven = random.normal(0, random.uniform(0.06, 0.17), len(notes))
    return np.rint(random.uniform(38, 85) * np.exp(swell + voicing + uneven)).clip(15, 127)


def play_sampled(
    random: Generator, performances: list[Performance], seconds: float, font: str, vary: bool = True
) -> list[Clip]:
    """With `vary`, each piano has other dampers and strings, and its samples on other keys."""
    parts = []
    for each in performances:
        shift = int(random.integers(-4, 5)) * vary
        shifts = {
            COARSE_TUNE: -shift,
            RELEASE: random.normal(-500, 900) * vary,
            DECAY: random.normal(-300, 500) * vary,
        }
        events = [(0.0, "program_change", {"program": int(random.choice(PROGRAMS)) * vary})]
        events += [event for pair in shifts.items() for event in _shift_generator(*pair)]
        for (onset, offset, key), velocity in zip(each.notes, each.velocities, strict=True):
            sent = {"note": int(key) + shift}
            events.append((onset, "note_on", sent | {"velocity": int(velocity)}))
            events.append((offset, "note_off", sent))
        parts.append((0, events))
    rendered = instruments.synthesise(parts, seconds, font)
    return [_clip(*pair) for pair in zip(rendered, performances, strict=True)]


def _shift_generator(generator: tuple[int, int], amount: float) -> list[instruments.Event]:
    """By the non-registered parameters that address a sound font, as fluidsynth reads them."""
    number, unit = generator
    high, low = divmod(8192 + round(amount / unit), 128)
    values = {99: 120, 98: number, 38: low, 6: high}
    return [(0.0, "control_change", {"control": c, "value": v}) for c, v in values.items()]


def _clip(samples: np.ndarray, performance: Performance) -> Clip:
    return Clip(samples, performance.notes, levels=np.log(performance.velocities))


def play_synthetic(random: Generator, performance: Performance, seconds: float) -> Clip:
    """Stiff strings in beating unisons, under a hammer that is brighter the harder it strikes."""
    samples = np.zeros(round((seconds + 2) * SYNTHESIS_HZ), np.float32)
    board_db = random.normal(0, random.uniform(2, 6), len(SOUNDBOARD_HZ))
    board_db -= random.uniform(6, 16) * np.log2(random.uniform(70, 160) / SOUNDBOARD_HZ).clip(0)
    stiffness, stretch = np.exp(random.normal(0, 0.35)), random.uniform(0, 0.3)
    brightness, slope = random.uniform(350, 1100), random.uniform(1.6, 3)
    sustain, knock = np.exp(random.normal(0, 0.35)), 10 ** random.uniform(-1.3, -0.3)
    damping, lag = random.uniform(14, 60), random.uniform(0, 0.03)
    place, seed = random.uniform(0.105, 0.135), random.integers(2**31)
    for (onset, offset, key), velocity in zip(*vars(performance).values(), strict=True):
        own = np.random.default_rng([seed, int(key)])  # a key sounds alike each time
        numbers, height = np.arange(1, PARTIALS + 1), (key - 60) / 12
        spread = stiffness * 3e-4 * (2 ** (1.45 * height) + 0.05 * 2**-height)
        partials = hertz(key + stretch * (height / 4) ** 3 + own.normal(0, 0.025)) * numbers
        partials *= np.sqrt((1 + spread * numbers**2) / (1 + spread))
        corner = brightness * (velocity / 64) ** 0.8 * 2 ** (0.25 * height)
        heights = (np.abs(np.sin(np.pi * numbers * place)) + 0.05) * numbers**-0.6
        heights *= 10 ** ((np.interp(partials, SOUNDBOARD_HZ, board_db)) / 20)
        heights *= own.lognormal(0, 0.25, PARTIALS) / (1 + (partials / corner) ** slope)
        heights *= (partials < 0.48 * SYNTHESIS_HZ) / np.linalg.norm(heights)
        rates = (0.5 + partials / 330) * own.lognormal(0, 0.45, PARTIALS) / sustain
        beats = partials * own.uniform(0, 0.0015) + own.uniform(0, 0.5, PARTIALS)
        damper = (key < UNDAMPED_KEY) * damping * 2 ** (0.3 * height) * random.lognormal(0, 0.2)
        following = performance.notes[performance.notes[:, 2] == key, 0] - offset
        if (np.abs(following) < 0.02).any():  # the hammer meets a string that no damper has stopped
            damper = min(damper, random.uniform(2, 25))
        heard = heights > 0.008
        string = (each[heard] for each in (partials, heights, rates, beats))
        wave = _ring(random, *string, offset - onset + lag, damper * own.lognormal(0, 0.3))
        wave[:2400] += (knock * 2 ** (0.4 * height) * _thud(random))[: len(wave)]
        gain = (velocity / 64) ** 2 * own.lognormal(0, 0.12) * 2 ** (-0.35 * max(height - 1, 0))
        room = samples[round(onset * SYNTHESIS_HZ) :][: len(wave)]
        room += gain * wave[: len(room)]
    resampled = soxr.resample(samples, SYNTHESIS_HZ, RATE_HZ)
    return _clip(resampled[: round(seconds * RATE_HZ)], performance)


def _ring(
    random: Generator,
    partials: np.ndarray,
    heights: np.ndarray,
    rates: np.ndarray,
    beats: np.ndarray,
    held: float,
    damper: float,
) -> np.ndarray:
    """A quick decay and then a slow one; `rates` and `damper` are per second."""
    age = np.arange(0, held + min(5 / (damper + 1e-9), 1), CONTROL / SYNTHESIS_HZ, "f4")[:, None]
    rates, beats = rates.astype("f4"), beats.astype("f4")
    levels = 0.8 * np.exp(-rates * age) + 0.2 * np.exp(-0.2 * rates * age)
    levels *= (1 + 0.35 * np.cos(6.2832 * beats * age)) * np.exp(-damper * (age - held).clip(0))
    levels *= heights * ((age[-1] - age) / 0.03).clip(0, 1)
    # The angle within a control step is added by the sum formula, which saves most of the sines.
    radians = 2 * np.pi * partials / SYNTHESIS_HZ
    coarse = np.arange(len(age))[:, None] * CONTROL * radians + random.uniform(0, 7, len(radians))
    coarse, fine = (coarse % (2 * np.pi)).astype("f4"), np.outer(radians, np.arange(CONTROL))
    wave = (levels * np.sin(coarse)) @ np.cos(fine) + (levels * np.cos(coarse)) @ np.sin(fine)
    attack = np.arange(wave.size) / SYNTHESIS_HZ / (0.001 + 0.8 / partials[0])
    return wave.ravel() * attack.clip(0, 1)


def _thud(random: Generator) -> np.ndarray:
    """The hammer and the key, through the soundboard."""
    noise = signal.lfilter([0.3], [1, -1.6, 0.64], random.standard_normal(2400))
    return noise / noise.std() * np.exp(-np.arange(2400) / random.uniform(150, 500))
