"""`fit_vibrato` on Ligges's 36 tones, and how often its intervals hold the truth in noise."""

import time
from itertools import product

import numpy as np
from numpy.random import Generator

from benchmarks.printing import print_table
from cochlea import Sound
from transcription import fit_vibrato

RATE_HZ, SAMPLES = 11_025, 2048
VOICES = (3, 2, 1), (3, 1)
TRIALS = 400
CREDIBILITIES = 0.5, 0.9


def tone(f0: float, rate: float, deviation: float, phase: float, heights: tuple) -> np.ndarray:
    turns = 2 * np.pi * np.arange(SAMPLES) / RATE_HZ
    angle = f0 * turns + deviation / rate * np.sin(rate * turns + phase)
    return sum(height * np.cos(number * angle) for number, height in enumerate(heights, 1))


def source_tones() -> list[tuple]:
    steady = [(f0, 1, 0, 0, voice) for f0, voice in product((250, 1000), VOICES)]
    return [*product((250, 1000), (5, 9), (5, 15), (0, 3), VOICES), *steady]


def intervals_hold_truth(random: Generator, credibility: float) -> list[bool]:
    f0, rate = np.exp(random.uniform(np.log(150), np.log(1000))), random.uniform(4, 9)
    truth = {"f0": f0, "rate": rate, "deviation": f0 * random.uniform(0.005, 0.04)}
    clean = tone(*truth.values(), random.uniform(0, 7), VOICES[random.integers(2)])
    noise = random.standard_normal(SAMPLES) * clean.std() * 10 ** (-random.uniform(0, 20) / 20)
    near = f0 * random.uniform(0.97, 1.03)
    fit = fit_vibrato(
        Sound(clean + noise, RATE_HZ),
        method="bayes",
        partials=3,
        near=near,
        credibility=credibility,
    )
    return [
        fit.intervals[name][0] <= value <= fit.intervals[name][1] for name, value in truth.items()
    ]


def main() -> None:
    for method in ("least-squares", "bayes"):
        errors, seconds = [], []
        for case in source_tones():
            start = time.process_time()
            fit = fit_vibrato(Sound(tone(*case), RATE_HZ), method=method)
            seconds.append(time.process_time() - start)
            errors.append(abs(1200 * np.log2(fit.f0 / case[0])))
        print(
            f"{method}: f0 off by {np.mean(errors):.3f} cents, at most {max(errors):.3f}; "
            f"at most {max(seconds):.2f} s a tone"
        )
    random, rows = np.random.default_rng(0), []
    for credibility in CREDIBILITIES:
        shares = np.mean([intervals_hold_truth(random, credibility) for _ in range(TRIALS)], axis=0)
        rows.append([f"{100 * share:.0f} %" for share in (credibility, *shares)])
    print_table(["Interval", "Fundamental", "Rate", "Deviation"], rows)


if __name__ == "__main__":
    main()
