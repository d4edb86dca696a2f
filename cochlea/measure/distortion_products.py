"""The distortion-product emission: the tone at 2f1-f2 that the ear sends back for two others."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cochlea.measure import published
from cochlea.measure.emissions import USUAL_HZ
from cochlea.measure.measurement import Finding, Measurement
from cochlea.measure.probing import (
    model_rate_of,
    phasor_at,
    place_of_peak,
    sound_level,
    steady_response,
)
from cochlea.model.hearing_loss import with_usual_causes
from cochlea.model.parameters import Parameters, require_parameters
from cochlea.support.errors import ParameterError, require_number

RATIOS = np.arange(104, 143, 3) / 100  # f2 / f1
USUAL_RATIO, GROWTH_RATIO = 1.22, 1.2
SETTLING_S, READING_S = 0.04, 0.04
GRAM_HZ = tuple(round(1000 * 2 ** (step / 6)) for step in range(-3, 19))
GROWTH_HZ, GROWTH_LEVELS_DB, FIRST_LEVELS_DB = 4000, np.array([45, 65]), range(45, 85, 3)
SCISSOR_LEVELS_DB = np.arange(20, 66, 5)  # of f2; that of f1 is 0.4 times as much, plus 39
NOISE_FLOOR_DB = -20  # of a clinic's probe
AUDIOGRAM: dict[float, float] = {500: 10, 1000: 20, 2000: 30, 4000: 45, 8000: 60}


def product_db(
    parameters: Parameters | None, f2: float, ratio: float, levels: tuple[float, float]
) -> float:
    """Tones four bins away or more leak less than -90 dB through the window."""
    from scipy.signal.windows import blackmanharris

    tones = list(zip((f2 / ratio, f2), levels, strict=True))
    canal = steady_response(parameters, tones, "canal", 1, SETTLING_S, READING_S)
    window = blackmanharris(len(canal), sym=False)
    weighted = canal * window / window.mean()
    return float(sound_level(phasor_at(weighted, 2 * f2 / ratio - f2, model_rate_of(parameters))))


def distortion_emission(
    parameters: Parameters | None = None,
    *,
    frequencies: ArrayLike = USUAL_HZ,
    levels: tuple[float, float] = (65, 55),
) -> Measurement:
    """The distortion-product emission at 2f1-f2 of two tones, against their frequency ratio.

    There is a curve for each f2 in `frequencies` (Hz). `levels` are those of f1 and f2 in dB SPL.

    `parameters` is the ear, by default Baumgarte's.
    """
    curves, findings = {}, {}

    for given in np.asarray(frequencies, dtype=object).ravel():
        f2 = require_number("f2", given, 500, 16_000, "Hz")
        # Close primaries of a low f2 would leak into the product, however they are windowed.
        apart = f2 - f2 / RATIOS >= 4 / READING_S
        curve = np.array([product_db(parameters, f2, ratio, levels) for ratio in RATIOS[apart]])
        curves[f"f2 = {f2:g} Hz"] = np.concatenate([np.full((~apart).sum(), np.nan), curve])
        findings[f"ratio {f2:g}"] = Finding(
            f"Best ratio at {f2:g} Hz", place_of_peak(RATIOS[apart], curve), published.BEST_RATIO
        )
        findings[f"level {f2:g}"] = Finding(
            f"Level at {f2:g} Hz and a ratio of 1.22 (dB SPL)",
            float(np.interp(USUAL_RATIO, RATIOS[apart], curve)),
            "7 ± 7 for 65 and 55 dB SPL, unconfirmed",
        )
    return Measurement(
        title="Distortion-product emission",
        method=f"At 2f1-f2 in the ear canal, for tones of {levels[0]:g} and {levels[1]:g} dB SPL.",
        x_label="f2 / f1 (Hz/Hz)",
        x=RATIOS,
        y_label="Emission (dB SPL)",
        model=curves,
        findings=findings,
    )


def dp_gram(
    parameters: Parameters | None = None,
    *,
    frequencies: ArrayLike = GRAM_HZ,
    levels: tuple[float, float] = (65, 55),
    ratio: float = USUAL_RATIO,
) -> Measurement:
    """The clinic's DP-gram: the emission at 2f1-f2 in dB SPL, for each f2 in `frequencies` (Hz).

    `levels` are those of f1 and f2 in dB SPL, and `ratio` is f2 over f1. The ear is by default the
    human one.

    `parameters` gives another.

    >>> dead = Parameters.human(outer_hair_cells=0)
    >>> [bool(dp_gram(ear, frequencies=2000).model["model"][0] > 0) for ear in (None, dead)]
    [True, False]
    """
    ratio = require_number("ratio", ratio, 1.05, 1.5)
    if np.shape(levels) != (2,):
        raise ParameterError(f"levels must be those of f1 and f2, not {levels!r}")
    lowest = np.ceil(4 / READING_S / (1 - 1 / ratio))  # closer primaries leak into the product
    given = np.asarray(frequencies, dtype=object).ravel()
    hertz = [require_number("f2", each, lowest, 16_000, "Hz") for each in given]
    ear = Parameters.human() if parameters is None else require_parameters(parameters)
    return Measurement(
        title="DP-gram",
        method=f"For tones of {levels[0]:g} and {levels[1]:g} dB SPL, at a ratio of {ratio:g}.",
        x_label="f2 (Hz)",
        x=np.array(hertz),
        y_label="Emission (dB SPL)",
        model={"model": np.array([product_db(ear, f2, ratio, levels) for f2 in hertz])},
        log_x=True,
    )


def distortion_growth(parameters: Parameters | None = None) -> Measurement:
    """How the distortion product grows with the level of f2, if f1 always has its best level.

    `parameters` is the ear, by default Baumgarte's.
    """
    best = np.array(
        [
            max(product_db(parameters, GROWTH_HZ, GROWTH_RATIO, (l1, l2)) for l1 in FIRST_LEVELS_DB)
            for l2 in GROWTH_LEVELS_DB.tolist()
        ]
    )
    slope = float(np.diff(best)[0] / np.ptp(GROWTH_LEVELS_DB))
    return Measurement(
        title="Growth of the distortion product",
        method="For an f2 of 4 kHz and a ratio of 1.2, with the best level of f1 in steps of 3 dB.",
        x_label="Level of f2 (dB SPL)",
        x=GROWTH_LEVELS_DB,
        y_label="Emission (dB SPL)",
        model={"model": best},
        findings={"slope": Finding("Growth (dB/dB)", slope, "0.25, human (Gorga et al. 2007)")},
    )


def distortion_loss(parameters: Parameters | None = None) -> Measurement:
    """How far a hearing loss raises the level at which the distortion product begins.

    `parameters` is the ear, by default Baumgarte's.
    """
    healthy = require_parameters(parameters).healthy
    damage = damaged_ear(healthy)
    damaged = replace(
        healthy, outer_hair_cells=damage.outer_hair_cells, inner_hair_cells=damage.inner_hair_cells
    )
    rises = [_product_threshold(damaged, f2) - _product_threshold(healthy, f2) for f2 in USUAL_HZ]
    return Measurement(
        title="Distortion product and hearing loss",
        method="The level of f2 at which the product's pressure extrapolates to zero, in an ear "
        "with a sloping loss less that in a healthy one.",
        x_label="f2 (Hz)",
        x=np.array(USUAL_HZ),
        y_label="Rise of the threshold (dB)",
        model={"model": np.array(rises)},
        published={
            "the loss (Boege and Janssen 2002)": np.array([AUDIOGRAM[f] for f in USUAL_HZ], float)
        },
    )


def damaged_ear(healthy: Parameters) -> Parameters:
    return with_usual_causes(healthy, AUDIOGRAM)


def _product_threshold(ear: Parameters, f2: float) -> float:
    pairs = [(0.4 * level + 39, level) for level in SCISSOR_LEVELS_DB.tolist()]
    products = np.array([product_db(ear, f2, GROWTH_RATIO, levels) for levels in pairs])
    if (heard := products > NOISE_FLOOR_DB).sum() < 2:
        return np.nan
    slope, offset = np.polyfit(SCISSOR_LEVELS_DB[heard], 10 ** (products[heard] / 20), 1)
    return float(-offset / slope)
