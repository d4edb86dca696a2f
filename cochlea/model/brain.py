"""The fitted constants of what follows the nerve. benchmarks/fit_brain.py writes them."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

BRAIN_FILE = Path(__file__).with_name("brain.json")


@dataclass(frozen=True)
class Listening:
    """The noises are in units of the criterion, so a change of that size is just heard."""

    resting_noise: tuple[float, ...]  # times the deviation of the count in silence, by place
    spike_noise: float  # times that of the present count
    fast_noise: float  # the power of the modulation frequency by which that grows further
    level_noise: float  # times the first of `detection_criteria`, times the activity
    half_activity: float  # spikes/s, at which that share has fallen to a half
    swing_noise: float  # the same for the band-pass filters, where each section has its own
    running_noise: float  # times the second, times the reference's usual fluctuation
    adaptation: float  # the power of the modulation frequency by which slow fluctuation fades
    narrowness: float  # the power by which that grows in narrow pools, of which there are more
    burstiness: float  # and how much it grows with the square of the depth of the fluctuation
    fresh_noise: float  # times that, if the test is another sample of the noise
    transient_noise: float  # times a sudden swing of the reference
    onset_noise: float  # times an onset that many places share
    lasting_weight: float  # of a change in modulation that lasts, beside a single event
    inhibition: float  # s: times the activity that has just ended, plus 1, it divides the firing
    slow_inhibition: float  # the part of it that fades slowly, over the part that fades fast


@dataclass(frozen=True)
class Volley:
    """The cells that cause one wave of the brainstem's potential."""

    rise_s: float  # the two time constants with which they add up the nerve's firing
    integration_s: float
    half_rate: float  # spikes/s of that sum at which half of them have fired, at 4 kHz
    apical_rise: float  # the factor by which that grows for each octave towards the apex
    steepness: float  # the power of the sum by which the odds grow that a cell has fired
    depression: float  # how much earlier input raises that
    apical_octaves: float  # below the base, over which a place's weight falls by a factor of e
    delay_s: float  # of conduction


@dataclass(frozen=True)
class Loudening:
    """A section's sones are its place's factor, times a sum of powers of its depolarisation."""

    weights: tuple[float, ...]
    powers: tuple[float, ...]
    places: tuple[float, ...]  # at knots from the apex to the base


@dataclass(frozen=True)
class Brain:
    listening: Listening
    volleys: tuple[Volley, ...]  # of waves I, III and V
    loudening: Loudening


@cache
def fitted_brain() -> Brain:
    values = json.loads(BRAIN_FILE.read_text(encoding="utf-8"))
    return Brain(
        Listening(**_with_tuples(values["listening"])),
        tuple(Volley(**each) for each in values["volleys"]),
        Loudening(**_with_tuples(values["loudening"])),
    )


def _with_tuples(values: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(x) if isinstance(x, list) else x for name, x in values.items()}
