"""Thirteen more published measurements, and five that nothing may be fitted to.

The tolerances are this package's own. docs/methods/validation.md has the sources.
"""

import math
from collections.abc import Callable, Iterable

from cochlea.measure.measurement import Measurement
from cochlea.measure.verdicts import Check, Row, around, found

Checks = Callable[[Measurement], Iterable[Check]]


def _as_published(unit: str, below: float, above: float, *, factor: bool = False) -> Checks:
    """Each curve beside its published one, within so much, or else within those multiples."""

    def checks(result: Measurement) -> Iterable[Check]:
        for (name, own), usual in zip(result.model.items(), result.published.values(), strict=True):
            for x, value, centre in zip(result.x, own.tolist(), usual.tolist(), strict=True):
                limits = (
                    (centre * below, centre * above) if factor else (centre - below, centre + above)
                )
                yield Check(f"{x:g} {unit}" + f", {name}" * (len(result.model) > 1), value, *limits)

    return checks


def _finding(name: str, unit: str, low: float, high: float) -> Checks:
    return lambda result: [Check(unit, found(result, name), low, high)]


def _click_growth(result: Measurement) -> Iterable[Check]:
    heights = result.model["model"].tolist()
    for level, height, share in zip(result.x, heights, (0.63, 0.90), strict=False):
        yield around(f"{level} over 60 dB nHL", height / (heights[-1] or math.nan), share, 0.15)


def _tail(result: Measurement) -> Iterable[Check]:
    two_below, one_below, _ = result.model["high"].tolist()
    yield Check("an octave below, dB", one_below, 30, 60)
    yield around("two less one, dB", two_below - one_below, 0, 20)


def _counts(result: Measurement) -> Iterable[Check]:
    short, _, long = result.model["high"].tolist()
    yield around("Fano factor in 50 ms", short, 0.63, 0.25)
    yield Check("in 5 s over that", long / short, 1.5, math.inf)


def _chirp(result: Measurement) -> Iterable[Check]:
    click, chirp = result.model["model"].tolist()
    yield around("over the click's", chirp / (click or math.nan), 645 / 368, 0.35)


FURTHER_ROWS = (
    Row("Integration", "temporal_integration", _as_published("Hz", 3, 3)),
    Row("Gap", "gap_detection", _as_published("dB SPL", 0.5, 2, factor=True)),
    Row("Noise modulation", "noise_modulation", _as_published("Hz", 5, 5)),
    Row("Forward masking in listeners", "forward_masked_threshold", _as_published("ms", 6, 6)),
    Row("Notched noise", "notched_noise_bandwidth", _as_published("Hz", 0.75, 1.25, factor=True)),
    Row("Overshoot", "overshoot", _finding("overshoot", "dB", 3, 18)),
    Row("Click growth", "click_growth", _click_growth),
    Row("Burst latency", "burst_latency", _as_published("Hz", 1, 1)),
    Row("Click rate", "click_rate", _finding("shift", "ms", 0.25, 0.75)),
    Row("Distortion growth", "distortion_growth", _finding("slope", "dB/dB", 0.1, 0.4)),
    Row("Distortion loss", "distortion_loss", _as_published("Hz", 13, 13)),
    Row("Tuning tail", "tuning_tail", _tail, fitted=False),
    Row("Spike counts", "spike_counts", _counts),
)
BLIND_ROWS = (
    Row("Tone modulation", "tone_modulation", _finding("rise", "dB", -4, 4), fitted=False),
    Row("Comodulation", "comodulation", _finding("release", "dB", 8, 16), fitted=False),
    Row("Beating masker", "beating_masker", _finding("release", "dB", 10, 28), fitted=False),
    Row(
        "Frequency limen", "frequency_limen", _as_published("Hz", 0.5, 2, factor=True), fitted=False
    ),
    Row("Chirp", "chirp_gain", _chirp, fitted=False),
)
