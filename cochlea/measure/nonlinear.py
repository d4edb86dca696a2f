"""Experiments on the cochlea's mechanics with tones loud enough to saturate the amplifier."""

import numpy as np

from cochlea import stimuli
from cochlea.measure import published
from cochlea.measure.measurement import Curve, Finding, Measurement
from cochlea.measure.probing import (
    FREQUENCIES_HZ,
    FREQUENCY_LABEL,
    LEVEL_LABEL,
    OCTAVES_HZ,
    amplitude_at,
    best_section,
    decibels,
    drive_db,
    level_at_criterion,
    model_rate_of,
    record,
    steady_response,
)
from cochlea.model.parameters import Parameters

TUNING_CRITERION_DB = -20.0  # re 1 V RMS: a healthy ear's drive near 10 dB SPL
TUNING_PLACES_HZ = (500, 1000, 2000, 4000)
TUNING_TONES_HZ = np.round(1000 * 2 ** (np.arange(-18, 19) / 6))
TUNING_LEVELS_DB = np.arange(-5, 101, 15)
TUNING_SETTLING_S = TUNING_READING_S = 0.04  # short, as there are 300 tones
NOISE_HZ, NOISE_S, SEGMENT_S = 10_000, 3.0, 0.1  # a segment resolves the sharpest tuning
PROBE = (4000, 30)  # Hz and dB SPL
SUPPRESSORS_HZ = (1000, 2400, 4800)
DISTORTION_HZ = 2000
LOWER_PRIMARIES_HZ = np.array([2220, 2500, 2860])  # f2/f1 near 1.1, 1.2 and 1.3
NO_DISTORTION_DB = -100  # re the primaries; anything weaker is rounding noise


def tuning_curves(parameters: Parameters | None = None) -> Measurement:
    """Tuning curves: the level that each frequency needs to drive a section by 0.1 V RMS.

    `parameters` is the ear, by default Baumgarte's.
    """
    sections = [best_section(frequency, parameters) for frequency in TUNING_PLACES_HZ]
    thresholds = []
    for frequency in TUNING_TONES_HZ:
        drives = [
            steady_response(
                parameters,
                [(frequency, level)],
                "drive",
                sections,
                TUNING_SETTLING_S,
                TUNING_READING_S,
            ).std(axis=0)
            for level in TUNING_LEVELS_DB.tolist()
        ]
        thresholds.append(
            [
                level_at_criterion(TUNING_LEVELS_DB, growth, TUNING_CRITERION_DB)
                for growth in decibels(drives).T
            ]
        )
    curves = dict(zip((f"{f} Hz" for f in TUNING_PLACES_HZ), np.array(thresholds).T, strict=True))
    return Measurement(
        title="Tuning curves",
        method="The level that gives a drive of 0.1 V RMS at each of four places; "
        "the next table sets their sharpness beside people's.",
        x_label=FREQUENCY_LABEL,
        x=TUNING_TONES_HZ,
        y_label=LEVEL_LABEL,
        model=curves,
        log_x=True,
    )


def level_growth(parameters: Parameters | None = None) -> Measurement:
    """The growth of the drive with a tone's level, at the tone's own place.

    `parameters` is the ear, by default Baumgarte's.
    """
    levels = np.arange(-20, 101, 10)
    curves = {f"{f} Hz": _growth(parameters, f, levels) for f in (1000, 4000)}
    slopes = np.diff(curves["4000 Hz"]) / np.diff(levels)
    return Measurement(
        title="Level growth",
        method="The drive at the tone's frequency and place.",
        x_label=LEVEL_LABEL,
        x=levels,
        y_label="Drive (dB re 1 V RMS)",
        model=curves,
        published={
            "human 4:1, through 60 dB SPL": np.where(
                levels >= 40, curves["1000 Hz"][levels == 60] + (levels - 60) / 4, np.nan
            )
        },
        findings={
            "faint": Finding(
                "Slope at 4 kHz, 0 to 10 dB SPL (dB/dB)",
                slopes[2],
                f"1, {published.CHINCHILLA_BASE}",
            ),
            "loud": Finding(
                "Slope at 4 kHz, 40 to 80 dB SPL (dB/dB)",
                slopes[6:10].mean(),
                published.HUMAN_COMPRESSION,
            ),
        },
    )


def compression(parameters: Parameters | None = None) -> Measurement:
    """The slope of level growth, by frequency and range of levels.

    `parameters` is the ear, by default Baumgarte's.
    """
    levels = np.array([40, 60, 80, 100])
    slopes = np.diff([_growth(parameters, f, levels) for f in FREQUENCIES_HZ]) / np.diff(levels)
    flat = np.ones(len(FREQUENCIES_HZ))
    return Measurement(
        title="Compression",
        method="Of the drive against level; the human range is from masking (JASA 113, 951).",
        x_label=FREQUENCY_LABEL,
        x=FREQUENCIES_HZ,
        y_label="Slope (dB/dB)",
        model={f"{levels[i]} to {levels[i + 1]} dB SPL": y for i, y in enumerate(slopes.T)},
        published={"human, 3:1": flat / 3, "human, 5:1": flat / 5},
        log_x=True,
    )


def off_frequency_growth(parameters: Parameters | None = None) -> Measurement:
    """The slope of level growth for a tone an octave below a section's frequency.

    `parameters` is the ear, by default Baumgarte's.
    """
    rate, slopes = model_rate_of(parameters), []
    for hertz in OCTAVES_HZ.tolist():
        place = best_section(hertz, parameters)
        drives = [steady_response(parameters, [(hertz / 2, db)], "drive", place) for db in (40, 60)]
        faint, loud = (decibels(amplitude_at(each[:, 0], hertz / 2, rate)) for each in drives)
        slopes.append((loud - faint) / 20)
    return Measurement(
        title="Off-frequency growth",
        method="Of the drive from 40 to 60 dB SPL, for a tone an octave below the section.",
        x_label="Characteristic frequency (Hz)",
        x=OCTAVES_HZ,
        y_label="Slope (dB/dB)",
        model={"model": np.array(slopes)},
        published={"linear, as Oxenham and Plack 1997 assume": np.ones(len(OCTAVES_HZ))},
        log_x=True,
    )


def sharpness_by_level(parameters: Parameters | None = None) -> Measurement:
    """Q_ERB in noise, which falls as the noise gets louder.

    `parameters` is the ear, by default Baumgarte's.
    """
    from scipy.signal import csd, welch

    rate, curves = model_rate_of(parameters), {}
    sections = [best_section(frequency, parameters) for frequency in OCTAVES_HZ]
    for level in (40, 70, 100):
        noise = stimuli.white_noise(high=NOISE_HZ, level=level, duration=NOISE_S, rate=rate)
        drive = record(parameters, noise, "drive", sections)
        hertz, heard = csd(noise.pascals, drive.T, rate, nperseg=round(SEGMENT_S * rate))
        sent = welch(noise.pascals, rate, nperseg=round(SEGMENT_S * rate))[1]
        band = (hertz > 0) & (hertz < NOISE_HZ)
        power = np.abs(heard[:, band] / sent[band]) ** 2
        widths = power.sum(axis=1) * hertz[1] / power.max(axis=1)
        curves[f"{level} dB SPL"] = hertz[band][power.argmax(axis=1)] / widths
    return Measurement(
        title="Osses 6: tuning against level",
        method="From the transfer function of the drive, in 3 s of noise up to 10 kHz.",
        x_label="Characteristic frequency (Hz)",
        x=OCTAVES_HZ,
        y_label="Q_ERB (Hz/Hz)",
        model=curves,
        published=published.sharpness(OCTAVES_HZ),
        log_x=True,
    )


def suppression(parameters: Parameters | None = None) -> Measurement:
    """How a second tone lowers the response to a faint 4 kHz probe.

    `parameters` is the ear, by default Baumgarte's.
    """
    levels = np.arange(40, 91, 10)
    alone = drive_db(parameters, [PROBE], PROBE[0])
    curves = {
        f"{f} Hz": np.array(
            [drive_db(parameters, [PROBE, (f, level)], PROBE[0]) for level in levels.tolist()]
        )
        - alone
        for f in SUPPRESSORS_HZ
    }
    below, above = ((y[-3] - y[-1]) / 20 for y in (curves["2400 Hz"], curves["4800 Hz"]))
    return Measurement(
        title="Two-tone suppression",
        method="Of a 4 kHz probe at 30 dB SPL, by the suppressor's frequency.",
        x_label="Suppressor (dB SPL)",
        x=levels,
        y_label="Change in the drive (dB)",
        model=curves,
        findings={
            "below": Finding(
                "Growth below CF, 70 to 90 dB SPL (dB/dB)",
                below,
                f"the faster, {published.SUPPRESSION}",
            ),
            "above": Finding(
                "Growth above CF (dB/dB)", above, f"the slower, {published.SUPPRESSION}"
            ),
        },
    )


def distortion(parameters: Parameters | None = None) -> Measurement:
    """The cubic difference tone 2f1-f2, as the level of a lone tone with the same response.

    `parameters` is the ear, by default Baumgarte's.
    """
    lone_levels = np.arange(-60, 71, 10)
    lone = _growth(parameters, DISTORTION_HZ, lone_levels)

    def equivalent_level(f1: float, level1: float, level2: float) -> float:
        primaries = [(f1, level1), (2 * f1 - DISTORTION_HZ, level2)]
        level = level_at_criterion(
            lone_levels, lone, drive_db(parameters, primaries, DISTORTION_HZ)
        )
        return level if level > max(level1, level2) + NO_DISTORTION_DB else np.nan

    curves = {
        f"primaries at {level} dB SPL": np.array(
            [equivalent_level(f1, level, level) for f1 in LOWER_PRIMARIES_HZ]
        )
        - level
        for level in (40, 60)
    }
    close, faint = LOWER_PRIMARIES_HZ[0], curves["primaries at 40 dB SPL"]
    with_f1 = (equivalent_level(close, 20, 40) - equivalent_level(close, 10, 40)) / 10
    with_f2 = (equivalent_level(close, 40, 20) - equivalent_level(close, 40, 10)) / 10
    return Measurement(
        title="Distortion product 2f1-f2",
        method="The level of a lone 2 kHz tone that gives the same drive, over that of a primary.",
        x_label="f2 / f1 (Hz/Hz)",
        x=(2 - DISTORTION_HZ / LOWER_PRIMARIES_HZ).round(2),
        y_label="Level re primaries (dB)",
        model=curves,
        findings={
            "f1": Finding(
                "Growth with a weak f1 (dB/dB)", with_f1, f"about 2, {published.DISTORTION}"
            ),
            "f2": Finding(
                "Growth with a weak f2 (dB/dB)", with_f2, f"about 1, {published.DISTORTION}"
            ),
            "ratio": Finding(
                "Change from 1.1 to 1.3 at 40 dB SPL (dB)",
                faint[-1] - faint[0],
                f"a steep fall, {published.DISTORTION}",
            ),
        },
    )


def _growth(parameters: Parameters | None, frequency: float, levels: np.ndarray) -> Curve:
    return np.array([drive_db(parameters, [(frequency, level)], frequency) for level in levels])
