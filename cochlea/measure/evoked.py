"""Experiments on the brainstem and its potentials."""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import FREQUENCY_LABEL, best_section, place_of_peak
from cochlea.model.brainstem import Brainstem, brainstem
from cochlea.model.ear import simulate
from cochlea.model.parameters import Parameters, require_human
from cochlea.model.response import RATE_OUTPUTS
from cochlea.sound import Sound

RATE_HZ = 20_000
NORMAL_HEARING_DB = 35.2  # peak-equivalent dB SPL of a click at 0 dB nHL, for Elberling's earphone
PEAK_OVER_EQUIVALENT_DB = 20 * np.log10(np.sqrt(2))  # a tone's peak, over its RMS
CLICK_LEVELS_DB = np.array([20, 40, 60, 80])  # nHL
BURST_RAMPS_S = {1000: 0.002, 2000: 0.002, 4000: 0.001, 8000: 0.0005}  # by Hz
CLICKS, CLICKS_PER_S = 10, (10, 100)
CARRIER_HZ, MODULATED_S, RAMP_S, READ_S = 1000, 0.3, 0.005, (0.19, 0.29)
MODULATIONS_HZ = np.arange(10, 201, 10)


def hear_in_brainstem(sound: Sound, ear: Parameters, section: int | None = None) -> Brainstem:
    rates = RATE_OUTPUTS.values()
    return brainstem(simulate(sound, ear, outputs=rates, output_rate=RATE_HZ, sections=section))


def evoke(sound: Sound, ear: Parameters) -> Curve:
    """Waves I, III and V in volts at RATE_HZ, averaged over both polarities: (3, frames)."""
    stems = (hear_in_brainstem(Sound(sign * sound.pascals, sound.rate), ear) for sign in (1, -1))
    return np.mean([[each.wave_1, each.wave_3, each.wave_5] for each in stems], axis=0)


def latency_ms(wave: Curve) -> float:
    return 1000 * place_of_peak(np.arange(len(wave)) / RATE_HZ, wave)


def click_at(hearing_level: float, ear: Parameters, duration: float = 0.02) -> Sound:
    level = hearing_level + NORMAL_HEARING_DB + PEAK_OVER_EQUIVALENT_DB
    return stimuli.click(level=level, duration=duration, rate=ear.model_rate)


def brainstem_latency(parameters: Parameters | None = None) -> Measurement:
    """When waves I, III and V of the auditory brainstem response peak, against a click's level.

    `parameters` is the ear, by default the human one.
    """
    ear = require_human(parameters, "the brainstem")
    waves = (evoke(click_at(level, ear), ear) for level in CLICK_LEVELS_DB.tolist())
    latencies = [[latency_ms(wave) for wave in each] for each in waves]
    curves = dict(zip(("wave I", "wave III", "wave V"), np.array(latencies).T, strict=True))
    human = np.array([published.WAVE_5_MS.get(level, np.nan) for level in CLICK_LEVELS_DB])
    return Measurement(
        title="Brainstem latencies",
        method="For clicks of 100 µs and both polarities; 0 dB nHL is 35.2 dB peak-equivalent SPL.",
        x_label="Level (dB nHL)",
        x=CLICK_LEVELS_DB,
        y_label="Latency (ms)",
        model=curves,
        published={"human wave V (Elberling et al. 2010)": human},
        findings={
            "shift": Finding(
                "Advance of wave V from 20 to 60 dB nHL (ms)",
                curves["wave V"][0] - curves["wave V"][2],
                f"{human[0] - human[2]:.2f}, human (Elberling et al. 2010)",
            ),
            "first": Finding("Wave I at 80 dB nHL (ms)", curves["wave I"][3], "1.6, unconfirmed"),
        },
    )


def click_growth(parameters: Parameters | None = None) -> Measurement:
    """The height of wave V against a click's level.

    `parameters` is the ear, by default the human one.
    """
    ear, levels = require_human(parameters, "the brainstem"), list(published.WAVE_5_NV)
    return Measurement(
        title="Growth of wave V",
        method="From peak to trough, for clicks of both polarities.",
        x_label="Level (dB nHL)",
        x=np.array(levels),
        y_label="Wave V (nV)",
        model={
            "model": np.array([1e9 * np.ptp(evoke(click_at(db, ear), ear)[2]) for db in levels])
        },
        published={
            "human (Elberling et al. 2010)": np.array(list(published.WAVE_5_NV.values()), float)
        },
    )


def burst_latency(parameters: Parameters | None = None) -> Measurement:
    """When wave V peaks after the start of a tone burst.

    `parameters` is the ear, by default the human one.
    """
    ear, curves, people = require_human(parameters, "the brainstem"), {}, {}
    for level, latencies in published.BURST_WAVE_5_MS.items():
        bursts = (
            stimuli.tone(hertz, level=level, duration=2 * ramp, ramp=ramp, rate=ear.model_rate)
            + stimuli.silence(0.025, rate=ear.model_rate)
            for hertz, ramp in BURST_RAMPS_S.items()
        )
        curves[f"{level} dB SPL"] = np.array([latency_ms(evoke(each, ear)[2]) for each in bursts])
        people[f"human, {level} dB SPL (Neely et al. 1988)"] = np.array(latencies)
    return Measurement(
        title="Latency for tone bursts",
        method="Wave V for bursts of both polarities that rise and fall in 2, 2, 1 and 0.5 ms.",
        x_label=FREQUENCY_LABEL,
        x=np.array(list(BURST_RAMPS_S)),
        y_label="Latency (ms)",
        model=curves,
        published=people,
        log_x=True,
    )


def click_rate(parameters: Parameters | None = None) -> Measurement:
    """How much later wave V comes if the clicks follow each other faster.

    `parameters` is the ear, by default the human one.
    """
    ear, latencies = require_human(parameters, "the brainstem"), []
    for per_second in CLICKS_PER_S:
        click = click_at(50, ear, 1 / per_second)
        train = click.then(*[click] * (CLICKS - 1), stimuli.silence(0.01, rate=click.rate))
        last = evoke(train, ear)[2, (CLICKS - 1) * RATE_HZ // per_second :]
        latencies.append(latency_ms(last[: RATE_HZ // max(CLICKS_PER_S)]))
    return Measurement(
        title="Click rate",
        method="Wave V for the tenth click of 50 dB nHL.",
        x_label="Clicks (1/s)",
        x=np.array(CLICKS_PER_S),
        y_label="Latency (ms)",
        model={"model": np.array(latencies)},
        findings={
            "shift": Finding(
                "Delay at the faster rate (ms)",
                latencies[1] - latencies[0],
                "0.5, human (Don, Allen and Starr 1977)",
            )
        },
    )


def midbrain_tuning(parameters: Parameters | None = None) -> Measurement:
    """The modulation frequency that the colliculus prefers.

    `parameters` is the ear, by default the human one.
    """
    ear = require_human(parameters, "the midbrain")
    curves = {f"{db} dB SPL": midbrain_peaks(ear, MODULATIONS_HZ, db) for db in (30, 70)}
    return Measurement(
        title="Midbrain modulation tuning",
        method="The highest rate from 190 to 290 ms, for a fully modulated 1 kHz tone.",
        x_label="Modulation frequency (Hz)",
        x=MODULATIONS_HZ,
        y_label="Peak rate (spikes/s)",
        model=curves,
        findings={
            "best": Finding(
                "Best modulation at 30 dB SPL (Hz)",
                place_of_peak(MODULATIONS_HZ, curves["30 dB SPL"]),
                "100, a model (Verhulst et al. 2018)",
            )
        },
    )


def midbrain_peaks(ear: Parameters, modulations: np.ndarray, level: float) -> np.ndarray:
    read, peaks = slice(*(round(seconds * RATE_HZ) for seconds in READ_S)), []
    for modulation in modulations.tolist():
        sound = stimuli.am_tone(
            CARRIER_HZ,
            modulation=modulation,
            level=level,
            duration=MODULATED_S,
            ramp=RAMP_S,
            rate=ear.model_rate,
        )
        stem = hear_in_brainstem(sound, ear, best_section(CARRIER_HZ, ear))
        peaks.append(stem.colliculus[read].max())
    return np.array(peaks, float)
