"""How far the listener, the waves and loudness are from people. An error of 1 is a tolerance."""

from functools import cache
from itertools import product
from unittest.mock import patch

import numpy as np

from benchmarks.fitting.ear_errors import UNKNOWN, row_errors, steepen
from benchmarks.fitting.least_squares import Errors
from cochlea import Brainstem, Parameters, Response, Sound, audibility, brainstem, simulate, stimuli
from cochlea.measure import evoked, listening, published
from cochlea.measure.trials import masking_trial, noise_band, threshold_of
from cochlea.model.brain import Brain
from cochlea.model.loudness import Values, depolarisation, specific_loudness
from cochlea.model.response import RATE_OUTPUTS
from cochlea.model.thresholds import HEARING_THRESHOLD

LISTENER_ROWS = (
    *("Masking", "Integration", "Gap", "Noise modulation", "Forward masking in listeners"),
    *("Notched noise", "Overshoot"),
)
WAVE_ROWS = ("ABR latency", "Click growth", "Burst latency", "Click rate")
FITTING_SEEDS = range(20, 28)  # other noises than those on which the rows are judged
FRESH_SALIENCE = 0.7  # of one sample of a noise beside another: safely below the threshold
# A tone's threshold over the density of a noise that starts and ends with it, by Hz and seconds.
# They are the critical ratios of Hawkins and Stevens (1950), plus 3 dB for each halving of 0.2 s.
GATED_DB = {(1000, 0.1): 21.5, (1000, 0.3): 18.5, (4000, 0.1): 26, (4000, 0.3): 23}
INTERVALS_MS = 2.1, 4.0  # from wave I to waves III and V, in adults at any level
WAVE_1_GROWTH = 0.35  # its height at 40 dB nHL over that at 80
# The sones of 1 kHz by its dB SPL (ISO 532-2), and of pink noise (ISO 532-1).
TONE_SONES = {
    10: 0.026,
    20: 0.14,
    30: 0.43,
    **{db: 2 ** (db / 10 - 4) for db in range(40, 101, 10)},
}
PINK_SONES = {40: 2.55, 60: 12.3, 80: 43.9}


def quiet_db(hertz: float, seconds: float) -> float:
    return threshold_of([listening.quiet_trial(hertz, seconds, 0.01)], Parameters.human())


def quiet_errors(_: Brain) -> Errors:
    return {f"{f} Hz": (quiet_db(f, 0.3) - db) / 3 for f, db in HEARING_THRESHOLD.items()}


def listener_errors(_: Brain) -> Errors:
    ear = Parameters.human()
    with patch.object(listening, "SEEDS", FITTING_SEEDS):
        errors = row_errors(ear, LISTENER_ROWS)

    masker_db, probe_db = quiet_db(1000, listening.MASKER_S), quiet_db(1000, listening.PROBE_S)
    for level, gap_ms in ((30, 5), (30, 40), (80, 5), (80, 10), (80, 40)):
        masked = threshold_of([listening.forward_trial(masker_db + level, gap_ms)], ear) - probe_db
        wanted = published.forward_masking_db(level, gap_ms)
        errors[f"forward {level} {gap_ms}"] = (masked - wanted) / (10 + wanted / 2)
    for level in (20, 80):  # Jesteadt, Wier and Green 1977
        pedestal = stimuli.tone(level=masker_db + level, duration=0.4)
        added = threshold_of([masking_trial(stimuli.tone(level=0, duration=0.3), pedestal)], ear)
        share = (1 + 10 ** ((added - masker_db - level) / 20)) ** 2 - 1
        errors[f"increment {level}"] = np.log(share / (0.463 * 10 ** (-0.0072 * level)))
    for (hertz, seconds), wanted in GATED_DB.items():
        signal = stimuli.tone(hertz, level=0, duration=seconds)
        noises = (noise_band(50, 6000, 20, seconds, seed) for seed in FITTING_SEEDS[:3])
        heard = threshold_of((masking_trial(signal, noise) for noise in noises), ear)
        errors[f"gated {hertz} {seconds}"] = (heard - 20 - wanted) / 4
    return {name: each if np.isfinite(each) else UNKNOWN for name, each in errors.items()}


def fresh_errors(_: Brain) -> Errors:
    peaks = []
    for level, seconds in product(range(36, 80, 4), (0.3, 0.5)):
        seeds = (round(1000 * seconds) + 2 * level + n for n in range(2))
        pair = (stimuli.white_noise(level=level, duration=seconds, seed=seed) for seed in seeds)
        peaks.append(audibility(*pair, Parameters.human()).peak)
    # Caution against the rarest chance would raise every threshold in running noise by some 6 dB.
    return {"fresh noise": 10 * np.log(np.quantile(peaks, 0.9) / FRESH_SALIENCE)}


@cache
def _nerve(pascals: bytes) -> Response:
    ear, rates = Parameters.human(), RATE_OUTPUTS.values()
    sound = Sound(np.frombuffer(pascals), ear.model_rate)
    return simulate(
        sound, ear, outputs=rates, output_rate=evoked.RATE_HZ, sections=range(2, 252, 4)
    )


def _remembered(sound: Sound, _: Parameters) -> Brainstem:
    return brainstem(_nerve(sound.pascals.tobytes()))


def wave_errors(_: Brain) -> Errors:
    ear = Parameters.human()
    with patch.object(evoked, "hear_in_brainstem", _remembered):
        errors = row_errors(ear, WAVE_ROWS)
        waves = {db: evoked.evoke(evoked.click_at(db, ear), ear) for db in (40, 60, 80)}
    for level, each in waves.items():
        first, *later = map(evoked.latency_ms, each)
        for number, (latency, wanted) in enumerate(zip(later, INTERVALS_MS, strict=True)):
            errors[f"interval {number} at {level}"] = steepen((latency - first - wanted) / 0.3)
    growth = np.ptp(waves[40], axis=1) / np.ptp(waves[80], axis=1)
    errors["growth of I"] = (growth[0] - WAVE_1_GROWTH) / 0.15
    errors["growth of III"] = (growth[1] - growth[[0, 2]].mean()) / 0.15
    errors["growth of V"] = (growth[2] - 0.8) / 0.15
    return errors


@cache
def _steady_volts(hertz: int | None, level: float) -> Values:
    options = {"level": level, "duration": 0.4}
    sound = stimuli.tone(hertz, **options) if hertz else stimuli.pink_noise(**options)
    return depolarisation(sound, Parameters.human())[0][30:-5]


def loudness_errors(brain: Brain) -> Errors:
    def doublings(hertz: int | None, level: float, sones: float) -> float:
        specific = specific_loudness(_steady_volts(hertz, level), brain.loudening)
        return float(np.log2(specific.sum(axis=1).mean() / sones))

    errors = {
        f"1 kHz at {db}": doublings(1000, db, sones)
        * (30 if db == 40 else 7 if 40 < db < 100 else 1)
        for db, sones in TONE_SONES.items()
    }
    errors |= {f"pink at {db}": 2 * doublings(None, db, sones) for db, sones in PINK_SONES.items()}
    for phons, contour in published.EQUAL_LOUDNESS.items():
        for hertz, level in contour.items():
            errors[f"{hertz} Hz at {phons}"] = steepen(
                doublings(hertz, level, TONE_SONES[phons]) / 0.5
            )
    return errors
