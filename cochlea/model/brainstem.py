"""The cochlear nucleus and the colliculus (Nelson and Carney 2004), and the brainstem's waves."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cochlea import stimuli
from cochlea.model.brain import Volley, fitted_brain
from cochlea.model.ear import simulate
from cochlea.model.firing import mean_rate
from cochlea.model.parameters import Parameters
from cochlea.model.potentials import PEAK_WIDTHS_S, SUMMED_HZ, wave_of
from cochlea.model.response import RATE_OUTPUTS, Response
from cochlea.support.errors import ParameterError, require_number

EXCITATION_S, INHIBITION_S = 0.0005, 0.002  # time constants of the two alpha functions
# The gain, the strength of the inhibition, and its delay in seconds.
NUCLEUS, COLLICULUS = (1.5, 0.6, 0.001), (1.0, 1.5, 0.002)
LOWEST_RATE_HZ = 4000  # two frames for the shortest time constant
# From peak to trough, for waves I, III and V of a healthy human ear and a click of CALIBRATION_DB
# peak, which is 60 dB nHL. The last is from Elberling, Callø and Don (2010).
WAVE_VOLTS = (0.2e-6, 0.26e-6, 0.407e-6)
# The nerve, nucleus and colliculus go on firing in a lasting sound, where the waves' cells do not.
# The heights that their mean rates stand for after that click, and their conduction times:
FOLLOWING_VOLTS, FOLLOWING_DELAYS_S = (0.30e-6, 0.34e-6, 0.61e-6), (0.0008, 0.0013, 0.0025)
CALIBRATION_DB, CALIBRATION_RATE_HZ = 98.2, 20_000

Rates = NDArray[np.float32]
Volts = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Brainstem:
    """The activity from the nerve to the midbrain, and its potentials on the scalp.

    `nerve`, `nucleus` and `colliculus` are in spikes/s, with the response's shape; the nerve's is
    the mean of a healthy cell's 19 fibres, of which the lost ones count as silent. `wave_1`,
    `wave_3` and `wave_5` are the waves I, III and V of the auditory brainstem response, each a peak
    and a trough. They are in volts, 0 at rest, and shaped (time,) or (time, 2). `times` is in
    seconds, and `cf` in Hz.
    """

    times: NDArray[np.float64]
    cf: NDArray[np.float64]
    nerve: Rates
    nucleus: Rates
    colliculus: Rates
    wave_1: Volts
    wave_3: Volts
    wave_5: Volts

    def __repr__(self) -> str:
        return f"<Brainstem: shape {self.nerve.shape}>"

    @property
    def potential(self) -> Volts:
        """The sum of the waves in volts, which is what an electrode records."""
        return self.wave_1 + self.wave_3 + self.wave_5

    def envelope_following(self, modulation: float, *, start: float = 0.05) -> float | Volts:
        """The envelope-following response: its amplitude in volts at `modulation` Hz.

        It comes from the ongoing firing of the three stages, and is read over whole cycles from
        `start` seconds on. Two ears give two values.
        """
        times = self.times[self.times >= require_number("start", start, 0, unit="s")]
        step = times[1] - times[0] if len(times) > 1 else np.inf
        modulation = require_number("modulation", modulation, 0, unit="Hz", above=True)
        if not 2 * step < 1 / modulation <= len(times) * step * (1 + 1e-9):
            raise ParameterError(
                f"after {start:g} s, the response holds no whole cycle of {modulation:g} Hz"
            )
        count = round(int(len(times) * step * modulation + 1e-6) / modulation / step)
        stages = self.nerve, self.nucleus, self.colliculus
        rates = _mean_rates([each[-len(times) :][:count] for each in stages], self.cf)
        turns = np.exp(-2j * np.pi * modulation * np.add.outer(FOLLOWING_DELAYS_S, times[:count]))
        swings = rates - rates.mean(axis=1, keepdims=True)
        return 2 * np.abs(np.einsum("s,st,st...", _volts_per_rate(), turns, swings)) / count


def brainstem(response: Response) -> Brainstem:
    """Pass a human ear's three fibre rates through the cochlear nucleus and the colliculus.

    The response must start at rest. The waves average over its sections, so keep all of them or
    an evenly spaced few.

    `response` needs all three rates, at an output rate of 4 kHz or more.

    >>> import cochlea
    >>> rates = "high_rate", "medium_rate", "low_rate"
    >>> stem = brainstem(simulate(cochlea.stimuli.click(), Parameters.human(), outputs=rates))
    >>> bool(stem.wave_1.argmax() < stem.wave_3.argmax() < stem.wave_5.argmax())
    True
    """
    if not isinstance(response, Response):
        raise ParameterError(f"brainstem takes a Response, not {type(response).__name__}")
    if response.rate < LOWEST_RATE_HZ or not len(response):
        raise ParameterError(f"the brainstem needs some frames, at {LOWEST_RATE_HZ} Hz or more")
    sides: list[list[Any]] = []
    volleys = fitted_brain().volleys
    for ear in map(response.ear, range(response.ears)):
        nerve, rest = mean_rate(ear)
        waves = _waves(ear, nerve - rest, volleys) * _volts_per_unit(volleys)[:, None]
        sides.append([*_stages(nerve, rest, ear.rate), *waves])
    joined = sides[0] if len(sides) == 1 else [np.stack(x, -1) for x in zip(*sides, strict=True)]
    names = "nerve", "nucleus", "colliculus", "wave_1", "wave_3", "wave_5"
    return Brainstem(times=response.times, cf=response.cf, **dict(zip(names, joined, strict=True)))


def _stages(nerve: Rates, rest: Rates, rate: int) -> list[Rates]:
    rates = [nerve]
    for gain, inhibition, delay_s in (NUCLEUS, COLLICULUS):
        rise, lag = rates[-1] - rest, round(delay_s * rate)
        total = _alpha_filter(rise, EXCITATION_S * rate) + (1 - inhibition) * rest
        total[lag:] -= inhibition * _alpha_filter(rise, INHIBITION_S * rate)[:-lag]
        rates.append((gain * total).clip(0))
        rest = (gain * (1 - inhibition) * rest).clip(0)
    return rates


def _mean_rates(stages: list[Rates], cf: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of each stage, over the sections that reach the electrodes."""
    summed = (cf >= SUMMED_HZ[0]) & (cf <= SUMMED_HZ[1])
    return np.array([x[:, summed].sum(axis=1, dtype=float) for x in stages]) / max(summed.sum(), 1)


def _waves(response: Response, rise: Rates, volleys: tuple[Volley, ...]) -> Volts:
    pairs = zip(volleys, PEAK_WIDTHS_S, strict=True)
    return np.array([wave_of(rise, response.cf, response.rate, *pair) for pair in pairs])


def _alpha_filter(signal: Rates, frames: float) -> Rates:
    """Convolve with t exp(-t / frames), scaled to an area of 1."""
    from scipy.signal import lfilter

    pole = np.exp(-1 / frames)
    filtered = lfilter([0, (1 - pole) ** 2], [1, -2 * pole, pole**2], signal, axis=0)
    return filtered.astype(np.float32)


def _calibration_click() -> Response:
    click = stimuli.click(level=CALIBRATION_DB)
    return simulate(
        click, Parameters.human(), outputs=RATE_OUTPUTS.values(), output_rate=CALIBRATION_RATE_HZ
    )


@lru_cache(maxsize=1)
def _volts_per_unit(volleys: tuple[Volley, ...]) -> Volts:
    response = _calibration_click()
    return WAVE_VOLTS / np.ptp(_waves(response, np.subtract(*mean_rate(response)), volleys), axis=1)


@cache
def _volts_per_rate() -> Volts:
    response = _calibration_click()
    stages = _stages(*mean_rate(response), response.rate)
    return FOLLOWING_VOLTS / np.ptp(_mean_rates(stages, response.cf), axis=1)
