"""Experiments on a high-spontaneous fibre: the tail of its tuning curve, and its spike counts."""

import numpy as np

from cochlea import stimuli
from cochlea.measure.firing import rates_by_fibre, tone_burst
from cochlea.measure.measurement import Measurement
from cochlea.measure.probing import FREQUENCY_LABEL, best_section, level_at_criterion
from cochlea.model.ear import simulate
from cochlea.model.parameters import Parameters, require_human

FIBRE_HZ, TONES_HZ, TONE_S, RISE = 6000, np.array([1500, 3000, 6000]), 0.05, 20.0
LEVELS_DB = np.arange(-20, 121, 5)
FIBRES, WINDOWS_S, COUNTED_S = 400, np.array([0.05, 0.5, 5]), 10.0


def tuning_tail(parameters: Parameters | None = None) -> Measurement:
    """How much louder a tone must be one and two octaves below a fibre's own frequency.

    `parameters` is the ear, by default Baumgarte's.
    """
    thresholds = []
    for hertz in TONES_HZ.tolist():
        tones = (tone_burst(parameters, hertz, level, TONE_S) for level in LEVELS_DB.tolist())
        rates = np.array([rates_by_fibre(x, parameters, FIBRE_HZ)["high"].mean() for x in tones])
        thresholds.append(level_at_criterion(LEVELS_DB, rates - rates[0], RISE))
    return Measurement(
        title="Tail of a tuning curve",
        method="The level at which a fibre at 6 kHz fires 20 spikes/s more, for tones of 50 ms.",
        x_label=FREQUENCY_LABEL,
        x=TONES_HZ,
        y_label="Threshold over the tip's (dB)",
        model={"high": np.array(thresholds) - thresholds[-1]},
        log_x=True,
    )


def spike_counts(parameters: Parameters | None = None) -> Measurement:
    """The Fano factor of spontaneous spikes: the variance of their count over its mean.

    `parameters` is the ear, by default the human one.
    """
    ear = require_human(parameters, "counting spikes")
    spikes = simulate(
        stimuli.silence(COUNTED_S, rate=ear.model_rate),
        ear,
        output_rate=100,
        sections=best_section(FIBRE_HZ, ear),
        fibres={"high": FIBRES},
    ).spikes
    assert spikes is not None
    factors = []
    for seconds in WINDOWS_S:
        bins = FIBRES, round(COUNTED_S / seconds)
        counts = np.histogram2d(spikes.fibre, spikes.times, bins, [(0, FIBRES), (0, COUNTED_S)])[0]
        counts = counts[counts.any(axis=1)]  # the others have lost their synapses
        factors.append(counts.var() / counts.mean() if counts.size else np.nan)
    return Measurement(
        title="Spike counts",
        method="For 400 high fibres in silence.",
        x_label="Window (s)",
        x=WINDOWS_S,
        y_label="Fano factor (spikes)",
        model={"high": np.array(factors)},
        published={"cat (Young and Barta 1986)": np.array([0.63, np.nan, np.nan])},
        log_x=True,
    )
