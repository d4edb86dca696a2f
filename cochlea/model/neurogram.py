"""A picture of the nerve's firing over time and place, and how alike two such pictures are."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cochlea.model.ear import simulate
from cochlea.model.firing import mean_rate
from cochlea.model.parameters import Parameters, has_receptor, require_parameters
from cochlea.model.response import RATE_OUTPUTS, Output
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_number

# These four are those of Hines and Harte (2012), for the envelope of speech.
FREQUENCIES_HZ = tuple(np.geomspace(250, 8000, 30).round().tolist())
STEP_S = 0.0064
WINDOW_DEVIATION = 0.5  # of the Gaussian window of 3 by 3 values in which two are compared
INTENSITY_FLOOR, STRUCTURE_FLOOR = 0.01, 0.03 / np.sqrt(2)  # shares of the reference's range


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Neurogram:
    """The mean firing rate of the fibres at each time and place.

    `rates` is in spikes/s, shaped (time, places), or (time, places, 2) for two ears. Lost fibres
    count as silent. `times` is in seconds, and `cf` in Hz.
    """

    rates: NDArray[np.float32]
    times: NDArray[np.float64]
    cf: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"<Neurogram: shape {self.rates.shape}>"


def neurogram(
    sound: Sound,
    parameters: Parameters | None = None,
    *,
    frequencies: ArrayLike = FREQUENCIES_HZ,
    step: float = STEP_S,
    right: Parameters | None = None,
) -> Neurogram:
    """The nerve's firing for a sound, by default in the healthy human ear.

    There is a place for each of `frequencies` (Hz), by default 30 from 250 Hz to 8 kHz. A frame
    comes about every `step` seconds: the default shows the envelope, and 0.00016 the fine
    structure. `right` is as for `Ear`.

    `sound` is in pascals, mono or stereo. `parameters` is another ear.

    >>> from cochlea.stimuli import tone
    >>> picture = neurogram(tone(1000, level=30))
    >>> picture.rates.shape, round(picture.cf[picture.rates.mean(axis=0).argmax()], -2)
    ((32, 30), np.float64(1000.0))
    """
    ear = Parameters.human() if parameters is None else require_parameters(parameters)
    step = require_number("step", step, 1 / ear.model_rate, 1, "s")
    outputs: list[Output] = [*RATE_OUTPUTS.values()] if has_receptor(ear) else ["transmitter"]
    response = simulate(
        sound,
        ear,
        outputs=outputs,
        output_rate=round(1 / step),
        frequencies=frequencies,
        right=right,
    )
    sides = [
        mean_rate(side)[0] if has_receptor(ear) else side.firing_rate
        for side in map(response.ear, range(response.ears))
    ]
    rates = sides[0] if len(sides) == 1 else np.stack(sides, -1)
    return Neurogram(rates=rates, times=response.times, cf=response.cf)


def similarity(reference: Neurogram, other: Neurogram) -> float:
    """The neurogram similarity index measure (NSIM) of Hines and Harte (2012).

    It is 1 for equal neurograms, and falls towards 0 as their intensity and their structure part.
    Both need the same times and places. Two ears give their mean.

    `reference` is the clean one, whose range scales the comparison with `other`.

    >>> from cochlea.stimuli import sweep, white_noise
    >>> clean, noisy = neurogram(sweep()), neurogram(sweep() + white_noise())
    >>> round(similarity(clean, clean), 6), similarity(clean, noisy) < 0.5
    (1.0, True)
    """
    for each in (reference, other):
        if not isinstance(each, Neurogram):
            raise ParameterError(f"similarity takes two Neurograms, not {type(each).__name__}")
    if reference.rates.shape != other.rates.shape:
        raise ParameterError(f"cannot compare {reference!r} and {other!r}: their shapes differ")
    if min(reference.rates.shape[:2]) < 3:
        raise ParameterError("a similarity needs at least three frames and three places")
    if not np.allclose(reference.times, other.times) or not np.allclose(
        reference.cf, other.cf, 0.1
    ):
        raise ParameterError("the two neurograms have other times or places")
    x, y = reference.rates.astype(float), other.rates.astype(float)
    span = max(np.ptp(x), 1.0)
    mean_x, mean_y = _local_mean(x), _local_mean(y)
    variances = (_local_mean(x * x) - mean_x**2).clip(0) * (_local_mean(y * y) - mean_y**2).clip(0)
    first, second = (INTENSITY_FLOOR * span) ** 2, (STRUCTURE_FLOOR * span) ** 2
    intensity = (2 * mean_x * mean_y + first) / (mean_x**2 + mean_y**2 + first)
    structure = (_local_mean(x * y) - mean_x * mean_y + second) / (np.sqrt(variances) + second)
    return float(np.mean(intensity * structure))


def _local_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
    side = np.exp(-0.5 / WINDOW_DEVIATION**2)
    for _ in range(2):
        values = (side * (values[:-2] + values[2:]) + values[1:-1]).swapaxes(0, 1) / (1 + 2 * side)
    return values
