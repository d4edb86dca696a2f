"""The protocols by which Osses Vecchi et al. (2022) compare auditory models, by figure number.

Figures 6 and 9 are `sharpness_by_level` and `fibre_adaptation`.
"""

from dataclasses import replace

import numpy as np

from cochlea import stimuli
from cochlea.measure.evoked import PEAK_OVER_EQUIVALENT_DB, hear_in_brainstem, midbrain_peaks
from cochlea.measure.fibres import ADAPTED_S, TONE_HZ, TONE_S, alternating_over_direct
from cochlea.measure.firing import RAMP_S, in_bins, rates_by_fibre, tone_burst
from cochlea.measure.measurement import Curve, Measurement
from cochlea.measure.probing import (
    FREQUENCY_LABEL,
    LEVEL_LABEL,
    RATE_LABEL,
    TIME_LABEL,
    best_section,
    decibels,
    record,
    steady_response,
)
from cochlea.model.parameters import Parameters, require_human
from cochlea.model.places import gains, impulse_response
from cochlea.model.receptor import RESTING_VOLTS
from cochlea.sound import Sound

PROTOCOLS = "each protocol of Osses Vecchi et al."
LEVELS_DB = np.arange(0, 101, 10)
GROWTH_HZ = (500, 4000)
RECEPTOR_HZ = np.geomspace(150, 4000, 12).round(-1)
RECEPTOR_DB, RECEPTOR_S, STEADY_S = 80, 0.08, (0.05, 0.07)
BIN_S = 0.0005
COMPLEX_HZ, COMPLEX_RADIANS = (414.2, 660.1, 1000), (0.7145, 4.2320, 2.2943)
COMPLEX_PLACES_HZ, COMPLEX_S = np.array([415, 489, 574, 662, 769, 881, 1007]), (0.21, 0.2525)
CLICKS, CLICK_HZ, CLICK_DB, WAVES_S = 10, 10, 70, 0.012


def osses_3(parameters: Parameters | None = None) -> Measurement:
    ear = replace(require_human(parameters, PROTOCOLS), mode="passive")
    hertz = np.geomspace(50, 16_000, 61).round()
    # The resonators are in series, so their voltages add up to that across the whole cochlea.
    across = impulse_response(ear, "basilar").sum(axis=1)
    gain = decibels(gains(across, hertz, ear.model_rate))
    return Measurement(
        title="Osses 3: middle ear",
        method="From the ear canal to the voltage across the whole of a passive cochlea.",
        x_label=FREQUENCY_LABEL,
        x=hertz,
        y_label="Gain re its largest (dB)",
        model={"model": gain - gain.max()},
        log_x=True,
    )


def osses_4(parameters: Parameters | None = None) -> Measurement:
    return _growth(parameters, "Osses 4: growth at the tone's place", (0,))


def osses_5(parameters: Parameters | None = None) -> Measurement:
    return _growth(parameters, "Osses 5: growth one ERB away", (-1, 1))


def _growth(parameters: Parameters | None, title: str, shifts: tuple[int, ...]) -> Measurement:
    ear, curves = require_human(parameters, PROTOCOLS), {}
    for hertz in GROWTH_HZ:
        places = [hertz + shift * 24.7 * (4.37 * hertz / 1000 + 1) for shift in shifts]
        sections = [best_section(place, ear) for place in places]
        drives = [
            steady_response(ear, [(hertz, level)], "drive", sections, 0.05, 0.04).std(axis=0)
            for level in LEVELS_DB.tolist()
        ]
        for place, curve in zip(places, decibels(drives).T, strict=True):
            curves[f"{hertz} Hz at CF {place:.0f} Hz"] = curve
    return Measurement(
        title=title,
        method="For tones of 100 ms.",
        x_label=LEVEL_LABEL,
        x=LEVELS_DB,
        y_label="Drive (dB re 1 V RMS)",
        model=curves,
    )


def osses_7(parameters: Parameters | None = None) -> Measurement:
    ear = require_human(parameters, PROTOCOLS)
    curves = {f"{f:g} Hz": 1000 * (_receptor(ear, f) - RESTING_VOLTS) for f in RECEPTOR_HZ[2::3]}
    return Measurement(
        title="Osses 7: receptor potential",
        method="For four of twelve tones of 80 ms and 80 dB SPL, each at its own place.",
        x_label=TIME_LABEL,
        x=1000 * np.arange(len(next(iter(curves.values())))) / ear.model_rate,
        y_label="Potential above rest (mV)",
        model=curves,
    )


def osses_8(parameters: Parameters | None = None) -> Measurement:
    ear = require_human(parameters, PROTOCOLS)
    steady = slice(*(round(seconds * ear.model_rate) for seconds in STEADY_S))
    ratios = [alternating_over_direct(_receptor(ear, hertz)[steady]) for hertz in RECEPTOR_HZ]
    return Measurement(
        title="Osses 8: AC over DC",
        method="Of the receptor potential, for twelve tones of 80 ms and 80 dB SPL.",
        x_label=FREQUENCY_LABEL,
        x=RECEPTOR_HZ,
        y_label="AC over DC (V/V)",
        model={"model": np.array(ratios)},
        log_x=True,
        log_y=True,
    )


def _receptor(ear: Parameters, hertz: float) -> Curve:
    tone = stimuli.tone(hertz, level=RECEPTOR_DB, duration=RECEPTOR_S, rate=ear.model_rate)
    tone = tone.then(stimuli.silence(0.02, rate=ear.model_rate))
    return record(ear, tone, "receptor", best_section(hertz, ear))[:, 0]


def osses_10(parameters: Parameters | None = None) -> Measurement:
    adapted = slice(*(round(seconds / BIN_S) for seconds in ADAPTED_S))
    curves = {name: x[:, adapted].mean(axis=1) for name, x in _histograms(parameters).items()}
    return _rate_level("Osses 10: steady rates", "The mean from 240 to 290 ms", curves)


def osses_11(parameters: Parameters | None = None) -> Measurement:
    curves = {name: x.max(axis=1) for name, x in _histograms(parameters).items()}
    return _rate_level("Osses 11: onset rates", "The fullest bin of 0.5 ms", curves)


def _histograms(parameters: Parameters | None) -> dict[str, Curve]:
    """Each fibre's rates, shaped (levels, bins)."""
    ear = require_human(parameters, PROTOCOLS)
    tones = (tone_burst(ear, TONE_HZ, level, TONE_S) for level in LEVELS_DB.tolist())
    runs = [_binned(tone, ear) for tone in tones]
    return {fibre: np.array([run[fibre] for run in runs]) for fibre in runs[0]}


def _binned(sound: Sound, ear: Parameters) -> dict[str, Curve]:
    rates = rates_by_fibre(sound, ear, TONE_HZ)
    return {fibre: in_bins(each, BIN_S, ear.model_rate)[1] for fibre, each in rates.items()}


def _rate_level(title: str, method: str, curves: dict[str, Curve]) -> Measurement:
    return Measurement(
        title=title,
        method=f"{method}, for 300 ms of 4 kHz, without refractoriness.",
        x_label=LEVEL_LABEL,
        x=LEVELS_DB,
        y_label=RATE_LABEL,
        model=curves,
    )


def osses_12(parameters: Parameters | None = None) -> Measurement:
    ear, shown = (
        require_human(parameters, PROTOCOLS),
        slice(round(0.25 / BIN_S), round(0.29 / BIN_S)),
    )
    sound = stimuli.am_tone(
        TONE_HZ, modulation=100, level=60, duration=TONE_S, ramp=RAMP_S, rate=ear.model_rate
    )
    return Measurement(
        title="Osses 12: a modulated tone",
        method="For 4 kHz at 60 dB SPL, fully modulated at 100 Hz, in bins of 0.5 ms.",
        x_label=TIME_LABEL,
        x=1000 * BIN_S * np.arange(shown.start, shown.stop),
        y_label=RATE_LABEL,
        model={fibre: rates[shown] for fibre, rates in _binned(sound, ear).items()},
    )


def osses_13(parameters: Parameters | None = None) -> Measurement:
    ear = require_human(parameters, PROTOCOLS)
    times = np.arange(round(TONE_S * ear.model_rate)) / ear.model_rate
    ramps = np.sin(np.pi / 2 * (np.minimum(times, TONE_S - times) / 0.01).clip(0, 1)) ** 2
    waves = np.cos(2 * np.pi * np.outer(times, COMPLEX_HZ) + COMPLEX_RADIANS)
    sound, depths = Sound(ramps * waves.sum(axis=1), ear.model_rate).at_level(50), []
    for hertz in COMPLEX_PLACES_HZ.tolist():
        stem = hear_in_brainstem(sound, ear, best_section(hertz, ear))
        rates = stem.nerve[(stem.times >= COMPLEX_S[0]) & (stem.times < COMPLEX_S[1]), 0]
        cycles = np.flatnonzero(np.diff((rates > rates.mean()).astype(int)) > 0)
        depths.append(np.maximum.reduceat(rates, cycles)[:-1].std() if len(cycles) > 2 else 0)
    return Measurement(
        title="Osses 13: fluctuation across places",
        method="Of the nerve's peak in each cycle, for 414, 660 and 1000 Hz at 50 dB SPL together.",
        x_label="Characteristic frequency (Hz)",
        x=COMPLEX_PLACES_HZ,
        y_label="Standard deviation (spikes/s)",
        model={"model": np.array(depths)},
    )


def osses_14(parameters: Parameters | None = None) -> Measurement:
    ear, hertz = require_human(parameters, PROTOCOLS), np.arange(10, 131, 5)
    peaks = {f"{level} dB SPL": midbrain_peaks(ear, hertz, level) for level in (30, 70)}
    return Measurement(
        title="Osses 14: midbrain",
        method="The colliculus's peak rate for a fully modulated 1 kHz tone, over its largest.",
        x_label="Modulation frequency (Hz)",
        x=hertz,
        y_label="Response (0 to 1)",
        model={name: each / (each.max() or 1) for name, each in peaks.items()},
    )


def osses_15(parameters: Parameters | None = None) -> Measurement:
    ear = require_human(parameters, PROTOCOLS)
    level = CLICK_DB + PEAK_OVER_EQUIVALENT_DB
    click = stimuli.click(level=level, duration=1 / CLICK_HZ, rate=ear.model_rate).pascals
    train = Sound(np.outer((-1) ** np.arange(CLICKS), click).ravel(), ear.model_rate)
    stem = hear_in_brainstem(train, ear)
    shown = np.searchsorted(stem.times, WAVES_S)
    waves = {"wave I": stem.wave_1, "wave III": stem.wave_3, "wave V": stem.wave_5}
    return Measurement(
        title="Osses 15: clicks in the brainstem",
        method="The mean of the last two of ten alternating clicks, 70 dB peak-equivalent SPL.",
        x_label=TIME_LABEL,
        x=1000 * stem.times[:shown],
        y_label="Potential (µV)",
        model={n: 1e6 * x.reshape(CLICKS, -1)[-2:, :shown].mean(axis=0) for n, x in waves.items()},
    )
