"""What a loss sounds like: a sound that excites a healthy ear as another does a damaged one.

Each time and frequency is first turned down as much as a noise of its level would have to be. The
gains are then corrected a few times by the difference in the two nerves' firing.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cochlea import stimuli
from cochlea.model.neurogram import neurogram
from cochlea.model.parameters import Parameters, require_parameters
from cochlea.sound import REFERENCE_PASCALS, Sound
from cochlea.support.errors import ParameterError
from cochlea.support.memory import require_bytes

BANDS_HZ = np.geomspace(100, 14_000, 64)
STEP_S, STEPS_PER_WINDOW = 0.008, 4
LATENCY_STEPS = 1  # of the nerve
LEVELS_DB = np.arange(-10, 121, 10)  # of the pink noises that both ears hear beforehand
SPREAD_BANDS = 2.0  # standard deviation of the window in which a band's level is read
ROUNDS, DB_PER_RATE = 6, 0.05  # of the correction, and its decibels for each spike/s
SMOOTHING = 1.0, 0.7  # its standard deviations in steps and in bands, against warbling
MOST_GAIN_DB = 3.0  # a damaged ear's wider tuning can excite a place more
LEAST_RISE = 0.05  # spikes/s over the rest, which stand for silence
BYTES_PER_SAMPLE = 200  # of the spectra and their gains

Values = NDArray[np.float64]


def imitate_loss(sound: Sound, parameters: Parameters, *, right: Parameters | None = None) -> Sound:
    """A sound that excites a healthy ear about as `sound` excites the damaged ear `parameters`.

    Soft parts fade and loud ones stay, as they do for that ear, so the result depends on the
    sound's level. It has the same rate and length, and is in pascals too. `right` is as for `Ear`.

    >>> deaf = Parameters.human(inner_hair_cells=0.1)
    >>> imitate_loss(stimuli.tone(level=60), deaf).level < 40
    True
    """
    if not isinstance(sound, Sound):
        raise ParameterError(f"imitate_loss takes a Sound, not {type(sound).__name__}")
    left = require_parameters(parameters)
    ears = [left] * sound.channels if right is None else [left, require_parameters(right)]
    require_bytes(len(sound) * BYTES_PER_SAMPLE, "the imitation", "cut the sound into parts")
    channels = sound.pascals.reshape(len(sound), sound.channels).T
    sides = [
        _imitate(Sound(channels[side % sound.channels], sound.rate), ear)
        for side, ear in enumerate(ears)
    ]
    return Sound(np.column_stack(sides), sound.rate)


def _imitate(sound: Sound, ear: Parameters) -> Values:
    from scipy.ndimage import gaussian_filter, map_coordinates

    if ear == ear.healthy or not len(sound):
        return sound.pascals
    transform = _transform(sound.rate)
    padded = sound.then(Sound(np.zeros(transform.m_num), sound.rate))
    spectra, wanted = transform.stft(padded.pascals), _firing(padded, ear)
    steps = transform.t(len(padded)) / STEP_S + LATENCY_STEPS
    bands = np.interp(transform.f, BANDS_HZ, np.arange(len(BANDS_HZ)))
    levels = zip(_band_levels(spectra, transform), _noise_gains_db(ear).T, strict=True)
    first_db = np.array([np.interp(own, LEVELS_DB, gains) for own, gains in levels])
    gains_db = map_coordinates(
        first_db, np.meshgrid(bands, range(len(steps)), indexing="ij"), order=1
    )

    def imitation() -> Sound:
        gains = 10 ** (gains_db.clip(max=MOST_GAIN_DB) / 20)
        return Sound(transform.istft(spectra * gains, k1=len(padded)), sound.rate)

    for _ in range(ROUNDS):
        lacking = gaussian_filter(wanted - _firing(imitation(), ear.healthy), SMOOTHING)
        gains_db += DB_PER_RATE * map_coordinates(
            lacking, np.meshgrid(steps, bands), order=1, mode="nearest"
        )
    return imitation().pascals[: len(sound)]


def _transform(rate: float) -> Any:
    from scipy.signal import ShortTimeFFT
    from scipy.signal.windows import hann

    hop = max(round(STEP_S * rate), 1)
    return ShortTimeFFT(hann(STEPS_PER_WINDOW * hop, sym=False), hop, rate, scale_to="psd")


def _band_levels(spectra: NDArray[np.complex128], transform: Any) -> Values:
    """At each band and step, the dB SPL of the pink noise that has as much power there."""
    hertz = transform.f.clip(transform.delta_f / 2)
    away = np.log(hertz / BANDS_HZ[:, None]) / np.log(BANDS_HZ[1] / BANDS_HZ[0]) / SPREAD_BANDS
    windows = np.exp(-0.5 * np.square(away)) + 1e-12
    pink = REFERENCE_PASCALS**2 / (
        2 * hertz * np.log(stimuli.AUDIBLE_HZ[1] / stimuli.AUDIBLE_HZ[0])
    )
    return 10 * np.log10(windows @ np.square(np.abs(spectra)) / (windows @ pink)[:, None] + 1e-12)


def _firing(sound: Sound, ear: Parameters) -> NDArray[np.float32]:
    return neurogram(sound, ear, frequencies=BANDS_HZ, step=STEP_S).rates


@lru_cache(maxsize=8)
def _noise_gains_db(ear: Parameters) -> Values:
    """At each of LEVELS_DB and each band, how much softer a noise excites a healthy ear as much."""
    pairs = zip(_growth(ear).T, _growth(ear.healthy).T, strict=True)
    alike = np.column_stack([np.interp(own, usual, LEVELS_DB) for own, usual in pairs])
    # What the ear does not hear at all is turned down as much as what it just hears.
    return np.minimum.accumulate((alike - LEVELS_DB[:, None])[::-1])[::-1]


@lru_cache(maxsize=8)
def _growth(ear: Parameters) -> Values:
    """The logarithm of each band's rise in firing at each of LEVELS_DB, which always grows."""
    rest = _firing(stimuli.silence(STEP_S), ear)[0]
    noises = (stimuli.pink_noise(level=level, duration=0.3) for level in LEVELS_DB.tolist())
    rises = np.array([_firing(noise, ear).mean(axis=0) - rest for noise in noises])
    logs = np.log(rises.clip(0) + LEAST_RISE, dtype=float)
    return np.maximum.accumulate(logs) + 1e-6 * LEVELS_DB[:, None]
