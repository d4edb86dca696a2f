"""Classic experiments on people's hearing of time and frequency.

A threshold in noise is the mean over nine frozen noises.
"""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.measurement import Finding, Measurement
from cochlea.measure.probing import FREQUENCY_LABEL
from cochlea.measure.trials import (
    SEEDS,
    Trial,
    masking_trial,
    modulation_trial,
    noise_band,
    threshold_of,
)
from cochlea.model.parameters import Parameters
from cochlea.sound import Sound

INTEGRATED_HZ, INTEGRATED_S = (1000, 4000), (0.01, 0.1)
GAP_EDGE_S = 0.001
MODULATIONS_HZ = (8, 32)
MASKER_S, MASKER_SL_DB, PROBE_S, PROBE_GAPS_MS = 0.3, 60, 0.02, np.array([5, 20, 40])
NOTCHED = {1000: 40, 8000: 50}  # the noise's dB/Hz by the tone's Hz
NOTCH, BAND = 0.2, 0.4  # as shares of the tone's frequency
OVERSHOOT_DELAYS_MS = (3, 198)


def quiet_trial(hertz: float, seconds: float, ramp: float = 0.002) -> Trial:
    return masking_trial(stimuli.tone(hertz, level=0, duration=seconds, ramp=ramp))


def temporal_integration(parameters: Parameters | None = None) -> Measurement:
    """How much louder a short tone must be than a long one to be heard in quiet.

    `parameters` is the ear, by default Baumgarte's.
    """
    short, long = (
        np.array([threshold_of([quiet_trial(f, seconds)], parameters) for f in INTEGRATED_HZ])
        for seconds in INTEGRATED_S
    )
    return Measurement(
        title="Temporal integration",
        method="The threshold in quiet for 10 ms, less that for 100 ms.",
        x_label=FREQUENCY_LABEL,
        x=np.array(INTEGRATED_HZ),
        y_label="Difference (dB)",
        model={"model": short - long},
        published={"human (Florentine et al. 1988)": np.full(2, 9.0)},
    )


def gap_trial(seed: int) -> Trial:
    """The change is in decibels re 1 ms, which is measured between the middles of the edges."""
    noise = stimuli.white_noise(high=6000, level=75, duration=0.15, seed=seed)
    away_s = np.abs(np.arange(len(noise)) / noise.rate - noise.duration / 2)

    def gapped(db: float) -> Sound:
        rise = ((away_s - 0.0005 * 10 ** (db / 20)) / GAP_EDGE_S + 0.5).clip(0, 1)
        return Sound(noise.pascals * np.sin(np.pi / 2 * rise) ** 2, noise.rate)

    return Trial(noise, gapped, (-20, 38), 8)


def gap_detection(parameters: Parameters | None = None) -> Measurement:
    """The shortest silence that is heard in a noise.

    `parameters` is the ear, by default Baumgarte's.
    """
    gap_ms = 10 ** (threshold_of(map(gap_trial, SEEDS), parameters) / 20)
    return Measurement(
        title="Gap detection",
        method="In the middle of 150 ms of noise below 6 kHz, with edges of 1 ms.",
        x_label="Noise (dB SPL)",
        x=np.array([75]),
        y_label="Gap (ms)",
        model={"model": np.array([gap_ms])},
        published={"human (Snell and Hu 1995)": np.array([2.0])},
    )


def noise_modulation_trial(hertz: float, seed: int) -> Trial:
    noise = stimuli.white_noise(high=10_000, level=70, duration=0.5, seed=seed)
    return modulation_trial(noise, hertz)


def noise_modulation(parameters: Parameters | None = None) -> Measurement:
    """The shallowest modulation that is heard in a noise.

    `parameters` is the ear, by default Baumgarte's.
    """
    depths = [
        threshold_of((noise_modulation_trial(hertz, seed) for seed in SEEDS), parameters)
        for hertz in MODULATIONS_HZ
    ]
    return Measurement(
        title="Modulation of a noise",
        method="For 500 ms of noise below 10 kHz, at 70 dB SPL.",
        x_label="Modulation frequency (Hz)",
        x=np.array(MODULATIONS_HZ),
        y_label="20 log m (dB)",
        model={"model": np.array(depths)},
        published={"human (Viemeister 1979)": np.full(2, -24.5)},
    )


def forward_trial(masker_db: float, gap_ms: float) -> Trial:
    masker = stimuli.tone(1000, level=masker_db, duration=MASKER_S, ramp=0.01)
    probe = stimuli.tone(1000, level=0, duration=PROBE_S, ramp=0.01)
    return masking_trial(probe, masker, MASKER_S + gap_ms / 1000)


def forward_masked_threshold(parameters: Parameters | None = None) -> Measurement:
    """How much a tone raises the threshold of a probe that follows it.

    `parameters` is the ear, by default Baumgarte's.
    """
    masker_db, probe_db = (
        threshold_of([quiet_trial(1000, seconds, 0.01)], parameters)
        for seconds in (MASKER_S, PROBE_S)
    )
    masked = np.full(len(PROBE_GAPS_MS), np.nan)
    if np.isfinite(masker_db):
        trials = (forward_trial(masker_db + MASKER_SL_DB, gap) for gap in PROBE_GAPS_MS.tolist())
        masked[:] = [threshold_of([trial], parameters) for trial in trials]
    people = published.forward_masking_db(MASKER_SL_DB, PROBE_GAPS_MS)
    return Measurement(
        title="Forward masking in listeners",
        method="20 ms of 1 kHz after 300 ms of it, which are 60 dB above their threshold.",
        x_label="Gap (ms)",
        x=PROBE_GAPS_MS,
        y_label="Masking (dB)",
        model={"model": masked - probe_db},
        published={"human (Jesteadt et al. 1982)": people},
    )


def notch_trial(hertz: int, notch: float, seed: int) -> Trial:
    below, above = (
        noise_band(hertz * edge, hertz * (edge + BAND), NOTCHED[hertz], 0.25, 2 * seed + side)
        for side, edge in enumerate((1 - notch - BAND, 1 + notch))
    )
    return masking_trial(stimuli.tone(hertz, level=0, duration=0.2), below + above)


def roex_bandwidth(release_db: float) -> float:
    """The ERB over its centre of the roex(p) filter that the notch relieves by so many decibels."""
    slopes = np.geomspace(1, 300, 400)

    def passed(edge: float) -> np.ndarray:
        inner, outer = ((2 + slopes * g) * np.exp(-slopes * g) for g in (edge, edge + BAND))
        return inner - outer

    return 4 / float(np.interp(release_db, 10 * np.log10(passed(0) / passed(NOTCH)), slopes))


def notched_noise_bandwidth(parameters: Parameters | None = None) -> Measurement:
    """The width of the auditory filter, from how much a notch in the noise unmasks a tone.

    `parameters` is the ear, by default Baumgarte's.
    """
    widths = []
    for hertz in NOTCHED:
        closed, opened = (
            threshold_of((notch_trial(hertz, notch, seed) for seed in SEEDS), parameters)
            for notch in (0, NOTCH)
        )
        widths.append(hertz * roex_bandwidth(closed - opened))
    return Measurement(
        title="Notched noise",
        method="A roex(p) filter, from notches of 0 and 0.2 f each way in 40 and 50 dB/Hz.",
        x_label=FREQUENCY_LABEL,
        x=np.array(list(NOTCHED)),
        y_label="ERB (Hz)",
        model={"model": np.array(widths)},
        published={"human (Glasberg and Moore 1990, Shailer et al. 1990)": np.array([133.0, 1011])},
    )


def overshoot_trial(delay_ms: float, seed: int) -> Trial:
    noise = stimuli.white_noise(high=10_000, level=50, duration=0.3, ramp=0.001, seed=seed)
    pip = stimuli.tone(5000, level=0, duration=0.002, ramp=0.001)
    return masking_trial(pip, noise, delay_ms / 1000)


def overshoot(parameters: Parameters | None = None) -> Measurement:
    """How much harder a pip is to hear at the start of a noise than later in it.

    `parameters` is the ear, by default Baumgarte's.
    """
    early, late = (
        threshold_of((overshoot_trial(delay, seed) for seed in SEEDS), parameters)
        for delay in OVERSHOOT_DELAYS_MS
    )
    people = "up to 15, human (von Klitzing and Kohlrausch 1994)"
    return Measurement(
        title="Overshoot",
        method="2 ms of 5 kHz in 300 ms of noise below 10 kHz, at 50 dB SPL.",
        x_label="Delay (ms)",
        x=np.array(OVERSHOOT_DELAYS_MS),
        y_label="Threshold (dB SPL)",
        model={"model": np.array([early, late])},
        findings={"overshoot": Finding("Early less late (dB)", early - late, people)},
    )
