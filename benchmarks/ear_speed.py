"""The ear's speed on one core, beside a gammatone filter bank and the Zilany-Bruce model."""

import time
from collections.abc import Callable
from functools import partial

import brucezilany
import numpy as np
from gammatone import filters

import cochlea
from benchmarks.printing import print_table

RATE_HZ = 48_000
SECONDS = 5
REPEATS = 3
FIBRE_RATES = ("high_rate", "medium_rate", "low_rate")
ZILANY_SECTIONS = 10  # its channels are independent, so these few stand for all 251


def times_real_time(work: Callable[[], object]) -> float:
    spent = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return SECONDS / min(spent)


def run_zilany_bruce(sound: cochlea.Sound) -> None:
    """One fibre of each kind for each of a few frequencies, with human tuning."""
    stimulus = brucezilany.stimulus.Stimulus(sound.pascals, int(sound.rate), sound.duration)
    for cf in np.geomspace(125, 16_000, ZILANY_SECTIONS):
        receptor = brucezilany.inner_hair_cell(stimulus, cf)
        for rest in (70, 10, 1):
            drive = brucezilany.map_to_synapse(receptor, rest, cf, stimulus.time_resolution)
            steps = stimulus.n_simulation_timesteps
            brucezilany.synapse(drive, cf, 1, steps, spontaneous_firing_rate=rest)


def compare_ears() -> None:
    """The runs take turns, so that a busy host slows them alike."""
    sound, human = (
        cochlea.stimuli.white_noise(level=70, duration=SECONDS),
        cochlea.Parameters.human(),
    )
    with_rates = partial(cochlea.simulate, sound, human, outputs=FIBRE_RATES)
    runs = {
        "Baumgarte's ear": partial(cochlea.simulate, sound),
        "the human ear": partial(cochlea.simulate, sound, human),
        "with its three rates": with_rates,
        "and the spikes of 19 fibres a section": partial(with_rates, fibres=19),
    }
    speeds = np.max([[times_real_time(run) for run in runs.values()] for _ in range(3)], axis=0)
    zilany = times_real_time(partial(run_zilany_bruce, sound)) * ZILANY_SECTIONS / 251
    rows = zip([*runs, "PyPI's `brucezilany`"], [*speeds, zilany], strict=True)
    print_table(
        ["Model", "Times real time", "CPU relative to Baumgarte's ear"],
        ([name, f"{speed:.3g}", f"{speeds[0] / speed:.3g}"] for name, speed in rows),
    )


def main() -> None:
    compare_ears()
    noise = 0.06 * np.random.default_rng(0).standard_normal(SECONDS * RATE_HZ)
    # Silence after a burst is the hard case: the ear decays through the denormal numbers.
    burst = noise * (np.arange(len(noise)) < RATE_HZ // 100)
    bank = filters.make_erb_filters(RATE_HZ, filters.centre_freqs(RATE_HZ, 251, 50))
    gammatone_speed = times_real_time(partial(filters.erb_filterbank, noise, bank))
    rows = [["PyPI's `gammatone`, 251 channels", f"{gammatone_speed:.1f}", "1", ""]]
    for kernel in cochlea.kernels():
        simulate = partial(cochlea.simulate, output_rate=1000, kernel=kernel)
        sound, silence = (
            times_real_time(partial(simulate, cochlea.Sound(pascals, RATE_HZ)))
            for pascals in (noise, burst)
        )
        rows.append(
            [
                f"`{kernel}`",
                f"{sound:.1f}",
                f"{sound / gammatone_speed:.1f}",
                f"{silence / sound:.2f}",
            ]
        )
    print_table(
        ["Kernel", "Times real time", "Relative to `gammatone`", "Silence relative to sound"], rows
    )


if __name__ == "__main__":
    main()
