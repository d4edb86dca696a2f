"""The summary spectrum of the transmitter, which resolves several partials in one section."""

from functools import cache

import numpy as np

from transcription.frames import Floats, hertz
from transcription.hearing.histograms import BIN_PITCHES, BINS_PER_OCTAVE
from transcription.hearing.listener import section_frequencies

RATE_HZ = 8000
WINDOW = 1024  # 128 ms: tells apart the third partials of two low notes a semitone apart
COLUMNS = np.arange(1, 92, 3)  # of the heard sections, 0.6 Bark apart, up to 4.5 kHz
LOWEST_RATIO = 0.6  # to a section's own frequency: below this, its spectrum shows beats
HIGHEST_RATIO = 1.35  # and above this, the overtones of rectification
CORNER_HZ = 700.0  # above this the cleft smooths the signal, which is undone
FAINT = 0.5  # of the resting amount, summed over sections: where the logarithm turns linear
LANCZOS_REACH = 3
SKIRT_LINES = 8


def summary_spectra(signals: Floats, hop: int) -> tuple[Floats, Floats]:
    """Two maps from (COLUMNS, samples): the partials, and the periodicities of their envelopes."""
    from scipy.fft import rfft  # twice as fast as numpy's on many short transforms

    taper, bands, to_bins = _analysis_tables()
    skirt = rfft(taper)[:SKIRT_LINES]
    windows = np.lib.stride_tricks.sliding_window_view(signals, WINDOW, axis=1)[:, ::hop]
    totals = np.zeros((2, windows.shape[1], len(to_bins)), np.float32)
    for section, (low, high) in zip(windows, bands, strict=True):
        lines = rfft(section * taper, overwrite_x=True)[:, :high]
        # The mean is taken out, as its skirt would cover the lowest partials.
        lines[:, : len(skirt)] -= section[:, ::8].mean(axis=1, keepdims=True) * skirt
        magnitudes = np.abs(lines)
        totals[0, :, low:high] += magnitudes[:, low:]
        totals[1, :, :low] += magnitudes[:, :low]
    partials, periodicities = np.log1p((totals @ to_bins).clip(0) / FAINT)
    return partials, periodicities


@cache
def _analysis_tables() -> tuple[Floats, list[list[int]], Floats]:
    line_hz = RATE_HZ / WINDOW
    lines = np.arange(WINDOW // 2 + 1)[:, None]
    edges = np.outer(section_frequencies()[COLUMNS], [LOWEST_RATIO, HIGHEST_RATIO]) / line_hz
    centres = hertz(BIN_PITCHES) / line_hz
    widths = centres * np.log(2) / BINS_PER_OCTAVE
    apart = np.abs(lines - centres)
    # Bins closer than the lines are interpolated; wider ones collect the lines under them.
    lanczos = np.sinc(apart) * np.sinc(apart / LANCZOS_REACH) * (apart < LANCZOS_REACH)
    to_bins = np.where(widths < 1, lanczos, (1 - apart / widths).clip(0))
    to_bins *= np.hypot(1, lines * line_hz / CORNER_HZ)
    taper = np.hanning(WINDOW) * 4 / WINDOW
    bands = np.rint(edges).clip(0, len(lines)).astype(int).tolist()
    return taper.astype(np.float32), bands, to_bins.astype(np.float32)
