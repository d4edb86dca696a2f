"""Five experiments that were chosen before the listener and the waves were fitted.

Nothing may be fitted to them, so that they show how well the model predicts.
"""

import numpy as np

from cochlea import stimuli
from cochlea.measure.evoked import click_at, evoke
from cochlea.measure.listening import quiet_trial
from cochlea.measure.measurement import Finding, Measurement
from cochlea.measure.trials import (
    SEEDS,
    Trial,
    masking_trial,
    modulation_trial,
    noise_band,
    threshold_of,
)
from cochlea.model.parameters import Parameters, require_human
from cochlea.sound import Sound

TONE_MODULATIONS_HZ = (10, 100)
BEATING_HZ, ABOVE_BEATING_HZ = (1060, 1075), 1850
# The chirp delays each frequency by a power of it, so that 710 Hz leads 5.7 kHz by SWEEP_S.
SWEEP_S, SWEEP_HZ, SWEEP_POWER, CHIRP_HZ, CHIRP_LEVEL_DB = 0.00332, (710, 5700), -0.45, 200, 40


def tone_modulation(parameters: Parameters | None = None) -> Measurement:
    """The shallowest modulation that is heard in a tone.

    `parameters` is the ear, by default Baumgarte's.
    """
    carrier = stimuli.tone(5000, level=75, duration=0.5, ramp=0.02)
    depths = [threshold_of([modulation_trial(carrier, f)], parameters) for f in TONE_MODULATIONS_HZ]
    people = "0, human (Kohlrausch, Fassel and Dau 2000)"
    return Measurement(
        title="Modulation of a tone",
        method="For 500 ms of 5 kHz, at 75 dB SPL.",
        x_label="Modulation frequency (Hz)",
        x=np.array(TONE_MODULATIONS_HZ),
        y_label="20 log m (dB)",
        model={"model": np.array(depths)},
        findings={"rise": Finding("Rise from 10 to 100 Hz (dB)", depths[1] - depths[0], people)},
    )


def comodulation(parameters: Parameters | None = None) -> Measurement:
    """How much less a noise masks if all its frequencies swell together.

    `parameters` is the ear, by default Baumgarte's.
    """
    signal = stimuli.tone(2000, level=0, duration=0.4, ramp=0.05)

    def trial(seed: int, swells: bool) -> Trial:
        noise = noise_band(1600, 2400, 30, 0.6, seed)
        slow = stimuli.white_noise(low=1, high=50, duration=0.6, ramp=0, seed=100 + seed).pascals
        masker = Sound(noise.pascals * (slow / slow.std() if swells else 1), noise.rate)
        return masking_trial(signal, masker)

    thresholds = [threshold_of((trial(n, x) for n in SEEDS), parameters) for x in (False, True)]
    return _release(
        "Comodulation",
        "400 ms of 2 kHz in a band of 800 Hz at 30 dB/Hz, which noise below 50 Hz may multiply.",
        thresholds,
        "12, human (Schooneveldt and Moore 1989)",
    )


def beating_masker(parameters: Parameters | None = None) -> Measurement:
    """How much less two beating tones mask a higher one than a steady tone does.

    `parameters` is the ear, by default Baumgarte's.
    """
    signal = stimuli.tone(ABOVE_BEATING_HZ, level=0, duration=0.4, ramp=0.02)
    lower, upper = (stimuli.tone(f, duration=0.6, ramp=0.02) for f in BEATING_HZ)
    trials = (masking_trial(signal, masker.at_level(85)) for masker in (upper, lower + upper))
    return _release(
        "Beating masker",
        "400 ms of 1850 Hz in 1075 Hz, or in 1060 and 1075 Hz, at 85 dB SPL in all.",
        [threshold_of([trial], parameters) for trial in trials],
        "up to 25, human (Buus 1985)",
    )


def _release(title: str, method: str, thresholds: list[float], people: str) -> Measurement:
    return Measurement(
        title=title,
        method=method,
        x_label="Masker fluctuates (0 or 1)",
        x=np.arange(2),
        y_label="Threshold (dB SPL)",
        model={"model": np.array(thresholds)},
        findings={"release": Finding("Release (dB)", thresholds[0] - thresholds[1], people)},
    )


def frequency_limen(parameters: Parameters | None = None) -> Measurement:
    """The smallest change in a tone's frequency that is heard.

    `parameters` is the ear, by default Baumgarte's.
    """
    level, hertz = 40 + threshold_of([quiet_trial(1000, 0.5, 0.02)], parameters), np.nan

    def tone(db: float) -> Sound:
        return stimuli.tone(1000 + 10 ** (db / 20), level=level, duration=0.5, ramp=0.02)

    if np.isfinite(level):
        hertz = 10 ** (threshold_of([Trial(tone(-np.inf), tone, (-40, 50), 6)], parameters) / 20)
    return Measurement(
        title="Frequency discrimination",
        method="For 500 ms, 40 dB above the threshold.",
        x_label="Frequency (Hz)",
        x=np.array([1000]),
        y_label="Smallest change (Hz)",
        model={"model": np.array([hertz])},
        published={"human (Wier, Jesteadt and Green 1977)": np.array([2.0])},
    )


def chirp_gain(parameters: Parameters | None = None) -> Measurement:
    """How much higher wave V is if a click's low frequencies get a head start.

    `parameters` is the ear, by default the human one.
    """
    ear = require_human(parameters, "the brainstem")
    click = click_at(CHIRP_LEVEL_DB, ear, 0.05)
    hertz = np.fft.rfftfreq(len(click), 1 / click.rate)
    leads_s = (
        hertz.clip(CHIRP_HZ) ** SWEEP_POWER * SWEEP_S / np.ptp(np.power(SWEEP_HZ, SWEEP_POWER))
    )
    turns = np.cumsum(0.02 - leads_s) * hertz[1]
    spectrum = np.fft.rfft(click.pascals) * np.exp(-2j * np.pi * turns)
    chirp = Sound(np.fft.irfft(spectrum, len(click)), click.rate)
    return Measurement(
        title="Chirp",
        method="For a click of 40 dB nHL, and a rising chirp with the same spectrum.",
        x_label="Lead of 710 Hz over 5.7 kHz (ms)",
        x=np.array([0, 1000 * SWEEP_S]),
        y_label="Wave V (nV)",
        model={"model": np.array([1e9 * np.ptp(evoke(each, ear)[2]) for each in (click, chirp)])},
        published={"human (Elberling et al. 2010)": np.array([368.0, 645])},
    )
