"""The classic experiments of auditory physiology, run on any `Parameters`.

An experiment returns a `Measurement`, and `psth`, `rate_level_function` and `synchrony` return
arrays. Those that need the human ear's hair cell take that ear by default. Frequencies are in Hz,
levels in dB SPL, rates in spikes/s. An experiment records where a healthy ear responds most to its
tone, so a damaged ear is measured at the same places. NaN marks what was never reached or has no
published value.

>>> q_erb = sharpness()
>>> q_erb.x.tolist(), q_erb.model["Q_ERB"].round().tolist()
([260, 500, 1000, 2000, 4000, 8000], [4.0, 5.0, 7.0, 7.0, 7.0, 7.0])
"""

from collections.abc import Callable, Iterable, Mapping

from cochlea.measure import osses
from cochlea.measure.blind import (
    beating_masker,
    chirp_gain,
    comodulation,
    frequency_limen,
    tone_modulation,
)
from cochlea.measure.distortion_products import (
    distortion_emission,
    distortion_growth,
    distortion_loss,
    dp_gram,
)
from cochlea.measure.emissions import click_emission, reflection_emission
from cochlea.measure.evoked import (
    brainstem_latency,
    burst_latency,
    click_growth,
    click_rate,
    midbrain_tuning,
)
from cochlea.measure.fibres import (
    fibre_adaptation,
    fibre_rates,
    fibre_recovery,
    fibre_synchrony,
    modulation_gain,
    receptor_potential,
)
from cochlea.measure.firing import psth, rate_level_function, synchrony
from cochlea.measure.further_targets import BLIND_ROWS, FURTHER_ROWS
from cochlea.measure.listening import (
    forward_masked_threshold,
    gap_detection,
    noise_modulation,
    notched_noise_bandwidth,
    overshoot,
    temporal_integration,
)
from cochlea.measure.masking import masking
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
    off_frequency_growth,
    sharpness_by_level,
    suppression,
    tuning_curves,
)
from cochlea.measure.reflexes import middle_ear_reflex, olivocochlear_reflex
from cochlea.measure.single_fibres import spike_counts, tuning_tail
from cochlea.measure.small_signal import gain, group_delay, place_frequency, sharpness
from cochlea.measure.targets import ROWS
from cochlea.measure.verdicts import Check, Row, Target
from cochlea.model.parameters import Parameters, has_receptor
from cochlea.support.errors import require_choice

__all__ = [
    "Check",
    "Finding",
    "Measurement",
    "Target",
    "adaptation",
    "beating_masker",
    "brainstem_latency",
    "burst_latency",
    "chirp_gain",
    "click_emission",
    "click_growth",
    "click_rate",
    "comodulation",
    "compression",
    "distortion",
    "distortion_emission",
    "distortion_growth",
    "distortion_loss",
    "dp_gram",
    "fibre_adaptation",
    "fibre_rates",
    "fibre_recovery",
    "fibre_synchrony",
    "forward_masked_threshold",
    "forward_masking",
    "frequency_limen",
    "gain",
    "gap_detection",
    "group_delay",
    "level_growth",
    "masking",
    "midbrain_tuning",
    "middle_ear_reflex",
    "modulation_gain",
    "noise_modulation",
    "notched_noise_bandwidth",
    "off_frequency_growth",
    "olivocochlear_reflex",
    "overshoot",
    "place_frequency",
    "psth",
    "rate_level",
    "rate_level_function",
    "receptor_potential",
    "reflection_emission",
    "report",
    "scorecard",
    "sharpness",
    "sharpness_by_level",
    "spike_counts",
    "suppression",
    "synchrony",
    "temporal_integration",
    "threshold",
    "tone_modulation",
    "tuning_curves",
    "tuning_tail",
    "vector_strength",
]

Experiment = Callable[[Parameters | None], Measurement]

CLASSIC: tuple[Experiment, ...] = (
    *(place_frequency, tuning_curves, sharpness, level_growth, compression, gain, suppression),
    *(distortion, group_delay, threshold, rate_level, adaptation, forward_masking, vector_strength),
)
FURTHER: tuple[Experiment, ...] = (
    *(sharpness_by_level, off_frequency_growth, fibre_rates, fibre_adaptation, fibre_recovery),
    *(fibre_synchrony, modulation_gain, distortion_emission, reflection_emission, click_emission),
    *(masking, temporal_integration, gap_detection, noise_modulation, forward_masked_threshold),
    *(notched_noise_bandwidth, overshoot, distortion_growth, distortion_loss, dp_gram, tuning_tail),
    *(tone_modulation, comodulation, beating_masker, frequency_limen),
)
HUMAN_ONLY: tuple[Experiment, ...] = (
    *(receptor_potential, olivocochlear_reflex, middle_ear_reflex),
    *(brainstem_latency, click_growth, burst_latency, click_rate, chirp_gain, midbrain_tuning),
    spike_counts,
)
OSSES: tuple[Experiment, ...] = (
    *(osses.osses_3, osses.osses_4, osses.osses_5, sharpness_by_level, osses.osses_7),
    *(osses.osses_8, fibre_adaptation, osses.osses_10, osses.osses_11, osses.osses_12),
    *(osses.osses_13, osses.osses_14, osses.osses_15),
)
EXPERIMENTS = {each.__name__: each for each in (*CLASSIC, *FURTHER, *HUMAN_ONLY, *OSSES)}
TARGET_SETS: dict[str, tuple[Row, ...]] = {
    "targets": ROWS,
    "further": FURTHER_ROWS,
    "blind": BLIND_ROWS,
}


def _expand(name: str, is_human: bool) -> list[str]:
    """The experiments that a name stands for. The targets get those that the ear has stages for."""
    require_choice("an experiment", name, [*EXPERIMENTS, *TARGET_SETS, "osses"])
    if name in TARGET_SETS:
        names = [row.experiment for row in TARGET_SETS[name]]
        return [each for each in names if is_human or EXPERIMENTS[each] not in HUMAN_ONLY]
    return [each.__name__ for each in OSSES] if name == "osses" else [name]


def _is_human(parameters: Parameters | None) -> bool:
    return parameters is not None and has_receptor(parameters)


def scorecard(parameters: Parameters | None = None, *, rows: str = "targets") -> list[Target]:
    """Hold an ear to published measurements. This takes about half a minute.

    `rows` is "targets" for 23 on physiology, "further" for 13 more on listening, evoked potentials
    and emissions, or "blind" for five that were run only after all fitting.

    `parameters` is the ear, by default Baumgarte's.
    """
    require_choice("rows", rows, TARGET_SETS)
    return judge(report(parameters, only=rows), TARGET_SETS[rows], _is_human(parameters))


def judge(results: Mapping[str, Measurement], rows: Iterable[Row], is_human: bool) -> list[Target]:
    """A row whose experiment is not among the results has no checks."""
    return [
        Target(
            row.name,
            is_human and row.fitted,
            tuple(row.checks(results[row.experiment])) if row.experiment in results else (),
        )
        for row in rows
    ]


def report(
    parameters: Parameters | None = None,
    *,
    only: Iterable[str] | None = None,
    progress: Callable[[float], object] | None = None,
) -> dict[str, Measurement]:
    """Run experiments, and return their measurements by name.

    Unless `only` names some, Baumgarte's ear gets the fourteen classic ones, and the human ear
    gets all. The names "targets", "further" and "blind" stand for those of `scorecard`, and "osses"
    for the protocols of Osses Vecchi et al. (2022). `progress` is called with the share done, from
    0 to 1.

    `parameters` is the ear, by default Baumgarte's.
    """
    is_human = _is_human(parameters)
    if only is None:
        only = EXPERIMENTS if is_human else [each.__name__ for each in CLASSIC]
    asked = [only] if isinstance(only, str) else only
    names = dict.fromkeys(each for name in asked for each in _expand(name, is_human))
    results = {}
    for done, name in enumerate(names, 1):
        results[name] = EXPERIMENTS[name](parameters or Parameters())
        if progress is not None:
            progress(done / len(names))
    return results
