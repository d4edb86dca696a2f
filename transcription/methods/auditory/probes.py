"""The cues as maps on one pitch axis, and looking them up around a pitch."""

import numpy as np
from numpy.typing import NDArray

from transcription.frames import COARSE_STRIDE, Floats, to_coarse_frames
from transcription.hearing._maps import above_mean
from transcription.hearing.histograms import BINS, BINS_PER_OCTAVE, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import (
    bin_position,
    bins_between,
    paint_map,
    peak_heights,
    sections_to_bins,
)
from transcription.networks._rows import read_around

MAPS = ("spectrum", "peaks", "novelty", "locked", "salience", "level", "score")
BELOW, ABOVE = 2 * BINS_PER_OCTAVE + 2, 4 * BINS_PER_OCTAVE  # bins that a probe can reach
WIDTH = BINS + ABOVE  # the zeros above one row are also those below the next
INSIDE = slice(BELOW, BELOW + BINS)
MARGIN_FRAMES = 8  # coarse frames that a probe can look ahead or back
SALIENCE_SCALE = 30.0  # that of a clear note
NOVELTY_REACH_FRAMES = 12  # coarse frames each way: what has held for so long is background

Bins = NDArray[np.intp]
Probe = tuple[str, int, int]  # map, coarse frames from now, and bins above the pitch


def at_ratios(
    name: str, ratios: tuple[float, ...], frames: int = 0, beside: int = 0
) -> list[Probe]:
    """Probes of one map at frequency ratios to the pitch."""
    return [(name, frames, bins_between(ratio) + beside) for ratio in ratios]


def probe_names(kind: str, probes: list[Probe]) -> list[str]:
    return [f"{kind}: {name} {frames:+} frames {bins:+} bins" for name, frames, bins in probes]


class PitchMaps:
    """All MAPS of some coarse frames, with zeros around them. "score" is left to be filled in."""

    def __init__(self, cues: CueFrames) -> None:
        spectrum = np.ascontiguousarray(cues.spectrum[::COARSE_STRIDE], np.float32)
        self.frames = len(spectrum)
        self.values = np.zeros((len(MAPS), self.frames + 2 * MARGIN_FRAMES, WIDTH), np.float32)
        envelopes = cues.envelopes[::COARSE_STRIDE].astype(np.float32)
        self["spectrum"][:] = spectrum
        self["peaks"][:] = peak_heights(spectrum)
        self["novelty"][:] = above_mean(spectrum, NOVELTY_REACH_FRAMES)
        self["locked"][:] = _locked_spectrum(envelopes, cues.locked_hz[::COARSE_STRIDE])
        self["salience"][:] = (
            to_coarse_frames(np.asarray(cues.salience, np.float32)) / SALIENCE_SCALE
        )
        self["level"][:] = np.log1p(envelopes.clip(-1) / 1.5) @ sections_to_bins()

    def __getitem__(self, name: str) -> Floats:
        return self.values[MAPS.index(name), MARGIN_FRAMES:-MARGIN_FRAMES, INSIDE]

    def probe(self, probes: list[Probe], bins: Bins, cues: Floats) -> None:
        """Fills `cues`, (bins.size, probes), with the values around each frame's `bins`."""
        places, table = (self.places[:, None] + bins).ravel(), self.offsets(probes)[None]
        read_around(self.values.ravel(), places, table.astype(np.intc), np.zeros_like(places), cues)

    @property
    def places(self) -> Bins:
        """Where each frame's lowest bin is, among the flat `values` of the first map."""
        return (np.arange(self.frames) + MARGIN_FRAMES) * WIDTH + BELOW

    def offsets(self, probes: list[Probe]) -> Bins:
        """From such a place to each probe."""
        rows = self.values.shape[1]
        return np.array([(MAPS.index(name) * rows + n) * WIDTH + bins for name, n, bins in probes])

    def rows(self, frames: slice | Bins) -> Floats:
        """(maps, frames, BINS), for `probe_all_bins`."""
        return self.values[:, MARGIN_FRAMES:-MARGIN_FRAMES, INSIDE][:, frames]


def probe_all_bins(rows: Floats, probes: list[Probe]) -> Floats:
    """(probes, frames, BINS), for probes that stay in their own frame."""
    maps, firsts = zip(
        *((MAPS.index(name), BELOW + above) for name, _, above in probes), strict=True
    )
    padded = np.pad(rows, [(0, 0), (0, 0), (BELOW, ABOVE)])
    return np.lib.stride_tricks.sliding_window_view(padded, BINS, axis=2)[maps, :, firsts]


def nearest_bins(pitch: Floats) -> Bins:
    return np.rint((pitch - LOWEST_PITCH) * BINS_PER_SEMITONE).astype(np.intp).clip(0, BINS - 1)


def _locked_spectrum(envelopes: Floats, locked_hz: Floats) -> Floats:
    """The sections' envelopes, each at the frequency that it is locked to."""
    rows = np.broadcast_to(np.arange(len(envelopes))[:, None], envelopes.shape)
    painted = paint_map(
        len(rows), rows, bin_position(locked_hz.astype(np.float32)), envelopes.clip(0)
    )
    spread = painted.copy()
    spread[:, 1:-1] += 0.5 * (painted[:, :-2] + painted[:, 2:])
    return np.sqrt(spread / SALIENCE_SCALE)
