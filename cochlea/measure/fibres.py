"""Experiments that compare the kinds of fibre, with the stimuli of the animal studies."""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.firing import (
    RAMP_S,
    in_bins,
    rates_by_fibre,
    synchrony,
    tone_burst,
    vector_strength_of,
)
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.nerve import time_constants
from cochlea.measure.probing import (
    FREQUENCY_LABEL,
    LEVEL_LABEL,
    RATE_LABEL,
    TIME_LABEL,
    best_section,
    decibels,
    level_at_criterion,
    model_rate_of,
    steady_response,
)
from cochlea.model.parameters import Parameters, require_human
from cochlea.model.receptor import RESTING_VOLTS, Fibre

TONE_HZ, TONE_S = 4000, 0.3
LEVELS_DB = np.arange(-20, 101, 5)
BURST_S, ADAPTED_S = 0.05, (0.24, 0.29)  # the two spans over which rates are read
THRESHOLD_RISE = 10.0  # spikes/s
ADAPTING_DB, BIN_S = 70, 0.0005  # two cycles of the tone
MASKER_S, MASKER_DB, PROBE_S, PROBE_DB = 0.1, 30, 0.015, 20  # levels are above the threshold
LATENCY_S = 0.005  # after the probe's end, in which its spikes still count
LOCKING_LEVELS_DB = (20, 35, 50, 65, 80)
CARRIER_HZ, MODULATION_LEVELS_DB = 8000, np.arange(10, 61, 5)
MODULATIONS_HZ = np.array([40, 100, 200, 300, 400, 500, 600, 700, 800, 1000, 1300, 1600])
MODULATED_S = 0.05  # read after as long again; it holds whole cycles of every modulation
RECEPTOR_HZ, RECEPTOR_DB = np.array([250, 500, 1000, 1500, 2000, 3000, 4000, 6000, 8000]), 80


def receptor_potential(parameters: Parameters | None = None) -> Measurement:
    """How much of the receptor potential follows a tone's cycles, and how much is steady.

    `parameters` is the ear, by default the human one.
    """
    ear, ratios = require_human(parameters, "the receptor potential"), []
    for frequency in RECEPTOR_HZ.tolist():
        place = best_section(frequency, ear)
        volts = steady_response(ear, [(frequency, RECEPTOR_DB)], "receptor", place, 0.04, 0.02)
        ratios.append(alternating_over_direct(volts[:, 0]))
    crossing = level_at_criterion(np.log(RECEPTOR_HZ), -np.log(ratios), 0)
    return Measurement(
        title="Receptor potential",
        method="From peak to trough over the mean shift, at a tone's own place and 80 dB SPL.",
        x_label=FREQUENCY_LABEL,
        x=RECEPTOR_HZ,
        y_label="AC over DC (V/V)",
        model={"model": np.array(ratios)},
        findings={
            "crossing": Finding(
                "Frequency at which the ratio is 1 (Hz)",
                float(np.exp(crossing)),
                "1600 and 2200, guinea pig (Palmer and Russell 1986)",
            )
        },
        log_x=True,
        log_y=True,
    )


def fibre_rates(parameters: Parameters | None = None) -> Measurement:
    """The rate of each kind of fibre against level, with its threshold, range and saturation.

    `parameters` is the ear, by default Baumgarte's.
    """
    bursts, findings = _burst_rates(parameters, LEVELS_DB), {}
    rate, silence = model_rate_of(parameters), stimuli.silence(RAMP_S)
    rests = rates_by_fibre(silence, parameters, TONE_HZ)
    loudest = rates_by_fibre(tone_burst(parameters, TONE_HZ, 100, TONE_S), parameters, TONE_HZ)
    adapted = slice(*(round(seconds * rate) for seconds in ADAPTED_S))
    for fibre, rates in bursts.items():
        rest = float(rests[fibre].mean(dtype=float))
        threshold, tenth, nine_tenths = (
            level_at_criterion(LEVELS_DB, rates - rest, rise)
            for rise in (THRESHOLD_RISE, 0.1 * (rates.max() - rest), 0.9 * (rates.max() - rest))
        )
        for name, quantity, value in (
            ("spontaneous", "spontaneous rate (spikes/s)", rest),
            ("threshold", "threshold for 10 spikes/s more (dB SPL)", threshold),
            ("range", "dynamic range from 10 to 90 % (dB)", nine_tenths - tenth),
            ("saturated", "adapted rate at 100 dB SPL (spikes/s)", loudest[fibre][adapted].mean()),
        ):
            findings[f"{fibre} {name}"] = Finding(
                f"{fibre.capitalize()}: {quantity}", float(value), published.FIBRE_RATES[name]
            )
    return Measurement(
        title="Three kinds of fibre",
        method="The mean over a 4 kHz tone of 50 ms, by spontaneous rate.",
        x_label=LEVEL_LABEL,
        x=LEVELS_DB,
        y_label=RATE_LABEL,
        model={str(fibre): rates for fibre, rates in bursts.items()},
        findings=findings,
    )


def fibre_adaptation(parameters: Parameters | None = None) -> Measurement:
    """The rate of each kind of fibre during and after a 4 kHz tone.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate = model_rate_of(parameters)
    tone = tone_burst(parameters, TONE_HZ, ADAPTING_DB, TONE_S).then(
        stimuli.silence(0.1, rate=rate)
    )
    rates = rates_by_fibre(tone, parameters, TONE_HZ)
    curves = {str(fibre): in_bins(each, BIN_S, rate)[1] for fibre, each in rates.items()}
    decay = curves["high"][curves["high"].argmax() + 1 : round(ADAPTED_S[1] / BIN_S)]
    rapid, short = time_constants(np.arange(len(decay)) * BIN_S, decay, refine=True)
    gerbil = "gerbil (Westerman and Smith 1984)"
    return Measurement(
        title="Osses 9: adaptation of each fibre",
        method="For 300 ms of 4 kHz at 70 dB SPL, in bins of 0.5 ms.",
        x_label=TIME_LABEL,
        x=1000 * BIN_S * np.arange(len(curves["high"])),
        y_label=RATE_LABEL,
        model=curves,
        findings={
            "rapid": Finding("High: rapid time constant (ms)", 1000 * rapid, f"2, {gerbil}"),
            "short": Finding("High: short-term time constant (ms)", 1000 * short, f"60, {gerbil}"),
        },
    )


def fibre_recovery(parameters: Parameters | None = None) -> Measurement:
    """How a high-spontaneous fibre's response to a probe recovers after a masker.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate, levels = model_rate_of(parameters), LEVELS_DB
    rates = _burst_rates(parameters, levels, until_rise=THRESHOLD_RISE)["high"]
    threshold = level_at_criterion(levels, rates - rates[0], THRESHOLD_RISE)
    gaps_ms, recovered = np.array(list(published.RECOVERY.items())).T
    shares = np.full(len(gaps_ms), np.nan)
    if np.isfinite(threshold):
        masker = tone_burst(parameters, TONE_HZ, threshold + MASKER_DB, MASKER_S)
        probe = tone_burst(parameters, TONE_HZ, threshold + PROBE_DB, PROBE_S)
        probe = probe.then(stimuli.silence(LATENCY_S, rate=rate))
        sounds = [masker.then(stimuli.silence(gap / 1000, rate=rate), probe) for gap in gaps_ms]
        alone, *masked = (
            rates_by_fibre(sound, parameters, TONE_HZ)["high"][-len(probe) :].sum(dtype=float)
            for sound in (probe, *sounds)
        )
        shares = np.array(masked) / alone
    return Measurement(
        title="Recovery of a fibre",
        method="A 15 ms probe after a 100 ms masker, at 4 kHz, 20 and 30 dB above the threshold.",
        x_label="Gap (ms)",
        x=gaps_ms,
        y_label="Response over unmasked (0 to 1)",
        model={"high": shares},
        published={"Harris and Dallos 1979": recovered},
        log_x=True,
    )


def fibre_synchrony(parameters: Parameters | None = None) -> Measurement:
    """The phase locking of a high-spontaneous fibre, at the level at which it is strongest.

    `parameters` is the ear, by default Baumgarte's.
    """
    hertz, cat = np.array(list(published.SYNCHRONY.items())).T
    strengths = [synchrony(hertz, parameters, level=db, fibre="high") for db in LOCKING_LEVELS_DB]
    return Measurement(
        title="Best phase locking",
        method="At a tone's own place, and the best of five levels from 20 to 80 dB SPL.",
        x_label=FREQUENCY_LABEL,
        x=hertz,
        y_label="Vector strength (0 to 1)",
        model={"high": np.max(strengths, axis=0)},
        published={"cat (Johnson 1980)": cat},
        log_x=True,
    )


def modulation_gain(parameters: Parameters | None = None) -> Measurement:
    """How deeply a high-spontaneous fibre's rate follows the envelope of an 8 kHz tone.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate = model_rate_of(parameters)

    def gain_db(modulation: float, level: float) -> float:
        duration, count = 2 * MODULATED_S + RAMP_S, round(MODULATED_S * rate)
        sound = stimuli.am_tone(
            CARRIER_HZ,
            modulation=modulation,
            level=level,
            duration=duration,
            ramp=RAMP_S,
            rate=rate,
        )
        rates = rates_by_fibre(sound, parameters, CARRIER_HZ)["high"][count : 2 * count]
        return float(decibels(2 * vector_strength_of(rates, modulation, rate)))

    level = max(MODULATION_LEVELS_DB.tolist(), key=lambda level: gain_db(100, level))
    curve = np.array([gain_db(modulation, level) for modulation in MODULATIONS_HZ.tolist()])
    top = curve.argmax()
    cutoff = level_at_criterion(MODULATIONS_HZ[top:], curve[top] - curve[top:], 3)
    return Measurement(
        title="Modulation gain",
        method=f"For a fully modulated 8 kHz tone at the best level for 100 Hz, {level} dB SPL.",
        x_label="Modulation frequency (Hz)",
        x=MODULATIONS_HZ,
        y_label="Gain (dB)",
        model={"high": curve},
        findings={
            "gain": Finding(
                "Largest gain (dB)", float(curve[top]), "-2 to 4, cat (Joris and Yin 1992)"
            ),
            "cutoff": Finding("Frequency at 3 dB less (Hz)", cutoff, "600 to 1000, unconfirmed"),
        },
        log_x=True,
    )


def alternating_over_direct(receptor: Curve) -> float:
    shift = receptor.mean(dtype=float) - RESTING_VOLTS
    return float(np.ptp(receptor) / shift) if shift > 0 and np.ptp(receptor) else np.nan


def _burst_rates(
    parameters: Parameters | None, levels: np.ndarray, until_rise: float = np.inf
) -> dict[Fibre, Curve]:
    """Stops at the first level at which the high fibre's rate has risen by `until_rise`."""
    means: list[dict[Fibre, float]] = []
    for level in levels.tolist():
        rates = rates_by_fibre(tone_burst(parameters, TONE_HZ, level, BURST_S), parameters, TONE_HZ)
        means.append({fibre: each.mean(dtype=float) for fibre, each in rates.items()})
        if means[-1]["high"] - means[0]["high"] > until_rise:
            break
    return {fibre: np.array([each[fibre] for each in means]) for fibre in means[0]}
