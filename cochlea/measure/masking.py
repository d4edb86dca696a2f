"""Experiments with Baumgarte's detector."""

import numpy as np

from cochlea import stimuli
from cochlea.measure.measurement import Finding, Measurement
from cochlea.measure.probing import model_rate_of
from cochlea.model.detection import masked_threshold
from cochlea.model.parameters import Parameters

TONE_HZ, LEVEL_DB = 1000, 60
MASKER_S, SIGNAL_S = 0.4, 0.3
NOISE_HZ = (20, 10_020)
SEEDS = np.arange(4)  # the threshold differs by several decibels from one noise to the next


def masking(parameters: Parameters | None = None) -> Measurement:
    """The threshold of a 1 kHz tone in noise, and the smallest rise in its level that is heard.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate, (low, high) = model_rate_of(parameters), NOISE_HZ
    signal = stimuli.tone(TONE_HZ, duration=SIGNAL_S, rate=rate)
    noises = (
        stimuli.white_noise(
            low=low, high=high, seed=n, level=LEVEL_DB, duration=MASKER_S, rate=rate
        )
        for n in SEEDS.tolist()
    )
    density_db = LEVEL_DB - 10 * np.log10(high - low)
    ratios = (
        np.array([masked_threshold(signal, noise, parameters) for noise in noises]) - density_db
    )
    # The delay holds whole cycles, so the signal adds to the pedestal in phase.
    pedestal = stimuli.tone(TONE_HZ, level=LEVEL_DB, duration=MASKER_S, rate=rate)
    added_db = masked_threshold(signal, pedestal, parameters, delay=0.05)
    return Measurement(
        title="Masking",
        method="The threshold of 300 ms of 1 kHz over the spectrum level of a noise of 60 dB SPL.",
        x_label="Noise (seed)",
        x=SEEDS,
        y_label="Critical ratio (dB)",
        model={"model": ratios},
        published={"human (Hawkins and Stevens 1950)": np.full(len(SEEDS), 18.5)},
        findings={
            "ratio": Finding("Mean critical ratio (dB)", float(ratios.mean()), "18.5, as above"),
            "increment": Finding(
                "Smallest increment at 60 dB SPL (dB)",
                20 * np.log10(1 + 10 ** ((added_db - LEVEL_DB) / 20)),
                "0.5 to 0.9, human (Jesteadt et al. 1977)",
            ),
        },
    )
