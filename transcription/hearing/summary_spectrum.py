"""The summary spectrum of the transmitter, which resolves several partials in one section."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from transcription.frames import Floats, hertz
from transcription.hearing._spectra import BandSummer
from transcription.hearing.histograms import BIN_PITCHES, BINS_PER_OCTAVE
from transcription.hearing.sections import section_frequencies
from transcription.hearing.windows import HOP, RATE_HZ

LOWEST_RATIO = 0.6  # to a section's own frequency: below this, its spectrum shows beats
HIGHEST_RATIO = 1.35  # and above this, the overtones of rectification
CORNER_HZ = 700.0  # above this the cleft smooths the signal, which is undone
FAINT = 0.5  # of the resting amount, summed over sections: where the logarithm turns linear
LANCZOS_REACH = 3
SKIRT_LINES = 8  # at the bottom of a spectrum, into which a constant leaks


@dataclass(frozen=True, eq=False)
class Resolution:
    columns: list[int]  # of the heard sections
    width: int  # of a window, in samples
    with_periodicities: bool


# 128 ms tell apart the third partials of two low notes a semitone apart; sections 0.6 Bark apart.
LONG = Resolution([*range(1, 92, 3)], 1024, with_periodicities=True)
# 80 ms follow a singer's glides. These 16 sections fill two vectors, and their bands leave no gap.
SHORT = Resolution([*range(1, 26, 5), *range(26, 50, 6), *range(50, 93, 7)], 640, False)


def summary_spectra(resolution: Resolution, signals: Floats) -> Floats:
    """From a `WindowBuffer`: a map of the partials, and perhaps one of their envelopes' rates."""
    summer, to_bins = _analysis_tables(resolution)
    totals = summer.sum_bands(signals, resolution.with_periodicities)
    return np.log1p(np.maximum(totals @ to_bins, 0))


@cache
def _analysis_tables(resolution: Resolution) -> tuple[BandSummer, Floats]:
    """What sums each section's band of spectral lines, and the weights from lines to bins."""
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
    to_bins *= np.hypot(1, lines * line_hz / CORNER_HZ) / FAINT
    taper = np.hanning(width) * 4 / width
    bands = np.rint(edges).clip(0, len(lines)).astype(int)
    return BandSummer(taper, bands, HOP, SKIRT_LINES), to_bins.astype(np.float32)
