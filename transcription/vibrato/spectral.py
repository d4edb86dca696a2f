"""The model fitted by least squares between its periodograms and the sound's."""

import numpy as np

from transcription.frames import Floats
from transcription.vibrato.model import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, Tone

FRAME_S = 512 / 11_025
FRAME_CYCLES = 4  # a window holds at least this many periods, to resolve a low voice's partials
MOST_EVALUATIONS = 60


def fit_spectra(tone: Tone, rate: float, shape: Floats) -> tuple[float, Floats]:
    """Refine a guess at the vibrato's rate and shape."""
    from scipy.optimize import least_squares

    width = round(max(FRAME_S, FRAME_CYCLES / shape[0]) * tone.rate)
    width = min(width, len(tone.samples) // 2)
    taper = np.hanning(width)  # so that the partials' phases do not matter

    def periodograms(samples: Floats) -> Floats:
        frames = np.lib.stride_tricks.sliding_window_view(samples, width, axis=0)[:: width // 2]
        return np.abs(np.fft.rfft(frames * taper)) ** 2

    observed = periodograms(tone.samples)
    observed /= observed.sum(axis=1, keepdims=True) + 1e-30

    def errors(values: Floats) -> Floats:
        each = periodograms(tone.waves(tone.phase_terms(values[0]) @ values[1:]).real)
        each = (each / each.sum(axis=2, keepdims=True)).swapaxes(1, 2).reshape(-1, tone.partials)
        return each @ np.linalg.lstsq(each, observed.ravel())[0] - observed.ravel()

    free = [np.inf] * 3
    bounds = [LOWEST_RATE_HZ, *np.negative(free)], [HIGHEST_RATE_HZ, *free]
    solution = least_squares(errors, [rate, *shape], bounds=bounds, max_nfev=MOST_EVALUATIONS).x
    return float(solution[0]), solution[1:]
