"""The table of methods. A new method needs an entry here, and no change to any caller."""

from dataclasses import fields
from typing import Literal

from transcription.methods import periodogram, summary_spectrum, thresholds
from transcription.methods.auditory import method as auditory
from transcription.methods.interface import Method
from transcription.methods.rules import method as rules

MethodName = Literal["auditory", "rules", "periodogram", "summary-spectrum"]
DEFAULT_METHOD: MethodName = "auditory"

METHODS: dict[str, Method] = {
    "auditory": Method(
        auditory.analyse,
        auditory.decode,
        thresholds.AuditoryThresholds,
        is_polyphonic=True,
        runs_live=True,
    ),
    "rules": Method(rules.analyse, rules.decode, thresholds.RuleThresholds, is_polyphonic=True),
    "periodogram": Method(
        periodogram.analyse, periodogram.decode, thresholds.PeriodogramThresholds
    ),
    "summary-spectrum": Method(
        summary_spectrum.analyse,
        summary_spectrum.decode,
        thresholds.NoThresholds,
        is_polyphonic=True,
    ),
}
ADAPTABLE_METHODS = tuple(name for name, method in METHODS.items() if fields(method.thresholds))
