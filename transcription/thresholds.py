"""The few values of each one-voice method that may be fitted to a singer."""

from dataclasses import dataclass, field
from typing import Any


def free(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class AuditoryThresholds:
    onset_bias: float = free(0, -3, 3)  # log odds: more splits notes more readily
    sounding_bias: float = free(0, -3, 3)  # log odds: more keeps fainter notes
    delay_s: float = free(0, -0.05, 0.05)  # added to every onset and offset


@dataclass(frozen=True)
class RuleThresholds:
    onset_height: float = free(2.8, 1, 6)  # of a peak in the onset histogram
    same_pitch: float = free(0.7, 0.4, 1.5)  # semitones between segments of one note
    faint_share: float = free(0.4, 0, 0.8)  # of its neighbours' strength: below is an echo
    delay_s: float = free(0, -0.05, 0.05)


@dataclass(frozen=True)
class PeriodogramThresholds:
    """Ligges's h, phi, psi, m, Mo and ncor, and for his q a frequency that admits men's voices."""

    peak_share: float = free(0.015, 0.002, 0.06)
    quiet_share: float = free(0.2, 0, 0.5)
    noisy_candidates: float = free(7, 1, 15)
    search_ratio: float = free(1.8, 1.3, 2)
    median_reach: float = free(3, 1, 8)
    flatness: float = free(0, -0.5, 0.5)
    lowest_hz: float = free(75, 40, 500)


THRESHOLDS: dict[str, type] = {
    "auditory": AuditoryThresholds,
    "rules": RuleThresholds,
    "periodogram": PeriodogramThresholds,
}
