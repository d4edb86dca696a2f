"""Experiments on the firing rate, which is proportional to the transmitter."""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.firing import psth
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import (
    FREQUENCY_LABEL,
    LEVEL_LABEL,
    RATE_LABEL,
    TIME_LABEL,
    amplitude_at,
    best_section,
    decibels,
    level_at_criterion,
    model_rate_of,
    steady_response,
)
from cochlea.model.parameters import Parameters
from cochlea.model.sections import ALL_SECTIONS
from cochlea.model.thresholds import HEARING_THRESHOLD
from cochlea.sound import Sound

TONE_HZ = 1000  # one cycle per bin, so phase locking does not ripple the histograms
BIN_S = 0.001
THRESHOLD_RISE = 1.05  # the firing rate at threshold, over the spontaneous rate
THRESHOLD_RANGE_DB, THRESHOLD_STEP_DB = (-30.0, 130.0), 0.5
SATURATED_SHARE = 0.95  # a fibre is saturated at this share of its rate at the highest level
ADAPTING_S = 0.3
MASKER_S, PROBE_S = 0.1, 0.015
RAMP_S = 0.002  # short, to show the onset
MASKING_LEVEL_DB = 60
GAPS_S = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4])
LOCKING_HZ = np.array([260, 500, 1000, 2000, 3000, 4000, 5000, 8000])
LOCKING_LEVEL_DB = 60
TIME_CONSTANTS_S = np.geomspace(0.0005, 1, 160)  # candidates, 5 % apart
LEAST_CHANGE = 0.01  # a curve that varies by less than this share has no time constant


def threshold(parameters: Parameters | None = None) -> Measurement:
    """The level at which some section fires 5 % above its spontaneous rate.

    `parameters` is the ear, by default Baumgarte's.
    """
    thresholds = [_threshold(parameters, frequency) for frequency in HEARING_THRESHOLD]
    return Measurement(
        title="Threshold",
        method="The level at which the most active section fires 5 % above its spontaneous rate.",
        x_label=FREQUENCY_LABEL,
        x=np.array(list(HEARING_THRESHOLD)),
        y_label=LEVEL_LABEL,
        model={"model": np.array(thresholds)},
        published={"human (ISO 226:2003)": np.array(list(HEARING_THRESHOLD.values()))},
        log_x=True,
    )


def rate_level(parameters: Parameters | None = None) -> Measurement:
    """The firing rate at the 1 kHz place, at a tone's onset and once adapted.

    `parameters` is the ear, by default Baumgarte's.
    """
    levels = np.arange(-10, 121, 5)
    rates = np.array(
        [
            _binned_firing_rate(parameters, _tone(parameters, level, ADAPTING_S))
            for level in levels.tolist()
        ]
    )
    adapted = rates[:, -60:-10].mean(axis=1)
    spontaneous = (parameters or Parameters()).hair_cell.spontaneous_rate
    first = level_at_criterion(levels, adapted, THRESHOLD_RISE * spontaneous)
    last = level_at_criterion(levels, adapted, SATURATED_SHARE * adapted[-1])
    return Measurement(
        title="Rate-level curves",
        method="At 1 kHz: the mean over the first 50 ms, and from 240 to 290 ms.",
        x_label=LEVEL_LABEL,
        x=levels,
        y_label=RATE_LABEL,
        model={"first 50 ms": rates[:, :50].mean(axis=1), "adapted": adapted},
        findings={
            "spontaneous": Finding("Spontaneous rate (spikes/s)", spontaneous, "-"),
            "threshold": Finding(
                "Threshold (dB SPL)",
                first,
                f"{HEARING_THRESHOLD[TONE_HZ]}, human (ISO 226:2003)",
            ),
            "saturation": Finding("Level for 95 % of the rate at 120 dB (dB SPL)", last, "-"),
        },
    )


def adaptation(parameters: Parameters | None = None) -> Measurement:
    """The fall of the firing rate during a tone.

    `parameters` is the ear, by default Baumgarte's.
    """
    kept = round(ADAPTING_S / BIN_S)
    curves = {
        f"{level} dB SPL": _binned_firing_rate(
            parameters, _tone(parameters, level, 2 * ADAPTING_S)
        )[:kept]
        for level in (30, 60, 90)
    }
    findings = {}
    for level in (30, 90):
        rates = curves[f"{level} dB SPL"]
        decay = rates[rates.argmax() + 1 :]
        rapid, short = time_constants(np.arange(len(decay)) * BIN_S, decay)
        findings[f"rapid {level}"] = Finding(
            f"Rapid time constant at {level} dB SPL (ms)",
            1000 * rapid,
            f"4.8 ± 2.1, {published.NEUROPHONIC}",
        )
        findings[f"short {level}"] = Finding(
            f"Short-term time constant at {level} dB SPL (ms)",
            1000 * short,
            f"74 to 116, {published.NEUROPHONIC}",
        )
    return Measurement(
        title="Adaptation",
        method="During a 1 kHz tone, in 1 ms bins; two exponentials are fitted after the peak.",
        x_label=TIME_LABEL,
        x=1000 * BIN_S * np.arange(kept),
        y_label=RATE_LABEL,
        model=curves,
        findings=findings,
    )


def forward_masking(parameters: Parameters | None = None) -> Measurement:
    """How the response to a probe recovers after a masker.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate = model_rate_of(parameters)
    probe = _tone(parameters, MASKING_LEVEL_DB, PROBE_S).then(stimuli.silence(PROBE_S, rate=rate))
    alone = _binned_firing_rate(parameters, probe)
    masker = _tone(parameters, MASKING_LEVEL_DB, MASKER_S)
    shares = np.array(
        [
            _binned_firing_rate(parameters, masker.then(stimuli.silence(gap, rate=rate), probe))[
                -len(alone) :
            ].sum()
            / alone.sum()
            for gap in GAPS_S
        ]
    )
    _, slow = time_constants(GAPS_S, shares)
    return Measurement(
        title="Forward masking",
        method="The spikes for a 15 ms probe after a 100 ms masker, both 1 kHz at 60 dB SPL.",
        x_label="Gap (ms)",
        x=1000 * GAPS_S,
        y_label="Response (% of unmasked)",
        model={"model": 100 * shares},
        published={
            "cat's slow recovery, from the same start": 100
            * (1 - (1 - shares[0]) * np.exp((GAPS_S[0] - GAPS_S) / published.RECOVERY_S))
        },
        findings={
            "recovery": Finding(
                "Slow time constant of recovery (ms)",
                1000 * slow,
                f"125 ± 50, {published.NEUROPHONIC}",
            )
        },
        log_x=True,
    )


def vector_strength(parameters: Parameters | None = None) -> Measurement:
    """How tightly the firing locks to a tone's phase, from 0 to 1.

    `parameters` is the ear, by default Baumgarte's.
    """
    strengths = []
    for frequency in LOCKING_HZ:
        transmitter = steady_response(
            parameters,
            [(frequency, LOCKING_LEVEL_DB)],
            "transmitter",
            best_section(frequency, parameters),
        )
        strengths.append(
            amplitude_at(transmitter, frequency, model_rate_of(parameters))[0]
            / (2 * transmitter.mean())
        )
    above = LOCKING_HZ / LOCKING_HZ[-3]
    decline = decibels(strengths[-3] / strengths[-1]) / np.log10(above[-1])
    return Measurement(
        title="Phase locking",
        method="Of the adapted firing at a tone's own place, at 60 dB SPL.",
        x_label=FREQUENCY_LABEL,
        x=LOCKING_HZ,
        y_label="Vector strength (0 to 1)",
        model={"model": np.array(strengths)},
        published={
            "animals' decline, through 4 kHz": np.where(
                above >= 1, strengths[-3] * above ** (-published.LOCKING_DECLINE_DB / 20), np.nan
            )
        },
        findings={
            "decline": Finding(
                "Decline from 4 to 8 kHz (dB/decade)",
                float(decline),
                "40, animals' nerve fibres (JASA Express Lett. 3, 074403)",
            )
        },
        log_x=True,
    )


def _threshold(parameters: Parameters | None, frequency: float) -> float:
    criterion = THRESHOLD_RISE * (parameters or Parameters()).hair_cell.resting_transmitter
    low, high = THRESHOLD_RANGE_DB
    while high - low > THRESHOLD_STEP_DB:
        level = (low + high) / 2
        transmitter = steady_response(
            parameters, [(frequency, level)], "transmitter", ALL_SECTIONS[::2]
        )
        is_audible = transmitter.mean(axis=0, dtype=float).max() >= criterion
        low, high = (low, level) if is_audible else (level, high)
    return np.nan if {low, high} & set(THRESHOLD_RANGE_DB) else (low + high) / 2


def _tone(parameters: Parameters | None, level: float, duration: float) -> Sound:
    return stimuli.tone(
        TONE_HZ, level=level, duration=duration, ramp=RAMP_S, rate=model_rate_of(parameters)
    )


def _binned_firing_rate(parameters: Parameters | None, sound: Sound) -> Curve:
    """The firing rate (spikes/s) at the tone's place, in bins of BIN_S."""
    return psth(sound, parameters, frequency=TONE_HZ, bin_width=BIN_S)[1]


def time_constants(times: Curve, values: Curve, refine: bool = False) -> tuple[float, float]:
    """The time constants of the two exponentials that, with an offset, fit the curve best.

    They are among TIME_CONSTANTS_S, unless `refine` is set.
    """
    if len(values) < 5 or np.ptp(values) < LEAST_CHANGE * values.max():
        return np.nan, np.nan
    decays = np.exp(-times / TIME_CONSTANTS_S[:, None])
    decays -= decays.mean(axis=1, keepdims=True)
    decays /= np.linalg.norm(decays, axis=1, keepdims=True)
    fast, slow = np.triu_indices(len(decays), 10)  # closer constants cannot be told apart
    fit, overlap = decays @ values, (decays @ decays.T)[fast, slow]
    explained = fit[fast] ** 2 + (fit[slow] - overlap * fit[fast]) ** 2 / (1 + 1e-12 - overlap**2)
    best = explained.argmax()
    found = TIME_CONSTANTS_S[[fast[best], slow[best]]]
    if refine:
        from scipy.optimize import least_squares

        def errors(constants: Curve) -> Curve:
            basis = np.exp(-times[:, None] / [*constants, np.inf])
            return basis @ np.linalg.lstsq(basis, values)[0] - values

        found = least_squares(errors, found, bounds=(found / 1.1, found * 1.1)).x
    return found[0], found[1]
