"""A bank of modulation filters (after Dau, Kollmeier and Kohlrausch 1997).

The filters have no delay, and each one's output has only as many frames as it needs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FRAME_RATE_HZ = 1024  # of the input; every filter's own rate divides it
RELATIVE_WIDTH = 0.45  # the standard deviation of a Gaussian filter over its centre: a Q of 1.3
LOW_PASS_WIDTH_HZ = 1.8  # it integrates over about 200 ms
FRAMES_PER_CYCLE = 4
PADDING_S = 0.4  # keeps the end of a sound from reaching its start

Values = NDArray[np.float32]


@dataclass(frozen=True)
class ModulationFilter:
    hertz: int  # 0 for the low-pass filter

    @property
    def width_hz(self) -> float:
        return RELATIVE_WIDTH * self.hertz or LOW_PASS_WIDTH_HZ

    @property
    def noise_hz(self) -> float:
        """The variance of its output for white noise of unit density."""
        return math.sqrt(math.pi) * self.width_hz * (4 if self.hertz else 1)

    @property
    def rate(self) -> int:
        return FRAMES_PER_CYCLE * max(self.hertz, 4)

    @property
    def step(self) -> int:
        """The input's frames for each of its own."""
        return FRAME_RATE_HZ // self.rate

    def gains(self, hertz: NDArray[np.floating]) -> Values:
        def bell(centre: float) -> NDArray[np.floating]:
            return np.exp(-0.5 * np.square((hertz - centre) / self.width_hz))

        if not self.hertz:  # the real part gets both signs of each frequency from one
            return (bell(0) * np.where(hertz > 0, 2, 1)).astype(np.float32)
        return (2 * (bell(self.hertz) - bell(self.hertz)[0] * bell(0))).astype(np.float32)


FILTERS = tuple(ModulationFilter(hertz) for hertz in (0, 4, 8, 16, 32, 64, 128))


def filter_modulations(values: Values) -> Iterator[NDArray[np.complex64] | Values]:
    """The output of each of FILTERS for (frames, channels). That of a band-pass is complex."""
    from scipy import fft

    longest = FILTERS[0].step
    length = longest * fft.next_fast_len(int((len(values) + PADDING_S * FRAME_RATE_HZ) / longest))
    spectrum = fft.rfft(values, length, axis=0)
    for each in FILTERS:
        count = length // each.step
        gains = each.gains(np.arange(count) * FRAME_RATE_HZ / length)[:, None] / each.step
        output = fft.ifft(spectrum[:count] * gains, axis=0)[: -(-len(values) // each.step)]
        yield output if each.hertz else output.real
