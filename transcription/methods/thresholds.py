"""The few values of each one-voice method that may be fitted to a singer."""

from dataclasses import dataclass, field
from typing import Any


def adjustable(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class AuditoryThresholds:
    onset_bias: float = adjustable(0, -3, 3)  # log odds: more splits notes more readily
    sounding_bias: float = adjustable(0, -3, 3)  # log odds: more keeps fainter notes
    delay_s: float = adjustable(0, -0.05, 0.05)  # added to every onset and offset


@dataclass(frozen=True)
class RuleThresholds:
    onset_height: float = adjustable(2.8, 1, 6)  # of a peak in the onset histogram
    same_pitch: float = adjustable(0.7, 0.4, 1.5)  # semitones between segments of one note
    faint_share: float = adjustable(0.4, 0, 0.8)  # of its neighbours' strength: below is an echo
    delay_s: float = adjustable(0, -0.05, 0.05)


@dataclass(frozen=True)
class PeriodogramThresholds:
    """Ligges's h, phi, psi, m, Mo and ncor, and for his q a frequency that admits men's voices."""

    peak_share: float = adjustable(0.015, 0.002, 0.06)  # of the top bin, that a candidate needs
    quiet_share: float = adjustable(0.2, 0, 0.5)  # of the frames: so many count as quiet
    noisy_candidates: float = adjustable(7, 1, 15)  # a quiet frame with so many is a rest
    search_ratio: float = adjustable(1.8, 1.3, 2)  # to the lowest peak: the highest f0 sought
    median_reach: float = adjustable(3, 1, 8)  # frames each side, over which keys are smoothed
    flatness: float = adjustable(0, -0.5, 0.5)  # semitones by which the singer is flat
    lowest_hz: float = adjustable(75, 40, 500)


@dataclass(frozen=True)
class NoThresholds:
    """Those of a method that cannot be adapted."""
