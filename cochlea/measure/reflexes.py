"""Experiments on the two reflexes. A loud sound in the right ear elicits them, and a faint probe in
the left ear shows them, as in the clinic.
"""

from dataclasses import replace

import numpy as np

from cochlea import stimuli
from cochlea.measure.emissions import canal_less_sound
from cochlea.measure.firing import in_bins
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import (
    FREQUENCY_LABEL,
    TIME_LABEL,
    amplitude_at,
    best_section,
    decibels,
    level_at_criterion,
    record,
)
from cochlea.model.parameters import Parameters, require_human
from cochlea.sound import Sound

BEFORE_S, NOISE_S, AFTER_S, NOISE_DB = 0.1, 1.5, 0.8, 60
PROBE_HZ, PROBE_DB, BIN_S = 1000, 40, 0.01
CLICK_DB, ECHO_S = 60, (0.004, 0.02)
BACKUS = "human (Backus and Guinan 2006)"
ELICITOR_HZ, ELICITOR_S, ELICITORS_DB = 1000, 0.6, np.arange(60, 121, 10)
LOSS_HZ, LOSS_PROBE_DB = np.array([125, 250, 500, 1000, 2000, 4000, 8000]), 0
LOSS_S = 0.04  # read at the elicitor's end; it holds whole cycles of every probe
NOTICEABLE_DB = 0.2  # of loss at the lowest probe: about the 2 % change that clinics look for


def olivocochlear_reflex(parameters: Parameters | None = None) -> Measurement:
    """How noise in one ear changes the emissions of the other, and how quickly.

    `parameters` is the ear, by default the human one.
    """
    ear = require_human(parameters, "the olivocochlear reflex")
    rate = ear.model_rate
    burst = stimuli.white_noise(level=NOISE_DB, duration=NOISE_S, ramp=0.002, rate=rate)
    noise = stimuli.silence(BEFORE_S, rate=rate).then(burst, stimuli.silence(AFTER_S, rate=rate))
    tone = stimuli.tone(PROBE_HZ, level=PROBE_DB, duration=noise.duration, rate=rate)
    change = canal_less_sound(ear, _dichotic(tone, noise))[:, 0] - canal_less_sound(ear, tone)
    turned = change * np.exp(-2j * np.pi * PROBE_HZ * np.arange(len(change)) / rate)
    times, parts = in_bins(np.column_stack([turned.real, turned.imag]), BIN_S, rate)
    times, sizes = times[:-2] + BIN_S / 2 - BEFORE_S, 2e6 * np.hypot(*parts[:-2].T)
    delay, rise, decay = _time_course(times, sizes)

    click = stimuli.click(level=CLICK_DB, duration=ECHO_S[1], rate=rate)
    late_click = stimuli.silence(NOISE_S - 2 * ECHO_S[1], rate=rate).then(click)
    window = slice(len(late_click) - round((ECHO_S[1] - ECHO_S[0]) * rate), len(late_click))
    alone = canal_less_sound(ear, click)[round(ECHO_S[0] * rate) :]
    inhibited = canal_less_sound(ear, _dichotic(late_click, burst))[window, 0]
    return Measurement(
        title="Olivocochlear reflex",
        method="For a 1 kHz probe, while the other ear hears 1.5 s of noise at 60 dB SPL.",
        x_label=TIME_LABEL,
        x=1000 * times,
        y_label="Change in the canal (µPa)",
        model={"model": sizes},
        findings={
            "delay": Finding("Delay (ms)", 1000 * delay, f"25, {BACKUS}"),
            "rise": Finding("Time constant of the rise (ms)", 1000 * rise, f"277 ± 62, {BACKUS}"),
            "decay": Finding(
                "Time constant of the decay (ms)", 1000 * decay, f"159 ± 54, {BACKUS}"
            ),
            "fall": Finding(
                "Fall of a click-evoked emission (dB)",
                float(decibels(alone.std()) - decibels(inhibited.std())),
                "1.7 with clicks in both ears, human (Boothalingam et al. 2021)",
            ),
        },
    )


def middle_ear_reflex(parameters: Parameters | None = None) -> Measurement:
    """How much a loud tone in one ear lowers what the other's middle ear lets through.

    `parameters` is the ear, by default the human one.
    """
    ear = replace(require_human(parameters, "the middle-ear reflex"), olivocochlear_reflex=None)
    rate, count = ear.model_rate, round(LOSS_S * ear.model_rate)
    probes = stimuli.silence(0, rate=rate)
    for frequency in LOSS_HZ.tolist():
        probes += stimuli.tone(frequency, level=LOSS_PROBE_DB, duration=ELICITOR_S, rate=rate)
    sections = [best_section(frequency, ear) for frequency in LOSS_HZ.tolist()]

    def probe_db(level: float) -> Curve:
        tone = stimuli.tone(ELICITOR_HZ, level=level, duration=ELICITOR_S, rate=rate)
        motion = record(ear, _dichotic(probes, tone), "basilar", sections)[
            -2 * count : -count, :, 0
        ]
        return decibels([amplitude_at(x, f, rate) for x, f in zip(motion.T, LOSS_HZ, strict=True)])

    losses = probe_db(0) - np.array([probe_db(level) for level in ELICITORS_DB.tolist()])
    return Measurement(
        title="Middle-ear reflex",
        method="Of faint probes, after the other ear has heard 1 kHz for half a second.",
        x_label=FREQUENCY_LABEL,
        x=LOSS_HZ,
        y_label="Loss (dB)",
        model={f"{db} dB SPL": y for db, y in zip(ELICITORS_DB[3:], losses[3:], strict=True)},
        findings={
            "threshold": Finding(
                "Level for a loss of 0.2 dB (dB SPL)",
                level_at_criterion(ELICITORS_DB, losses[:, 0], NOTICEABLE_DB),
                "70 to 100, unconfirmed",
            ),
            "most": Finding("Largest loss (dB)", float(losses.max()), "up to 20 or 25"),
            "share": Finding(
                "Loss at 2 kHz over the largest (dB/dB)",
                float(losses[-1, LOSS_HZ == 2000][0] / (losses.max() or np.nan)),
                "mainly below 2 kHz",
            ),
        },
        log_x=True,
    )


def _dichotic(left: Sound, right: Sound) -> Sound:
    pascals = np.zeros((max(len(left), len(right)), 2))
    pascals[: len(left), 0], pascals[: len(right), 1] = left.pascals, right.pascals
    return Sound(pascals, left.rate)


def _time_course(times: Curve, sizes: Curve) -> Curve:
    """The delay and the two time constants of the exponentials that fit best, in seconds."""
    from scipy.optimize import least_squares

    if sizes.max() < 0.01:  # µPa: rounding, and no reflex
        return np.full(3, np.nan)

    def errors(values: Curve) -> Curve:
        delay, rise, decay, height = values
        risen = -np.expm1(-(times - delay).clip(0, NOISE_S) / rise)
        return (
            height * risen * np.exp(-(times - delay - NOISE_S).clip(0) / decay)
            - sizes / sizes.max()
        )

    return least_squares(errors, [0.05, 0.2, 0.2, 1], bounds=(1e-4, 10)).x[:3]
