"""The cues of a band: its attacks in every part of the cochlea, and the pitch classes it holds."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from transcription.frames import (
    COARSE_STRIDE,
    SLOW_STRIDE,
    Floats,
    rows_away,
    to_coarse_frames,
    window_means,
)
from transcription.hearing.histograms import BIN_PITCHES, BINS, BINS_PER_SEMITONE
from transcription.hearing.listener import CueFrames
from transcription.networks.weights import numbered

BANDS = 50  # pairs of the heard sections
REGISTERS = np.arange(33, 94, 12)  # MIDI: the middles of octaves that fade into each other
KEYS = np.arange(22, 106)  # MIDI, of the semitones that those reach
SURROUND_SEMITONES = 5  # the spread of what a partial has to stand out from
LEVEL_FRAMES = 75  # coarse frames each way, whose mean level is taken away
CLASS_KINDS = ("partials", "steady partials", "peaks", "periods")
CLASS_CUES = [name for kind in CLASS_KINDS for name in numbered(kind, len(REGISTERS))]
ATTACK_CUES = [*numbered("level", BANDS), *numbered("rise", BANDS)]
FLUX_CUES = numbered("new partials", len(REGISTERS))


@dataclass(frozen=True)
class BandMaps:
    levels: Floats  # (coarse frames, BANDS): the logarithm of the transmitter
    spectrum: Floats  # (coarse frames, bins)
    salience: Floats  # (slow frames, bins)


def band_maps(cues: CueFrames) -> BandMaps:
    pairs = cues.envelopes.astype(np.float32).clip(0).reshape(-1, BANDS, 2).sum(axis=2)
    salience = _around_slow_frames(cues.salience[::COARSE_STRIDE]).mean(axis=0, dtype=np.float32)
    return BandMaps(np.log(to_coarse_frames(pairs) + 1), cues.spectrum[::COARSE_STRIDE], salience)


def attack_cues(levels: Floats) -> Floats:
    """The ATTACK_CUES of each coarse frame."""
    rises = (levels - levels[rows_away(len(levels), -1)]).clip(0)
    return np.hstack([2 * (levels - window_means(levels, LEVEL_FRAMES, LEVEL_FRAMES)), 6 * rises])


def flux_cues(spectrum: Floats) -> Floats:
    """The FLUX_CUES: partials that are new, and not just moved by a vibrato (Böck, Widmer 2013)."""
    count, spectrum = len(spectrum), spectrum.astype(np.float32)
    before, after = spectrum[rows_away(count, -2)], spectrum[rows_away(count, 1), 1:-1]
    before = np.maximum(np.maximum(before[:, :-2], before[:, 2:]), before[:, 1:-1])
    return (after - before).clip(0) @ _register_shares(BIN_PITCHES[1:-1]) / 4


def class_cues(maps: BandMaps) -> tuple[Floats, float]:
    """The CLASS_CUES as (slow frames, pitch classes, cues), and the tuning in semitones."""
    frames = _around_slow_frames(maps.spectrum).astype(np.float32)
    mean, steady = frames.mean(axis=0) @ _whitening(), frames.min(axis=0) @ _whitening()
    ripple = np.square(steady.clip(0)).sum(axis=0) * (REGISTERS[2] < BIN_PITCHES)
    tuning = float(np.angle(ripple @ np.exp(2j * np.pi * BIN_PITCHES)) / (2 * np.pi))
    on, below, above = (_sampling(KEYS + tuning + step) for step in (0, -0.5, 0.5))
    peaks = on - (below + above) / 2
    salience = maps.salience.astype(np.float32)
    salience /= salience.mean(axis=1, keepdims=True) + 0.01
    kinds = np.stack([2 * mean @ on, 2 * steady @ on, 6 * mean @ peaks, 3 * salience @ peaks], 1)
    folding = np.eye(12, dtype=np.float32)[KEYS % 12, :, None] * _register_shares(KEYS)[:, None]
    folded = kinds.clip(0).reshape(-1, len(KEYS)) @ folding.reshape(len(KEYS), -1)
    by_class = folded.reshape(len(kinds), len(CLASS_KINDS), 12, -1).swapaxes(1, 2)
    return by_class.reshape(len(kinds), 12, -1), tuning


def _around_slow_frames(coarse: Floats) -> Floats:
    """(rows, slow frames, columns): the coarse frames that are nearest to each slow one."""
    count = SLOW_STRIDE // COARSE_STRIDE
    rows = np.arange(0, len(coarse), count) + np.arange(count)[:, None] - count // 2
    return coarse[rows.clip(0, len(coarse) - 1)]


def _register_shares(pitches: np.ndarray) -> Floats:
    return (1 - np.abs(pitches[:, None] - REGISTERS) / 12).clip(0).astype(np.float32)


def _sampling(pitches: Floats) -> Floats:
    """The weights that interpolate the bins at those pitches."""
    apart = np.abs(BIN_PITCHES[:, None] - pitches) * BINS_PER_SEMITONE
    return (1 - apart).clip(0).astype(np.float32)


@cache
def _whitening() -> Floats:
    """Takes from each bin the mean of its surround."""
    surround = np.exp(-0.5 * np.square((BIN_PITCHES[:, None] - BIN_PITCHES) / SURROUND_SEMITONES))
    return (np.eye(BINS) - surround / surround.sum(axis=0)).astype(np.float32)
