"""From an audiogram to the outer hair cells that would explain it."""

import os
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cochlea.model.parameters import ALL_SECTIONS, MODEL_RATE_HZ, Parameters
from cochlea.model.places import characteristic_frequencies, gains, impulse_response, oscillates
from cochlea.support.errors import CochleaWarning, FileError, ParameterError, require_number
from cochlea.support.tables import read_columns

LOWEST_HZ, HIGHEST_HZ = 100.0, 16_000.0
LOSS_RANGE_DB = (-20.0, 130.0)  # the range of audiometers
KNOTS = 16  # strengths that are fitted, evenly spaced along the cochlea
SMOOTHING_SECTIONS = (4, 8, 16, 32)  # tried in turn, until the ear does not oscillate
BEND_COST_DB = 3.0  # penalty per unit of second difference between knots, for a smooth fit
BETWEEN_WEIGHT = 0.25  # weight of an interpolated frequency in the fit; a measured one has 1
TOLERANCE_DB = 5.0  # an audiometer's step
STEPS = 12  # the fit has settled to a fraction of a decibel after this many steps

Values = NDArray[np.float64]


def outer_hair_cells_for(
    audiogram: Mapping[float, float] | str | os.PathLike[str],
) -> tuple[float, ...]:
    """Fit the strengths of the outer hair cells that raise thresholds as an audiogram shows.

    Pass the result as `Parameters(outer_hair_cells=...)`.

    `audiogram` gives dB of hearing loss by frequency in Hz, or is a CSV file with the columns
    `frequency` and `loss`. A threshold is taken at the section that responds most. Dead outer
    hair cells cost about 60 dB, and cannot make a narrow notch; a warning names each frequency
    that is missed by more than 5 dB. Takes a few seconds.

    >>> strengths = outer_hair_cells_for({1000: 0, 4000: 40})
    >>> strengths[40] > 0.8 > 0.4 > strengths[200]
    True
    """
    from scipy.optimize import least_squares

    measured, losses = _check_audiogram(
        audiogram if isinstance(audiogram, Mapping) else _read_audiogram(audiogram)
    )
    hertz = np.concatenate([measured, characteristic_frequencies(MODEL_RATE_HZ)[15:240:12]])
    wanted = np.interp(np.log(hertz), np.log(measured), losses.clip(0))
    weights = np.where(np.arange(len(hertz)) < len(measured), 1, BETWEEN_WEIGHT)
    healthy = _sensitivity(1.0, hertz)

    def errors(knots: Values, width: int) -> Values:
        model_losses = healthy - _sensitivity(_strength_profile(knots, width), hertz)
        return np.concatenate([weights * (model_losses - wanted), BEND_COST_DB * np.diff(knots, 2)])

    for width in SMOOTHING_SECTIONS:
        fit = least_squares(
            errors, np.full(KNOTS, 0.7), bounds=(0, 1), diff_step=0.02, max_nfev=STEPS, args=[width]
        )
        if not oscillates(Parameters(outer_hair_cells=_strength_profile(fit.x, width))):
            break
    missed = [
        f"{max(loss, 0) + error:.0f} dB for {loss:g} at {frequency:g} Hz"
        for frequency, loss, error in zip(measured, losses, fit.fun, strict=False)
        if abs(error) > TOLERANCE_DB
    ]
    if missed:
        message = f"outer hair cells alone cannot give this audiogram: {', '.join(missed)}"
        warnings.warn(message, CochleaWarning, stacklevel=2)
    return _strength_profile(fit.x, width)


def _strength_profile(knots: Values, width: int) -> tuple[float, ...]:
    from scipy.ndimage import gaussian_filter1d

    straight = np.interp(ALL_SECTIONS, np.linspace(1, ALL_SECTIONS[-1], KNOTS), knots)
    return tuple(gaussian_filter1d(straight, width, mode="nearest").clip(0, 1).tolist())


def _sensitivity(strengths: float | tuple[float, ...], hertz: Values) -> Values:
    response = impulse_response(
        Parameters(outer_hair_cells=strengths), "drive", ALL_SECTIONS[::2].copy()
    )
    return 20 * np.log10(np.abs(gains(response, hertz, MODEL_RATE_HZ)).max(axis=1), dtype=float)


def _read_audiogram(path: str | os.PathLike[str]) -> dict[float, float]:
    if not isinstance(path, str | os.PathLike):
        raise ParameterError("an audiogram is a mapping from Hz to dB, or the path of a CSV file")
    losses = {}
    for line, row in read_columns(path, ("frequency", "loss")):
        if row["frequency"] in losses:
            raise FileError(f"{path}, line {line}: {row['frequency']:g} Hz is given twice")
        losses[row["frequency"]] = row["loss"]
    try:
        _check_audiogram(losses)
    except ParameterError as error:
        raise FileError(f"{path}: {error}") from error
    return losses


def _check_audiogram(losses: Mapping[float, float]) -> tuple[Values, Values]:
    if not losses:
        raise ParameterError("the audiogram has no frequencies")
    pairs = sorted(
        (
            require_number("an audiogram's frequency", frequency, LOWEST_HZ, HIGHEST_HZ, "Hz"),
            require_number("a hearing loss", loss, *LOSS_RANGE_DB, "dB"),
        )
        for frequency, loss in losses.items()
    )
    frequencies, decibels = np.array(pairs).T
    return frequencies, decibels
