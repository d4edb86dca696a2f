"""The 23 published measurements that an ear is held to, each with its tolerance.

The tolerances are this package's own. docs/methods/validation.md has the sources.
"""

import math
from collections.abc import Iterable

from cochlea.measure import published
from cochlea.measure.emissions import USUAL_HZ
from cochlea.measure.measurement import Measurement
from cochlea.measure.probing import OCTAVES_HZ
from cochlea.measure.verdicts import Check, Row, around, found, point
from cochlea.model.receptor import FIBRES
from cochlea.model.thresholds import HEARING_THRESHOLD


def _sharpness(result: Measurement) -> Iterable[Check]:
    shera = published.sharpness(OCTAVES_HZ)["human (Shera et al. 2002)"]
    for hertz, q in zip(OCTAVES_HZ, shera, strict=True):
        yield around(f"{hertz} Hz", point(result, "Q_ERB", hertz), q, 0.15 * q)


def _broadening(result: Measurement) -> Iterable[Check]:
    falls = 100 * (1 - result.model["100 dB SPL"] / result.model["40 dB SPL"])
    for hertz, fall in zip(result.x[1:], falls[1:], strict=True):  # the data are from the base
        yield Check(f"{hertz} Hz, %", fall, 20, math.inf)


def _compression(result: Measurement) -> Iterable[Check]:
    return (Check(f"{f} Hz", point(result, "60 to 80 dB SPL", f), 0.15, 0.38) for f in OCTAVES_HZ)


def _off_frequency(result: Measurement) -> Iterable[Check]:
    return (around(f"{f} Hz", point(result, "model", f), 1, 0.15) for f in OCTAVES_HZ)


def _suppression(result: Measurement) -> Iterable[Check]:
    excess = found(result, "below") - found(result, "above")
    yield Check("below less above, dB/dB", excess, 0.01, math.inf)


def _threshold(result: Measurement) -> Iterable[Check]:
    for hertz in (250, *OCTAVES_HZ):
        yield around(f"{hertz} Hz", point(result, "model", hertz), HEARING_THRESHOLD[hertz], 6)


def _receptor(result: Measurement) -> Iterable[Check]:
    yield Check("1 at, Hz", found(result, "crossing"), 1000, 4000)


def _synchrony(result: Measurement) -> Iterable[Check]:
    for hertz, strength in published.SYNCHRONY.items():
        yield around(f"{hertz} Hz", point(result, "high", hertz), strength, 0.1)


def _spontaneous(result: Measurement) -> Iterable[Check]:
    for fibre, rate in zip(FIBRES, (70, 10, 1), strict=True):
        yield around(fibre, found(result, f"{fibre} spontaneous"), rate, 0.2 * rate)


def _fibre_thresholds(result: Measurement) -> Iterable[Check]:
    gap = found(result, "low threshold") - found(result, "high threshold")
    yield Check("low less high, dB", gap, 20, math.inf)


def _dynamic_range(result: Measurement) -> Iterable[Check]:
    for fibre, decibels in zip(FIBRES, (41, 50, 50), strict=True):
        yield around(fibre, found(result, f"{fibre} range"), decibels, 10)


def _saturation(result: Measurement) -> Iterable[Check]:
    return (around(fibre, found(result, f"{fibre} saturated"), 220, 70) for fibre in FIBRES)


def _adaptation(result: Measurement) -> Iterable[Check]:
    yield around("rapid, ms", found(result, "rapid"), 2, 1)
    yield around("short-term, ms", found(result, "short"), 60, 30)


def _recovery(result: Measurement) -> Iterable[Check]:
    for gap, share in published.RECOVERY.items():
        yield around(f"{gap} ms", point(result, "high", gap), share, 0.1)


def _modulation(result: Measurement) -> Iterable[Check]:
    yield Check("gain, dB", found(result, "gain"), 0, 4)
    yield Check("cutoff, Hz", found(result, "cutoff"), 600, 1000)


def _midbrain(result: Measurement) -> Iterable[Check]:
    yield around("best, Hz", found(result, "best"), 100, 30)


def _latency(result: Measurement) -> Iterable[Check]:
    for level, latency in published.WAVE_5_MS.items():
        yield around(f"V at {level} dB nHL, ms", point(result, "wave V", level), latency, 0.5)
    shift = published.WAVE_5_MS[20] - published.WAVE_5_MS[60]
    yield around("its advance, ms", found(result, "shift"), shift, 0.5)
    yield around("I at 80 dB nHL, ms", found(result, "first"), 1.6, 0.3)


def _emission_delay(result: Measurement) -> Iterable[Check]:
    for hertz in USUAL_HZ:
        periods = published.emission_periods(hertz)
        yield around(f"{hertz} Hz", found(result, f"delay {hertz}"), periods, 0.25 * periods)


def _emission_ratio(result: Measurement) -> Iterable[Check]:
    return (around(f"{f} Hz", found(result, f"ratio {f}"), 1.22, 0.05) for f in USUAL_HZ)


def _emission_level(result: Measurement) -> Iterable[Check]:
    return (around(f"{f} Hz", found(result, f"level {f}"), 7, 7) for f in USUAL_HZ)


def _olivocochlear(result: Measurement) -> Iterable[Check]:
    yield around("delay, ms", found(result, "delay"), 25, 10)
    yield around("rise, ms", found(result, "rise"), 277, 62)
    yield around("decay, ms", found(result, "decay"), 159, 54)
    yield around("fall, dB", found(result, "fall"), 1.7, 0.7)


def _middle_ear(result: Measurement) -> Iterable[Check]:
    yield Check("threshold, dB SPL", found(result, "threshold"), 70, 100)
    yield Check("largest loss, dB", found(result, "most"), 15, 25)
    yield Check("share at 2 kHz", found(result, "share"), 0, 1 / 3)


def _masking(result: Measurement) -> Iterable[Check]:
    yield around("critical ratio, dB", found(result, "ratio"), 18, 3)
    yield Check("increment, dB", found(result, "increment"), 0.5, 1)


ROWS = (
    Row("Q_ERB", "sharpness", _sharpness),
    Row("Tuning against level", "sharpness_by_level", _broadening),
    Row("Compression", "compression", _compression, fitted=False),
    Row("Off-frequency growth", "off_frequency_growth", _off_frequency),
    Row("Suppression", "suppression", _suppression, fitted=False),
    Row("Threshold", "threshold", _threshold),
    Row("Receptor AC/DC", "receptor_potential", _receptor),
    Row("Synchrony", "fibre_synchrony", _synchrony),
    Row("Spontaneous rates", "fibre_rates", _spontaneous),
    Row("Fibre thresholds", "fibre_rates", _fibre_thresholds),
    Row("Dynamic range", "fibre_rates", _dynamic_range),
    Row("Saturated rate", "fibre_rates", _saturation),
    Row("Adaptation", "fibre_adaptation", _adaptation),
    Row("Forward masking", "fibre_recovery", _recovery),
    Row("Modulation gain", "modulation_gain", _modulation),
    Row("Midbrain modulation tuning", "midbrain_tuning", _midbrain, fitted=False),
    Row("ABR latency", "brainstem_latency", _latency),
    Row("SFOAE delay", "reflection_emission", _emission_delay),
    Row("DPOAE ratio", "distortion_emission", _emission_ratio),
    Row("DPOAE level", "distortion_emission", _emission_level),
    Row("Olivocochlear reflex", "olivocochlear_reflex", _olivocochlear),
    Row("Middle-ear reflex", "middle_ear_reflex", _middle_ear),
    Row("Masking", "masking", _masking),
)
