"""Calibrated stimuli. Mix them with `+`, and play them in turn with `then`.

`level` is dB SPL: the RMS before the ramps, except for clicks, where it is the peak. `duration`
includes both raised-cosine ramps of `ramp` seconds. Frequencies and `rate` are in Hz.

>>> masked = tone(1000, level=40) + notched_noise(1000, level=60)
>>> silence(0.05).then(masked).duration
0.25
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from cochlea.sound import DEFAULT_RATE_HZ, Sound, pascals_at, require_rate
from cochlea.support.errors import ParameterError, require_integer, require_number
from cochlea.support.memory import require_bytes

__all__ = [
    "aba_tones",
    "am_tone",
    "click",
    "click_train",
    "fm_tone",
    "harmonic_complex",
    "notched_noise",
    "pink_noise",
    "rippled_noise",
    "silence",
    "sweep",
    "tone",
    "white_noise",
]

LEVEL_DB = 60.0  # the level of conversation
DURATION_S = 0.2  # long enough for the hair cells to adapt
RAMP_S = 0.005
CLICK_WIDTH_S = 100e-6
AUDIBLE_HZ = (20.0, 20_000.0)  # default band of noise, so that all of its power is audible
WORKING_BYTES = 48  # per sample, while a stimulus is made

Wave = NDArray[np.floating]


def silence(duration: float = DURATION_S, *, rate: float = DEFAULT_RATE_HZ) -> Sound:
    """No sound.

    `duration` is in seconds. `rate` is the samples a second.
    """
    return Sound(np.zeros_like(_times(duration, rate, least=0)), rate)


def tone(
    frequency: float = 1000,
    *,
    phase: float = 0,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """A sine that starts at `phase` radians.

    `frequency` is in Hz. `level` is in dB SPL. `duration` and each `ramp` are in seconds. `rate` is
    the samples a second.
    """
    angle = _angle("frequency", frequency, duration, rate) + require_number("phase", phase)
    return _ramp_and_calibrate(np.sin(angle), 0.5, level, ramp, rate)


def click(
    *,
    level: float = 80,
    width: float = CLICK_WIDTH_S,
    delay: float = 0,
    duration: float = 0.02,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """One rectangular condensation of `width` seconds, after `delay` seconds.

    `level` is the peak in dB SPL. `duration` is in seconds. `rate` is the samples a second.
    """
    return _pulses([require_number("delay", delay, 0, unit="s")], level, width, duration, rate)


def click_train(
    frequency: float = 100,
    *,
    level: float = 80,
    width: float = CLICK_WIDTH_S,
    duration: float = DURATION_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """`frequency` clicks a second, each on its nearest sample.

    `level` is the peak in dB SPL. A click's `width` is in seconds. `duration` is in seconds. `rate`
    is the samples a second.
    """
    length = len(_times(duration, rate)) / rate
    longest = max(require_number("width", width, 0, length, "s", above=True), 1 / rate)
    require_number("frequency", frequency, 0, 0.5 / longest, "Hz", above=True)
    starts = np.arange(int((length - longest) * frequency) + 1) / frequency
    return _pulses(starts, level, width, duration, rate)


def harmonic_complex(
    fundamental: float = 200,
    *,
    harmonics: Iterable[int] = range(1, 11),
    mistuned: Mapping[int, float] | None = None,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """Equal sines at the `harmonics`: leave out 1 for a missing fundamental.

    `mistuned` shifts harmonics by a percentage, as in `{4: 8}`. `level` is that of the sum.

    `fundamental` is in Hz. `duration` and each `ramp` are in seconds. `rate` is the samples a
    second.
    """
    require_number("fundamental", fundamental, 0, unit="Hz", above=True)
    listed = harmonics if isinstance(harmonics, Iterable) else [harmonics]
    percents = {require_integer("a harmonic", number, 1): 0.0 for number in listed}
    if not percents:
        raise ParameterError("harmonics must name at least one")
    if not isinstance(mistuned, Mapping | None):
        raise ParameterError(f"mistuned must give a percentage by harmonic, not {mistuned!r}")
    for number, percent in (mistuned or {}).items():
        if number not in percents:
            raise ParameterError(f"the mistuned harmonic {number} is not among the harmonics")
        percents[number] = require_number("mistuning", percent, -100, unit="%", above=True)
    wave = np.zeros_like(_times(duration, rate))
    for number, percent in percents.items():
        frequency = number * fundamental * (1 + percent / 100)
        wave += np.sin(_angle(f"harmonic {number}", frequency, duration, rate))
    return _ramp_and_calibrate(wave, len(percents) / 2, level, ramp, rate)


def am_tone(
    frequency: float = 1000,
    *,
    modulation: float = 40,
    depth: float = 1,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """A tone whose amplitude swings by `depth` (0 to 1), `modulation` times a second.

    `frequency` is in Hz. `level` is in dB SPL. `duration` and each `ramp` are in seconds. `rate` is
    the samples a second.
    """
    carrier = np.sin(_angle("frequency", frequency, duration, rate))
    swing = np.sin(_angle("modulation", modulation, duration, rate))
    _check_frequency("frequency + modulation", frequency + modulation, rate)
    depth = require_number("depth", depth, 0, 1)
    return _ramp_and_calibrate(
        (1 + depth * swing) * carrier, (1 + depth**2 / 2) / 2, level, ramp, rate
    )


def fm_tone(
    frequency: float = 1000,
    *,
    modulation: float = 10,
    deviation: float = 100,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """A tone that swings `deviation` Hz up and down, `modulation` times a second.

    `frequency` is in Hz. `level` is in dB SPL. `duration` and each `ramp` are in seconds. `rate` is
    the samples a second.
    """
    angle = _angle("frequency", frequency, duration, rate)
    swing = 1 - np.cos(_angle("modulation", modulation, duration, rate))
    deviation = require_number("deviation", deviation, 0, frequency, "Hz")
    _check_frequency("frequency + deviation", frequency + deviation, rate)
    return _ramp_and_calibrate(
        np.sin(angle + deviation / modulation * swing), 0.5, level, ramp, rate
    )


def sweep(
    start: float = 100,
    end: float = 8000,
    *,
    logarithmic: bool = True,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """A glide from `start` to `end` Hz, even in octaves or else in hertz.

    `logarithmic` picks the octaves. `level` is in dB SPL. `duration` and each `ramp` are in
    seconds. `rate` is the samples a second.
    """
    count = len(_times(duration, rate))
    spacing = np.geomspace if logarithmic else np.linspace
    hertz = spacing(
        _check_frequency("start", start, rate), _check_frequency("end", end, rate), count
    )
    return _ramp_and_calibrate(
        np.sin(2 * np.pi * (np.cumsum(hertz) - hertz) / rate), 0.5, level, ramp, rate
    )


def white_noise(
    *,
    low: float = AUDIBLE_HZ[0],
    high: float = AUDIBLE_HZ[1],
    seed: int = 0,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """Gaussian noise with equal power per hertz from `low` to `high`. A seed gives one noise.

    `seed` picks the sample of noise. `level` is in dB SPL. `duration` and each `ramp` are in
    seconds. `rate` is the samples a second.
    """
    _, spectrum = _noise_spectrum(low, high, seed, duration, rate)
    return _from_spectrum(spectrum, level, duration, ramp, rate)


def pink_noise(
    *,
    low: float = AUDIBLE_HZ[0],
    high: float = AUDIBLE_HZ[1],
    seed: int = 0,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """Gaussian noise with equal power per octave from `low` to `high`.

    `seed` picks the sample of noise. `level` is in dB SPL. `duration` and each `ramp` are in
    seconds. `rate` is the samples a second.
    """
    hertz, spectrum = _noise_spectrum(low, high, seed, duration, rate)
    return _from_spectrum(spectrum / np.sqrt(hertz.clip(low)), level, duration, ramp, rate)


def notched_noise(
    frequency: float = 1000,
    *,
    notch: float = 0.4,
    low: float = AUDIBLE_HZ[0],
    high: float = AUDIBLE_HZ[1],
    seed: int = 0,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """White noise without a band centred on `frequency` and `notch` times as wide as that.

    The band runs from `low` to `high` Hz. `seed` picks the sample of noise. `level` is in dB SPL.
    `duration` and each `ramp` are in seconds. `rate` is the samples a second.
    """
    hertz, spectrum = _noise_spectrum(low, high, seed, duration, rate)
    distance = np.abs(hertz / _check_frequency("frequency", frequency, rate) - 1)
    outside = distance >= require_number("notch", notch, 0, 2) / 2
    return _from_spectrum(spectrum * outside, level, duration, ramp, rate)


def rippled_noise(
    delay: float = 0.005,
    *,
    iterations: int = 8,
    gain: float = 1,
    low: float = AUDIBLE_HZ[0],
    high: float = AUDIBLE_HZ[1],
    seed: int = 0,
    level: float = LEVEL_DB,
    duration: float = DURATION_S,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """Iterated rippled noise, with a pitch of 1 / `delay` for a positive `gain`.

    Each iteration adds to the noise a copy of itself, delayed and scaled ("add same").

    There are so many `iterations`. The band runs from `low` to `high` Hz. `seed` picks the sample
    of noise. `level` is in dB SPL. `duration` and each `ramp` are in seconds. `rate` is the samples
    a second.
    """
    hertz, spectrum = _noise_spectrum(low, high, seed, duration, rate)
    delay = require_number("delay", delay, 0, duration, "s", above=True)
    gain = require_number("gain", gain, -1, 1)
    comb = (1 + gain * np.exp(-2j * np.pi * hertz * delay)) / (1 + abs(gain))
    spectrum *= comb ** require_integer("iterations", iterations, 0, 1000)
    return _from_spectrum(spectrum, level, duration, ramp, rate)


def aba_tones(
    frequency: float = 500,
    *,
    semitones: float = 6,
    period: float = 0.1,
    tone_duration: float = 0.05,
    repeats: int = 5,
    level: float = LEVEL_DB,
    ramp: float = RAMP_S,
    rate: float = DEFAULT_RATE_HZ,
) -> Sound:
    """The gallop A B A rest, in steps of `period` seconds; B is `semitones` above A.

    `frequency` is in Hz. Each tone lasts `tone_duration` seconds. The pattern comes `repeats`
    times. `level` is in dB SPL. Each `ramp` is in seconds. `rate` is the samples a second.
    """
    slot_length = len(_times(require_number("period", period, 0, unit="s", above=True), rate))
    require_number("tone_duration", tone_duration, 0, period, "s", above=True)
    ratio = 2 ** (require_number("semitones", semitones, -120, 120) / 12)
    repeats = require_integer("repeats", repeats, 1)
    wave = np.zeros_like(_times(4 * repeats * slot_length / rate, rate)).reshape(
        repeats, 4, slot_length
    )
    for slot, factor in enumerate((1, ratio, 1)):
        hertz = _check_frequency("frequency", frequency, rate) * factor
        burst = tone(hertz, level=level, duration=tone_duration, ramp=ramp, rate=rate)
        wave[:, slot, : len(burst)] = burst.pascals
    return Sound(wave.ravel(), rate)


def _times(duration: float, rate: float, least: int = 1) -> Wave:
    samples = require_rate(rate) * require_number("duration", duration, least / rate, unit="s")
    require_bytes(samples * WORKING_BYTES, "the stimulus", "make it shorter, or lower its rate")
    return np.arange(round(samples)) / rate


def _check_frequency(name: str, hertz: float, rate: float) -> float:
    if require_number(name, hertz, 0, unit="Hz", above=True) >= require_rate(rate) / 2:
        raise ParameterError(f"{name} must be below half the rate, {rate / 2:g} Hz, not {hertz:g}")
    return hertz


def _angle(name: str, hertz: float, duration: float, rate: float) -> Wave:
    return 2 * np.pi * _check_frequency(name, hertz, rate) * _times(duration, rate)


def _ramp_and_calibrate(
    wave: Wave, mean_square: float, level: float, ramp: float, rate: float
) -> Sound:
    count = round(rate * require_number("ramp", ramp, 0, (len(wave) + 1) / rate / 2, "s"))
    rise = np.sin(np.pi / 2 * np.arange(count) / max(count, 1)) ** 2
    wave[:count] *= rise
    wave[len(wave) - count :] *= rise[::-1]
    return Sound(wave * pascals_at(level) / np.sqrt(mean_square), rate)


def _pulses(
    starts: Iterable[float], level: float, width: float, duration: float, rate: float
) -> Sound:
    wave = np.zeros_like(_times(duration, rate))
    count = max(round(rate * require_number("width", width, 0, unit="s", above=True)), 1)
    for start in starts:
        if (first := round(start * rate)) >= len(wave):
            raise ParameterError(f"a click at {start:g} s is past the duration of {duration:g} s")
        wave[first : first + count] = 1
    return Sound(wave * pascals_at(level), rate)


def _noise_spectrum(
    low: float, high: float, seed: int, duration: float, rate: float
) -> tuple[Wave, NDArray[np.complex128]]:
    count = len(_times(duration, rate))
    require_number("high", high, _check_frequency("low", low, rate), unit="Hz", above=True)
    samples = np.random.default_rng(require_integer("seed", seed, 0)).standard_normal(count)
    hertz = np.fft.rfftfreq(count, 1 / rate)
    return hertz, np.fft.rfft(samples) * ((low <= hertz) & (hertz <= high))


def _from_spectrum(
    spectrum: NDArray[np.complex128], level: float, duration: float, ramp: float, rate: float
) -> Sound:
    wave = np.fft.irfft(spectrum, round(duration * rate))
    if not wave.any():
        raise ParameterError("no frequency is left in the noise: widen its band, or lengthen it")
    return _ramp_and_calibrate(wave, float(np.mean(wave**2)), level, ramp, rate)
