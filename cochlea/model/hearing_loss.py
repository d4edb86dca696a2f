"""From an audiogram to the damaged hair cells that would explain it."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cochlea import stimuli
from cochlea.model.ear import simulate
from cochlea.model.parameters import Parameters, has_receptor, mechanics_of
from cochlea.model.places import characteristic_frequencies, gains, impulse_response, oscillates
from cochlea.model.sections import ALL_SECTIONS
from cochlea.model.thresholds import hearing_threshold
from cochlea.support.cores import one_blas_thread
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
INNER_SHARE = 1 / 3  # of a loss in dB, a common assumption where nothing more is known
TONE_S = 0.06  # of the tones that find the inner hair cells' loss; the last half is read

Values = NDArray[np.float64]
Audiogram = Mapping[float, float] | str | os.PathLike[str]


@one_blas_thread()
def with_audiogram(
    parameters: Parameters, audiogram: Audiogram, *, inner_share: float = INNER_SHARE
) -> Parameters:
    """The ear with its outer and inner hair cells damaged so that it has this audiogram.

    The inner hair cells cause `inner_share` of the loss in dB, and also whatever the outer ones
    cannot. `audiogram` is as for `outer_hair_cells_for`. Takes a few seconds.

    `parameters` is the ear to damage.

    >>> ear = with_audiogram(Parameters.human(), {1000: 0, 4000: 45})
    >>> ear.inner_hair_cells[40] > 0.7 > 0.4 > ear.inner_hair_cells[200]
    True
    """
    if not isinstance(parameters, Parameters):
        raise ParameterError(f"parameters must be a Parameters, not {parameters!r}")
    inner_share = require_number("inner_share", inner_share, 0, 1)
    measured, losses = _losses_by_frequency(audiogram)
    healthy = replace(mechanics_of(parameters), mode="nonlinear", outer_hair_cells=1)
    outer, _ = _fit_outer_hair_cells(healthy, measured, (1 - inner_share) * losses)
    damaged = replace(healthy, outer_hair_cells=outer)

    # The cochlea compresses, so a loss of some decibels needs fewer in the inner hair cells.
    places = ALL_SECTIONS[15:240:6]
    hertz = characteristic_frequencies(healthy)[places - 1]
    wanted = np.interp(np.log(hertz), np.log(measured), losses.clip(0))
    shares = [
        _loudest_drive(healthy, frequency, level) / _loudest_drive(damaged, frequency, level + loss)
        for frequency, level, loss in zip(hertz, hearing_threshold(hertz), wanted, strict=True)
    ]
    inner = np.exp(np.interp(ALL_SECTIONS, places, np.log(shares).clip(max=0)))
    return replace(parameters, outer_hair_cells=outer, inner_hair_cells=tuple(inner.tolist()))


def with_usual_causes(ear: Parameters, audiogram: Audiogram) -> Parameters:
    """An audiogram for the command and the page. Baumgarte's ear loses only outer hair cells."""
    if has_receptor(ear):
        return with_audiogram(ear, audiogram)
    return replace(ear, outer_hair_cells=outer_hair_cells_for(audiogram, ear))


@one_blas_thread()
def outer_hair_cells_for(
    audiogram: Audiogram, parameters: Parameters | None = None
) -> tuple[float, ...]:
    """Fit the strengths of the outer hair cells that raise thresholds as an audiogram shows.

    Pass the result as `Parameters(outer_hair_cells=...)`, or give another ear as `parameters`.

    `audiogram` gives dB of hearing loss by frequency in Hz, or is a CSV file with the columns
    `frequency` and `loss`. A threshold is taken at the section that responds most. Dead outer
    hair cells cost about 60 dB, and cannot make a narrow notch; a warning names each frequency
    that is missed by more than 5 dB. Takes a few seconds.

    >>> strengths = outer_hair_cells_for({1000: 0, 4000: 40})
    >>> strengths[40] > 0.8 > 0.4 > strengths[200]
    True
    """
    measured, losses = _losses_by_frequency(audiogram)
    healthy = replace(mechanics_of(parameters or Parameters()), mode="nonlinear")
    strengths, errors = _fit_outer_hair_cells(healthy, measured, losses)
    missed = [
        f"{max(loss, 0) + error:.0f} dB for {loss:g} at {frequency:g} Hz"
        for frequency, loss, error in zip(measured, losses, errors, strict=True)
        if abs(error) > TOLERANCE_DB
    ]
    if missed:
        message = f"outer hair cells alone cannot give this audiogram: {', '.join(missed)}"
        warnings.warn(message, CochleaWarning, stacklevel=2)
    return strengths


def _fit_outer_hair_cells(
    ear: Parameters, measured: Values, losses: Values
) -> tuple[tuple[float, ...], Values]:
    """The strengths, and by how many dB they exceed each loss."""
    from scipy.optimize import least_squares

    hertz = np.concatenate([measured, characteristic_frequencies(ear)[15:240:12]])
    wanted = np.interp(np.log(hertz), np.log(measured), losses.clip(0))
    weights = np.where(np.arange(len(hertz)) < len(measured), 1, BETWEEN_WEIGHT)
    healthy = _sensitivity(ear, 1.0, hertz)

    def errors(knots: Values, width: int) -> Values:
        model_losses = healthy - _sensitivity(ear, _strength_profile(knots, width), hertz)
        return np.concatenate([weights * (model_losses - wanted), BEND_COST_DB * np.diff(knots, 2)])

    for width in SMOOTHING_SECTIONS:
        fit = least_squares(
            errors, np.full(KNOTS, 0.7), bounds=(0, 1), diff_step=0.02, max_nfev=STEPS, args=[width]
        )
        if not oscillates(replace(ear, outer_hair_cells=_strength_profile(fit.x, width))):
            break
    return _strength_profile(fit.x, width), fit.fun[: len(measured)]


def _loudest_drive(ear: Parameters, frequency: float, level: float) -> float:
    """The RMS drive in volts of the section that responds most to a tone."""
    tone = stimuli.tone(frequency, level=level, duration=TONE_S, rate=ear.model_rate)
    drive = simulate(tone, ear, outputs="drive", output_rate=ear.model_rate).drive
    return float(drive[len(drive) // 2 :].std(axis=0).max())


def _strength_profile(knots: Values, width: int) -> tuple[float, ...]:
    from scipy.ndimage import gaussian_filter1d

    straight = np.interp(ALL_SECTIONS, np.linspace(1, ALL_SECTIONS[-1], KNOTS), knots)
    return tuple(gaussian_filter1d(straight, width, mode="nearest").clip(0, 1).tolist())


def _sensitivity(ear: Parameters, strengths: float | tuple[float, ...], hertz: Values) -> Values:
    response = impulse_response(
        replace(ear, outer_hair_cells=strengths), "drive", ALL_SECTIONS[::2].copy()
    )
    return 20 * np.log10(np.abs(gains(response, hertz, ear.model_rate)).max(axis=1), dtype=float)


def _losses_by_frequency(audiogram: Audiogram) -> tuple[Values, Values]:
    return _check_audiogram(
        audiogram if isinstance(audiogram, Mapping) else _read_audiogram(audiogram)
    )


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
