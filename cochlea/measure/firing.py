"""The firing of one fibre as arrays: over time, over level, and locked to a tone's phase.

Rates are expected values in spikes/s, without refractoriness, and are read at the model's rate.
`fibre` is "high", "medium" or, in the human ear, "low". By default it is the ear's own.
"""

import numpy as np
from numpy.typing import ArrayLike

from cochlea import stimuli
from cochlea.measure.measurement import Curve
from cochlea.measure.probing import amplitude_at, best_section, model_rate_of
from cochlea.model.ear import simulate
from cochlea.model.parameters import Parameters, has_receptor, with_fibre
from cochlea.model.receptor import FIBRES, Fibre
from cochlea.model.response import RATE_OUTPUTS
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_number

FREQUENCY_RANGE_HZ = (50, 16_000)  # where the cochlea has a place
RAMP_S = 0.0025  # short, to show the onset
LOCKING_S = 0.05  # synchrony is read for about this long, after as long again


def psth(
    sound: Sound,
    parameters: Parameters | None = None,
    *,
    frequency: float = 1000,
    fibre: Fibre | None = None,
    bin_width: float = 0.001,
) -> tuple[Curve, Curve]:
    """The post-stimulus time histogram of a fibre that is tuned to `frequency` Hz.

    Returns the start of each bin in seconds, and the rate in it. A bin is `bin_width` seconds
    long; the last may be shorter. A stereo sound gives a column for each ear.

    `sound` is in pascals, mono or stereo. `parameters` is the ear, by default Baumgarte's. `fibre`
    is "high", "medium" or "low", by default the ear's own.

    >>> times, rates = psth(stimuli.tone(4000, duration=0.05), frequency=4000, bin_width=0.01)
    >>> times.round(2).tolist(), bool(rates[0] > rates[-1])
    ([0.0, 0.01, 0.02, 0.03, 0.04], True)
    """
    rate = model_rate_of(parameters)
    bin_width = require_number("bin_width", bin_width, 1 / rate, unit="s")
    return in_bins(_firing_rate(sound, parameters, frequency, fibre), bin_width, rate)


def rate_level_function(
    levels: ArrayLike,
    parameters: Parameters | None = None,
    *,
    frequency: float = 1000,
    fibre: Fibre | None = None,
    duration: float = 0.05,
    start: float = 0.0,
) -> Curve:
    """The mean rate of a fibre for a tone at its own `frequency` (Hz), at each level in dB SPL.

    The tone lasts `duration` seconds, and the rate is read from `start` seconds to its end.

    There is a rate in spikes/s for each of `levels`. `parameters` is the ear, by default
    Baumgarte's. `fibre` is "high", "medium" or "low", by default the ear's own.

    >>> rate_level_function([-20, 60], frequency=3000).round(-1).tolist()
    [20.0, 120.0]
    """
    rate = model_rate_of(parameters)
    duration = require_number("duration", duration, 2 * RAMP_S, unit="s")
    first = round(rate * require_number("start", start, 0, duration - 1 / rate, "s"))
    tones = (tone_burst(parameters, frequency, level, duration) for level in _numbers(levels))
    rates = (_firing_rate(tone, parameters, frequency, fibre) for tone in tones)
    return np.array([each[first:].mean(dtype=float) for each in rates])


def synchrony(
    frequencies: ArrayLike,
    parameters: Parameters | None = None,
    *,
    level: float = 60,
    fibre: Fibre | None = None,
) -> Curve:
    """The vector strength, from 0 to 1, of a fibre for a tone at each of `frequencies` (Hz).

    Each tone has `level` dB SPL, and is read at its own place once the fibre has adapted.

    `parameters` is the ear, by default Baumgarte's. `fibre` is "high", "medium" or "low", by
    default the ear's own.

    >>> synchrony([500, 4000], Parameters.human(), level=50).round(1).tolist()
    [0.8, 0.2]
    """
    rate, strengths = model_rate_of(parameters), []
    for frequency in _numbers(frequencies):
        _require_place(frequency)
        count = round(np.ceil(LOCKING_S * frequency) / frequency * rate)  # whole cycles
        tone = tone_burst(parameters, frequency, level, LOCKING_S + count / rate + RAMP_S)
        rates = _firing_rate(tone, parameters, frequency, fibre)
        strengths.append(
            vector_strength_of(rates[round(LOCKING_S * rate) :][:count], frequency, rate)
        )
    return np.array(strengths)


def vector_strength_of(rates: Curve, frequency: float, rate: int) -> float:
    """`rates` must hold whole cycles."""
    mean = rates.mean(dtype=float)
    return float(amplitude_at(rates - mean, frequency, rate) / (2 * mean)) if mean else np.nan


def tone_burst(
    parameters: Parameters | None, frequency: float, level: float, duration: float
) -> Sound:
    rate = model_rate_of(parameters)
    return stimuli.tone(frequency, level=level, duration=duration, ramp=RAMP_S, rate=rate)


def in_bins(values: Curve, bin_width: float, rate: int) -> tuple[Curve, Curve]:
    """The start of each bin, and the mean of the samples in it."""
    times = bin_width * np.arange(np.ceil(len(values) / rate / bin_width - 1e-9))
    starts = np.ceil(times * rate - 1e-6).astype(int)
    times, starts = times[starts < len(values)], starts[starts < len(values)]
    sums = np.add.reduceat(values, starts, dtype=float)
    return times, (sums.T / np.diff(starts, append=len(values))).T


def rates_by_fibre(sound: Sound, parameters: Parameters | None, hertz: float) -> dict[Fibre, Curve]:
    """The rate of each kind of fibre that the ear has, at one place and the model's rate."""
    if parameters is None or not has_receptor(parameters):
        return {fibre: _firing_rate(sound, parameters, hertz, fibre) for fibre in FIBRES[:2]}
    response = simulate(
        sound,
        parameters,
        outputs=RATE_OUTPUTS.values(),
        output_rate=parameters.model_rate,
        sections=best_section(hertz, parameters),
    )
    return {fibre: response.signal(name)[:, 0] for fibre, name in RATE_OUTPUTS.items()}


def _firing_rate(
    sound: Sound, parameters: Parameters | None, frequency: float, fibre: Fibre | None
) -> Curve:
    ear = parameters or Parameters()
    ear = ear if fibre is None else with_fibre(ear, fibre)
    section = best_section(_require_place(frequency), ear)
    return simulate(sound, ear, output_rate=ear.model_rate, sections=section).firing_rate[:, 0]


def _require_place(frequency: float) -> float:
    return require_number("frequency", frequency, *FREQUENCY_RANGE_HZ, "Hz")


def _numbers(given: ArrayLike) -> list[float]:
    values = np.asarray(given, dtype=object)
    if values.ndim > 1:
        raise ParameterError(f"expected one number or a list, not the shape {values.shape}")
    return values.ravel().tolist()
