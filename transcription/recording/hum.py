"""Taking mains hum out of a recording: it is measured in the pauses, and subtracted throughout.

A notch filter would ring after every note near one of its frequencies.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, true_stretches

MAINS_HZ = 50, 60
BLOCK_S = 0.1  # whole cycles of both
HARMONICS = np.arange(1, 31)
PAUSE_SHARE = 0.4  # -8 dB from the loudest passage, or less
SILENT_SHARE = 1e-4  # below this a block is digital silence, which has no hum
FLOOR_PERCENTILE, FLOOR_RATIO = 3, 2.0  # hum is always there, so no pause is much quieter
LEAST_POWER_SHARE = 0.2  # of a pause's power has to lie in the mains' harmonics
LOW_HARMONICS = 3  # no tempered note is within 1 Hz of these, so they tell hum from music
LEAST_LOW_SHARE = 0.1  # of the harmonics' power has to lie in those
LEAST_COHERENCE = 0.9  # of one block with the next: 0.7 Hz off at the fundamental
LEAST_BLOCKS = 3


def remove_hum(samples: Floats, rate: int, loudest: float) -> Floats:
    """`loudest` is the RMS of the recording's loudest passage. Without hum, nothing changes."""
    width = round(BLOCK_S * rate)
    blocks = samples[: len(samples) // width * width].reshape(-1, width)
    levels = blocks.std(axis=1)
    audible = levels > SILENT_SHARE * loudest
    if np.count_nonzero(audible) < LEAST_BLOCKS:
        return samples
    floor = np.percentile(levels[audible], FLOOR_PERCENTILE)
    pauses = audible & (levels < min(PAUSE_SHARE * loudest, FLOOR_RATIO * floor))
    for mains in MAINS_HZ:
        amplitudes = np.zeros((len(blocks), len(HARMONICS)), complex)
        found = blocks[pauses] @ _harmonic_waves(mains, rate).view(np.float32)
        amplitudes[pauses] = found.view(np.complex64).conj() * (2 / width)
        if (humming := _humming_blocks(amplitudes, levels)).any():
            return samples - _hum_waveform(amplitudes, humming, mains, rate, len(samples))
    return samples


def _humming_blocks(amplitudes: NDArray[np.complexfloating], levels: Floats) -> NDArray[np.bool_]:
    powers = np.abs(amplitudes) ** 2
    total = powers.sum(axis=1)
    likely = total / 2 > LEAST_POWER_SHARE * levels**2
    likely &= powers[:, :LOW_HARMONICS].sum(axis=1) > LEAST_LOW_SHARE * total
    agreement = (amplitudes[1:] * amplitudes[:-1].conj()).real.sum(axis=1)
    steady = likely[1:] & likely[:-1] & (agreement > LEAST_COHERENCE * (total[1:] + total[:-1]) / 2)
    humming = np.zeros(len(levels), bool)
    for start, stop in true_stretches(steady):
        humming[start : stop + 1] = stop + 1 - start >= LEAST_BLOCKS
    return humming


def _hum_waveform(
    amplitudes: NDArray[np.complexfloating],
    humming: NDArray[np.bool_],
    mains: int,
    rate: int,
    length: int,
) -> Floats:
    """The hum of every sample: between two pauses, it turns from the one's into the other's."""
    pairs = np.flatnonzero(humming[1:] & humming[:-1])
    turns = (amplitudes[pairs + 1] * amplitudes[pairs].conj()).sum(axis=0)
    weights = np.abs(turns) * HARMONICS
    drift = np.angle(turns) @ weights / (HARMONICS @ weights)  # radians a block: the mains is off
    numbers, known = np.arange(len(amplitudes) + 1), np.flatnonzero(humming)
    drifted = np.exp(1j * drift * np.outer(numbers, HARMONICS))
    steady = amplitudes[known] / drifted[known]
    everywhere = np.column_stack([np.interp(numbers, known, each) for each in steady.T]) * drifted
    waves = _harmonic_waves(mains, rate)
    within = np.linspace(-0.5, 0.5, len(waves))
    waves = (waves * np.exp(1j * drift * np.outer(within, HARMONICS))).astype(np.complex64)
    return (everywhere.astype(np.complex64) @ waves.T).real.ravel()[:length]


@cache
def _harmonic_waves(mains: int, rate: int) -> NDArray[np.complex64]:
    """A complex wave for each harmonic over one block, as (samples, harmonics)."""
    cycles = np.outer(np.arange(round(BLOCK_S * rate)) / rate, HARMONICS * mains)
    return np.exp(2j * np.pi * cycles).astype(np.complex64)
