"""What the experiments share: where to record, and how to read a steady response."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cochlea import stimuli
from cochlea.measure.measurement import Curve
from cochlea.model.ear import simulate
from cochlea.model.parameters import Parameters
from cochlea.model.places import gains, impulse_response
from cochlea.model.response import Output
from cochlea.sound import Sound

FREQUENCIES_HZ = np.array([260, 500, 1000, 2000, 4000, 8000])
FREQUENCY_LABEL = "Frequency (Hz)"
SETTLING_S = 0.1  # before a steady response is read
READING_S = 0.1  # holds whole cycles of any multiple of 10 Hz


@cache
def best_section(frequency: float) -> int:
    """The section at which a healthy ear responds most to a faint tone."""
    healthy = Parameters()
    (gain,) = gains(impulse_response(healthy), np.array([frequency]), healthy.model_rate)
    return int(np.abs(gain).argmax()) + 1


def record(
    parameters: Parameters | None, sound: Sound, output: Output, sections: ArrayLike | None
) -> Curve:
    """One output of the ear, shaped (samples, sections), at the sound's rate."""
    response = simulate(
        sound, parameters, outputs=output, output_rate=int(sound.rate), sections=sections
    )
    return response.signal(output)


def model_rate_of(parameters: Parameters | None) -> int:
    return (parameters or Parameters()).model_rate


def steady_response(
    parameters: Parameters | None,
    tones: Sequence[tuple[float, float]],
    output: Output,
    sections: ArrayLike | None,
    settling: float = SETTLING_S,
    reading: float = READING_S,
) -> Curve:
    """The settled response to a sum of tones, each (frequency, level)."""
    rate = model_rate_of(parameters)
    sound = stimuli.silence(0, rate=rate)
    for frequency, level in tones:
        sound += stimuli.tone(
            frequency, level=level, duration=settling + reading + stimuli.RAMP_S, rate=rate
        )
    start = round(settling * rate)
    return record(parameters, sound, output, sections)[start : start + round(reading * rate)]


def amplitude_at(signal: Curve, frequency: float, rate: int) -> Curve:
    """Each column's amplitude at one frequency."""
    return 2 * np.abs(gains(signal, np.array([frequency]), rate)[0]) / len(signal)


def drive_db(
    parameters: Parameters | None, tones: Sequence[tuple[float, float]], frequency: float
) -> float:
    """The drive at `frequency`, at that frequency's place, in dB re 1 V RMS."""
    signal = steady_response(parameters, tones, "drive", best_section(frequency))
    return float(
        decibels(amplitude_at(signal, frequency, model_rate_of(parameters))[0] / np.sqrt(2))
    )


def decibels(amplitude: ArrayLike) -> Curve:
    return 20 * np.log10(np.abs(amplitude) + 1e-30)


def level_at_criterion(levels: NDArray[np.number], values: Curve, criterion: float) -> float:
    """The level at which `values` first reach the criterion; NaN if outside the levels."""
    above = int(np.argmax(values >= criterion))
    if above == 0:
        return np.nan
    pair = slice(above - 1, above + 1)
    return float(np.interp(criterion, values[pair], levels[pair]))
