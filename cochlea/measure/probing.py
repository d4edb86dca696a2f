"""What the experiments share: where to record, and how to read a steady response."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cochlea import stimuli
from cochlea.measure.measurement import Curve
from cochlea.model.ear import simulate
from cochlea.model.parameters import MODEL_RATE_HZ, Parameters
from cochlea.model.places import gains, healthy_mechanics, impulse_response
from cochlea.model.response import Output
from cochlea.sound import REFERENCE_PASCALS, Sound

FREQUENCIES_HZ = np.array([260, 500, 1000, 2000, 4000, 8000])
OCTAVES_HZ = FREQUENCIES_HZ[1:]
FREQUENCY_LABEL, LEVEL_LABEL = "Frequency (Hz)", "Level (dB SPL)"
TIME_LABEL, RATE_LABEL = "Time (ms)", "Firing rate (spikes/s)"
SETTLING_S = 0.1  # before a steady response is read
READING_S = 0.1  # holds whole cycles of any multiple of 10 Hz


def best_section(frequency: float, parameters: Parameters | None = None) -> int:
    """The section at which the ear, when healthy, responds most to a faint tone."""
    healthy = healthy_mechanics(parameters or Parameters())
    return _best_section(frequency, replace(healthy, model_rate=MODEL_RATE_HZ))


@lru_cache(maxsize=256)
def _best_section(frequency: float, healthy: Parameters) -> int:
    (gain,) = gains(_whole_impulse_response(healthy), np.array([frequency]), healthy.model_rate)
    return int(np.abs(gain).argmax()) + 1


_whole_impulse_response = lru_cache(maxsize=1)(impulse_response)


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
    return np.abs(phasor_at(signal, frequency, rate))


def phasor_at(signal: Curve, frequency: float, rate: int) -> NDArray[np.complex128]:
    """Each column's complex amplitude at one frequency."""
    turns = np.exp(-2j * np.pi * frequency * np.arange(len(signal)) / rate)
    return np.asarray(2 * (turns @ signal) / len(signal), np.complex128)


def sound_level(amplitude: ArrayLike) -> Curve:
    """The level in dB SPL of a sinusoid with this amplitude in pascals."""
    return decibels(amplitude) - decibels(np.sqrt(2) * REFERENCE_PASCALS)


def drive_db(
    parameters: Parameters | None, tones: Sequence[tuple[float, float]], frequency: float
) -> float:
    """The drive at `frequency`, at that frequency's place, in dB re 1 V RMS."""
    signal = steady_response(parameters, tones, "drive", best_section(frequency, parameters))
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


def place_of_peak(x: NDArray[np.number], values: Curve) -> float:
    """The `x` at the top of the parabola through the highest value and its neighbours."""
    top = int(np.argmax(values))
    if top in (0, len(values) - 1):
        return float(x[top])
    before, peak, after = values[top - 1 : top + 2]
    shift = (before - after) / (2 * (before - 2 * peak + after))
    return float(np.interp(top + shift, np.arange(len(x)), x))
