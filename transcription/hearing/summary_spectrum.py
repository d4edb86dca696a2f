"""The summary spectrum of the transmitter, which resolves several partials in one section."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from transcription.frames import Floats, hertz
from transcription.hearing.histograms import BIN_PITCHES, BINS_PER_OCTAVE
from transcription.hearing.sections import section_frequencies
from transcription.hearing.windows import HOP, RATE_HZ

LOWEST_RATIO = 0.6  # to a section's own frequency: below this, its spectrum shows beats
HIGHEST_RATIO = 1.35  # and above this, the overtones of rectification
CORNER_HZ = 700.0  # above this the cleft smooths the signal, which is undone
FAINT = 0.5  # of the resting amount, summed over sections: where the logarithm turns linear
LANCZOS_REACH = 3
SKIRT_LINES = 8  # at the bottom of a spectrum, into which a constant leaks
BATCH_SECTIONS = 4  # transformed in one call, as more would leave the cache


@dataclass(frozen=True, eq=False)
class Resolution:
    columns: range  # of the heard sections
    width: int  # of a window, in samples
    with_periodicities: bool


# 128 ms tell apart the third partials of two low notes a semitone apart; sections 0.6 Bark apart.
LONG = Resolution(range(1, 92, 3), 1024, with_periodicities=True)
# 80 ms follow a singer's glides, and sections 1 Bark apart cost a third as much.
SHORT = Resolution(range(1, 92, 5), 640, with_periodicities=False)


def summary_spectra(resolution: Resolution, signals: Floats) -> Floats:
    """From (columns, samples): a map of the partials, and perhaps one of their envelopes' rates."""
    # With a norm, numpy transforms in single precision, which is twice as fast.
    rfft = partial(np.fft.rfft, norm="forward")
    taper, bands, to_bins = _analysis_tables(resolution)
    skirt = rfft(taper)[:SKIRT_LINES]
    windows = np.lib.stride_tricks.sliding_window_view(signals, resolution.width, axis=1)[:, ::HOP]
    totals = np.zeros((1 + resolution.with_periodicities, windows.shape[1], len(to_bins)), "f4")
    spectra = (
        lines
        for first in range(0, len(windows), BATCH_SECTIONS)
        for lines in rfft(windows[first : first + BATCH_SECTIONS] * taper)
    )
    for section, lines, (low, high) in zip(windows, spectra, bands, strict=True):
        if resolution.with_periodicities or low < SKIRT_LINES:
            # The mean is taken out, as its skirt would cover the lowest partials.
            lines[:, :SKIRT_LINES] -= section[:, ::8].mean(axis=1, keepdims=True) * skirt
        totals[0, :, low:high] += np.abs(lines[:, low:high])
        if resolution.with_periodicities:
            totals[1, :, :low] += np.abs(lines[:, :low])
    return np.log1p((totals @ to_bins).clip(0) / FAINT)


@cache
def _analysis_tables(resolution: Resolution) -> tuple[Floats, list[list[int]], Floats]:
    """The taper, each section's band of spectral lines, and the weights from lines to bins."""
    width = resolution.width
    line_hz, lines = RATE_HZ / width, np.arange(width // 2 + 1)[:, None]
    own_hz = section_frequencies()[resolution.columns]
    edges = np.outer(own_hz, [LOWEST_RATIO, HIGHEST_RATIO]) / line_hz
    centres = hertz(BIN_PITCHES) / line_hz
    widths = centres * np.log(2) / BINS_PER_OCTAVE
    apart = np.abs(lines - centres)
    # Bins closer than the lines are interpolated; wider ones collect the lines under them.
    lanczos = np.sinc(apart) * np.sinc(apart / LANCZOS_REACH) * (apart < LANCZOS_REACH)
    to_bins = np.where(widths < 1, lanczos, (1 - apart / widths).clip(0))
    to_bins *= np.hypot(1, lines * line_hz / CORNER_HZ)
    taper = np.hanning(width) * 4
    bands = np.rint(edges).clip(0, len(lines)).astype(int).tolist()
    return taper.astype(np.float32), bands, to_bins.astype(np.float32)
