"""Looking up how well a pitch is supported, at its own frame and at others nearby."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, semitones
from transcription.hearing.cues import CueFrames
from transcription.hearing.histograms import BINS, BINS_PER_OCTAVE, BINS_PER_SEMITONE, LOWEST_PITCH

CHUNK_FRAMES = 1000  # worked on at once, so that the maps stay in the cache
CONTEXT_FRAMES = 16  # the furthest that a probe looks ahead or back
BELOW, ABOVE = 2 * BINS_PER_OCTAVE + 2, 3 * BINS_PER_OCTAVE + 2  # bins that a probe can reach
WIDTH = BELOW + BINS + ABOVE
SALIENCE_SCALE = 30.0  # that of a clear note

Bins = NDArray[np.intp]
Probes = list[tuple[int, float]]  # frames from now, and frequency ratio to the pitch


@dataclass(frozen=True)
class ProbedMaps:
    """Two maps over some frames, with margins all round."""

    frames: slice
    salience: Floats  # the summary histogram
    spectrum: Floats  # the sections' envelopes, each at the frequency that it is locked to

    def probe(self, salience: Probes, spectrum: Probes, bins: Bins) -> tuple[Floats, Floats]:
        """Both maps around `bins`, (frames, ...); the probes are a new last axis."""
        rows = np.arange(len(bins)).reshape(-1, *[1] * (bins.ndim - 1)) + CONTEXT_FRAMES
        cells = (rows * WIDTH + BELOW + bins)[..., None]
        return self.salience.take(cells + _offsets(salience)), self.spectrum.take(
            cells + _offsets(spectrum)
        )


def probed_maps(cues: CueFrames) -> Iterator[ProbedMaps]:
    total = len(cues.salience)
    for start in range(0, total, CHUNK_FRAMES):
        stop = min(start + CHUNK_FRAMES, total)
        known = slice(max(start - CONTEXT_FRAMES, 0), min(stop + CONTEXT_FRAMES, total))
        before, after = CONTEXT_FRAMES - (start - known.start), CONTEXT_FRAMES - (known.stop - stop)
        salience = cues.salience[known].astype(np.float32) / SALIENCE_SCALE
        yield ProbedMaps(
            slice(start, stop),
            np.pad(salience, [(before, after), (BELOW, ABOVE)]),
            np.pad(
                _locked_spectrum(cues.envelopes[known], cues.locked_hz[known]),
                [(before, after), (0, 0)],
            ),
        )


def nearest_bins(pitch: Floats) -> Bins:
    return np.rint((pitch - LOWEST_PITCH) * BINS_PER_SEMITONE).astype(np.intp).clip(0, BINS - 1)


def _offsets(probes: Probes) -> Bins:
    return np.array(
        [frames * WIDTH + round(BINS_PER_OCTAVE * np.log2(ratio)) for frames, ratio in probes]
    )


def _locked_spectrum(envelopes: Floats, locked_hz: Floats) -> Floats:
    pitch = semitones(locked_hz.astype(np.float32).clip(10))
    cells = (
        np.rint(BELOW + (pitch - LOWEST_PITCH) * BINS_PER_SEMITONE)
        .astype(np.intp)
        .clip(1, WIDTH - 2)
    )
    cells += WIDTH * np.arange(len(cells))[:, None]
    amounts = envelopes.astype(np.float32).clip(0) * (locked_hz > 0)
    counts = np.bincount(cells.ravel(), amounts.ravel(), len(cells) * WIDTH).astype(np.float32)
    spread = counts.copy()
    spread[1:-1] += 0.7 * (counts[:-2] + counts[2:])  # a quarter tone each way
    return np.sqrt(spread / SALIENCE_SCALE).reshape(-1, WIDTH)
