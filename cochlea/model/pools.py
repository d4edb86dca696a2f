"""The groups of neighbouring sections whose fibres the listener counts together."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cochlea.model.modulation import FRAME_RATE_HZ, Values
from cochlea.model.parameters import Parameters
from cochlea.model.places import characteristic_frequencies, impulse_response
from cochlea.model.sections import SECTIONS

WIDTHS = ((1.2, 2), (8.0, 10), (40.0, 25))  # standard deviations and spacings, in sections
LEAD_FRAMES = 24  # as long as the apex takes to respond


@dataclass(frozen=True)
class Pools:
    weights: Values  # (sections, pools), with a sum of 1 for each pool
    lags: NDArray[np.intp]  # the frames by which each section responds late
    hertz: Values  # of each pool
    widest: NDArray[np.intp]  # for each pool, the nearest among the widest

    def aligned(self, values: Values) -> Values:
        """(frames, sections) with one delay, LEAD_FRAMES, for every section."""
        rows = np.arange(-LEAD_FRAMES, len(values))[:, None] + self.lags
        return np.take_along_axis(values, rows.clip(0, len(values) - 1), axis=0)

    def by_section(self, pooled: Values) -> Values:
        """A pool's value is shown over its width, and is highest at its middle."""
        shown = np.zeros((len(pooled), SECTIONS), np.float32)
        for column, bell in zip(pooled.T, (self.weights / self.weights.max(axis=0)).T, strict=True):
            near = slice(*np.flatnonzero(bell > 0.1)[[0, -1]] + [0, 1])
            np.maximum(shown[:, near], column[:, None] * bell[near], out=shown[:, near])
        return shown


@lru_cache(maxsize=8)
def pools_of(healthy: Parameters) -> Pools:
    power, cf = np.square(impulse_response(healthy)), characteristic_frequencies(healthy)
    places = np.arange(SECTIONS)
    middles = [places[::spacing] for _, spacing in WIDTHS]
    widths = np.repeat([width for width, _ in WIDTHS], [len(each) for each in middles])
    bells = np.exp(
        -0.5 * np.square((places[:, None] - (every := np.concatenate(middles))) / widths)
    )
    # A wider filter fluctuates less, and so deserves more weight.
    weights = np.where(bells > 0.01, bells, 0) * np.gradient(cf).clip(1)[:, None]
    weights /= weights.sum(axis=0)
    return Pools(
        weights.astype(np.float32),
        power.argmax(axis=0) * FRAME_RATE_HZ // healthy.model_rate,
        (cf @ weights).astype(np.float32),
        len(every) - len(middles[-1]) + np.abs(every[:, None] - middles[-1]).argmin(axis=1),
    )
