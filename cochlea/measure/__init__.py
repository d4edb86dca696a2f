"""The classic experiments of auditory physiology, run on any `Parameters`.

Each function returns a `Measurement`. Frequencies are in Hz, levels in dB SPL, rates in spikes/s.
An experiment records where a healthy ear responds most to its tone, so a damaged ear is measured
at the same places. NaN marks what was never reached or has no published value.

>>> q_erb = sharpness()
>>> q_erb.x.tolist(), q_erb.model["Q_ERB"].round().tolist()
([260, 500, 1000, 2000, 4000, 8000], [4.0, 5.0, 7.0, 7.0, 7.0, 7.0])
"""

from collections.abc import Callable, Iterable

from cochlea.measure.measurement import Finding, Measurement
from cochlea.measure.nerve import (
    adaptation,
    forward_masking,
    rate_level,
    threshold,
    vector_strength,
)
from cochlea.measure.nonlinear import (
    compression,
    distortion,
    level_growth,
    suppression,
    tuning_curves,
)
from cochlea.measure.small_signal import gain, group_delay, place_frequency, sharpness
from cochlea.model.parameters import Parameters
from cochlea.support.errors import require_choice

__all__ = [
    "Finding",
    "Measurement",
    "adaptation",
    "compression",
    "distortion",
    "forward_masking",
    "gain",
    "group_delay",
    "level_growth",
    "place_frequency",
    "rate_level",
    "report",
    "sharpness",
    "suppression",
    "threshold",
    "tuning_curves",
    "vector_strength",
]

EXPERIMENTS: dict[str, Callable[[Parameters | None], Measurement]] = {
    experiment.__name__: experiment
    for experiment in (
        place_frequency,
        tuning_curves,
        sharpness,
        level_growth,
        compression,
        gain,
        suppression,
        distortion,
        group_delay,
        threshold,
        rate_level,
        adaptation,
        forward_masking,
        vector_strength,
    )
}


def report(
    parameters: Parameters | None = None,
    *,
    only: Iterable[str] | None = None,
    progress: Callable[[float], object] | None = None,
) -> dict[str, Measurement]:
    """Run all experiments, or `only` those named, and return their measurements by name.

    `progress` is called with the share done, from 0 to 1.
    """
    names = list(EXPERIMENTS if only is None else [only] if isinstance(only, str) else only)
    for name in names:
        require_choice("an experiment", name, EXPERIMENTS)
    results = {}
    for done, name in enumerate(names, 1):
        results[name] = EXPERIMENTS[name](parameters)
        if progress is not None:
            progress(done / len(names))
    return results
