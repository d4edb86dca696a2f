"""The package's own Fourier transform beside scipy's, on the windows of the summary spectra."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import fft

from transcription.frames import Floats
from transcription.hearing._spectra import SIDE_BY_SIDE
from transcription.hearing.summary_spectrum import LONG, SHORT, summary_spectra
from transcription.hearing.windows import HOP

WINDOWS, ROUNDS = 50, 40  # a second of sound


def scipy_magnitudes(signals: Floats, taper: Floats) -> Floats:
    """Only the first half of the work, as the bands are not summed."""
    windows = np.lib.stride_tricks.sliding_window_view(signals, len(taper), axis=1)[:, ::HOP]
    return np.abs(fft.rfft(windows * taper, overwrite_x=True))


def seconds_of(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    for name, each in (("short", SHORT), ("long", LONG)):
        shape = (
            -(-len(each.columns) // SIDE_BY_SIDE),
            each.width + (WINDOWS - 1) * HOP,
            SIDE_BY_SIDE,
        )
        signals = np.random.default_rng(0).standard_normal(shape, np.float32)
        rows = np.vstack(list(signals.swapaxes(1, 2)))[: len(each.columns)].copy()
        taper = np.hanning(each.width).astype(np.float32)
        runs = partial(summary_spectra, each, signals), partial(scipy_magnitudes, rows, taper)
        own, other = np.min([list(map(seconds_of, runs)) for _ in range(ROUNDS)], axis=0)
        print(f"{name} windows: {1000 * own:.1f} ms, and scipy {other / own:.1f} times as long")


if __name__ == "__main__":
    main()
