"""Random melodies: rows of onset (s), offset (s) and MIDI pitch."""

import numpy as np
from numpy.random import Generator

STEPS = np.array([0, 1, 2, 3, 4, 5, 7, 9, 12, 16])  # semitones
STEP_SHARES = np.array([14, 20, 27, 10, 8, 7, 6, 3, 4, 1]) / 100
SHORTEST_S = 1 / 12
LONGEST_S = 3.0


def melody(
    random: Generator, low: int, high: int, seconds: float, rate: float | None = None
) -> np.ndarray:
    """About `rate` notes a second, from slurred to detached, with rests."""
    rate = rate or np.exp(random.uniform(np.log(1.2), np.log(12)))
    slurred = random.choice([0.1, 0.6, 0.95])
    time, pitch, notes = max(random.uniform(-0.2, 0.7), 0), random.integers(low, high + 1), []
    while time < seconds - 0.3:
        beats = random.choice([0.5, 1, 1.5, 2, 4], p=[0.12, 0.64, 0.06, 0.13, 0.05])
        step = np.clip(beats / rate * random.uniform(0.9, 1.1), SHORTEST_S, LONGEST_S)
        held = step if random.random() < slurred else max(step * random.uniform(0.5, 0.95), 0.06)
        following = pitch + random.choice(STEPS, p=STEP_SHARES) * random.choice([-1, 1])
        following = np.clip(
            following if low <= following <= high else 2 * pitch - following, low, high
        )
        if following == pitch:  # a repeat has to be articulated
            held = min(held, step - random.uniform(0.02, 0.05))
        notes.append((time, min(time + held, seconds), pitch))
        time += step + (random.uniform(0.15, 1) if random.random() < 0.15 / max(rate, 2) else 0)
        pitch = following
    return np.array(notes, float)


def single_note(random: Generator, low: int, high: int, seconds: float) -> np.ndarray:
    onset = max(random.uniform(-0.1, 0.4), 0)
    return np.array([[onset, random.uniform(0.5, 0.9) * seconds, random.integers(low, high + 1)]])
