"""The ear's speed on one core, beside the `gammatone` package's 251-channel filter bank."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from gammatone import filters

import cochlea

RATE_HZ = 48_000
SECONDS = 5
REPEATS = 3


def times_real_time(work: Callable[[], object]) -> float:
    spent = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return SECONDS / min(spent)


def main() -> None:
    noise = 0.06 * np.random.default_rng(0).standard_normal(SECONDS * RATE_HZ)
    # Silence after a burst is the hard case: the ear decays through the denormal numbers.
    burst = noise * (np.arange(len(noise)) < RATE_HZ // 100)
    bank = filters.make_erb_filters(RATE_HZ, filters.centre_freqs(RATE_HZ, 251, 50))
    gammatone_speed = times_real_time(partial(filters.erb_filterbank, noise, bank))
    print("| Kernel | Times real time | Over gammatone | Silence over sound |")
    print("| --- | --- | --- | --- |")
    print(f"| gammatone | {gammatone_speed:.1f} | 1 | |")
    for kernel in cochlea.kernels():
        simulate = partial(cochlea.simulate, output_rate=1000, kernel=kernel)
        sound, silence = (
            times_real_time(partial(simulate, cochlea.Sound(pascals, RATE_HZ)))
            for pascals in (noise, burst)
        )
        print(f"| {kernel} | {sound:.1f} | {sound / gammatone_speed:.1f} | {silence / sound:.2f} |")


if __name__ == "__main__":
    main()
