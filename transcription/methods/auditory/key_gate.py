"""A small network that tells which keys may be sounding, so that the others can be passed over."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, shift
from transcription.grouping.roll import KEYS
from transcription.networks.layers import NUMPY, Backend

OPENING_ODDS = -4.0  # log odds above which a key is listened to
# A key stays open while its odds, less this for each pair since, would still open it. So a clear
# note is followed through its release, and under the pedal.
FADING_PER_PAIR = 0.08
LIKELY_ODDS, DOUBTFUL_PAIRS = -1.0, 3  # odds below these keep a key open for only so many pairs
LEAD_PAIRS = 3  # by which a key opens early, as a soft onset shows only in hindsight

OpenKeys = NDArray[np.bool_]  # (pairs, keys)


def gate_odds(weights: Any, cues: Any, backend: Backend = NUMPY) -> Any:
    """For each row of cues, the log odds that its key starts, sounds or ends in its pair."""
    hidden = backend.dense(weights, "gate.first", cues, rectify=True)
    return backend.dense(weights, "gate.last", hidden)[:, 0]


def fading_peaks(values: Any, earlier: Any, fading: float, backend: Backend = NUMPY) -> Any:
    """Each row, or what is left of an earlier one if that is more. `earlier` is one row."""
    shape = -1, *[1] * (values.ndim - 1)
    faded = backend.convert(fading * np.arange(len(values) + 1, dtype=np.float32).reshape(shape))
    return backend.running_largest(backend.join([earlier, values]) + faded) - faded


class KeyGate:
    """Takes the odds of pairs in blocks of any length, and answers `lead` pairs later."""

    def __init__(self, lead: int = LEAD_PAIRS, opening_odds: float = OPENING_ODDS) -> None:
        self._lead, self._opening_odds = lead, opening_odds
        self._held: Floats = np.full((1, len(KEYS)), opening_odds - 1, np.float32)
        self._owed: OpenKeys = np.zeros((0, len(KEYS)), bool)

    def push(self, odds: Floats, last: bool = False) -> OpenKeys:
        """The `last` block owes no pairs."""
        doubtful = self._opening_odds + (DOUBTFUL_PAIRS + 0.5) * FADING_PER_PAIR
        lasting = np.where(odds > LIKELY_ODDS, odds, np.minimum(odds, doubtful))
        held = fading_peaks(lasting, self._held, FADING_PER_PAIR)
        keys = np.concatenate([self._owed, held[1:] > self._opening_odds])
        count = len(keys) if last else max(len(keys) - self._lead, 0)
        self._held, self._owed = held[-1:], keys[count:]
        return np.logical_or.reduce([shift(keys, n, 0) for n in range(self._lead + 1)])[:count]
