"""A recurrent network that reads the onsets' cues both ways, and places each onset in its bar."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from transcription.frames import Floats, join_rows
from transcription.networks.layers import NUMPY, Backend
from transcription.networks.weights import WeightFiles, Weights
from transcription.notation.beats.cues import CUES, code, onset_cues
from transcription.notation.beats.onsets import Onsets
from transcription.notation.meters import FOUND_METERS, Meter

WEIGHTS = Path(__file__).with_name("beats.npz")  # benchmarks/fit_beats.py makes it
LAYERS = 3
PHASES = 48  # parts of a beat
EARLY_PHASES = 3  # an onset this near to the next beat counts as in that one
PERIODS_S = np.geomspace(0.15, 3.6, 47)
WAVERINGS = np.geomspace(0.005, 0.16, 6)  # the mean change of log period from beat to beat
PLACES = [(meter, beat) for meter in FOUND_METERS for beat in range(meter.beats)]
OUTPUT_SIZES = (PHASES, len(PLACES), len(PERIODS_S), len(WAVERINGS))
STRETCH_STEPS = np.array([-2, 0, 2])  # of PERIODS_S, by which a performance is stretched in time
STRETCHES = (PERIODS_S[1] / PERIODS_S[0]) ** STRETCH_STEPS
LEAST_RATIO = 1e-12  # to the likeliest, so that every logarithm is finite
READ_ONSETS, CONTEXT_ONSETS = 1500, 150  # at a time, to bound the memory, and each side of those
HINT_PERIODS_S = PERIODS_S[::4]
HINTS = len(FOUND_METERS) + len(HINT_PERIODS_S)


@dataclass(frozen=True)
class BeatOdds:
    """Log probabilities, with a row for each onset."""

    phase: Floats
    place: Floats  # of PLACES
    period: Floats
    wavering: Floats

    def places_in(self, meter: Meter) -> Floats:
        """The columns of `place` that belong to one of FOUND_METERS."""
        return self.place[:, PLACES.index((meter, 0)) :][:, : meter.beats]


def hint_cues(meter: Meter | None, period_s: float | None) -> Floats:
    """What the network is told beforehand: one of FOUND_METERS, and about how long a beat is."""
    periods = code(np.log([period_s or 1]), np.log(HINT_PERIODS_S))[0] * bool(period_s)
    return np.append([meter == each for each in FOUND_METERS], periods).astype(np.float32)


def read_cues(onsets: Onsets) -> Floats:
    """(onsets, STRETCHES, cues): the network hears each performance at several tempi."""
    stretched = (
        replace(onsets, times=onsets.times * each, notes=onsets.notes * [each, each, 1, 1])
        for each in STRETCHES
    )
    rows = [onset_cues(each).astype(np.float16) for each in stretched]
    return np.stack(rows, axis=1)


def beat_weights(files: WeightFiles) -> Weights:
    return files.read(WEIGHTS, {"beats": CUES})


def beat_odds(
    weights: Weights, cues: Floats, meter: Meter | None = None, period_s: float | None = None
) -> BeatOdds:
    """The mean over the tempi, which err differently. `cues` are those of `read_cues`."""
    hints = np.array([hint_cues(meter, period_s and period_s * each) for each in STRETCHES])
    pieces = []
    for first in range(0, len(cues), READ_ONSETS):
        start = max(first - CONTEXT_ONSETS, 0)
        rows = cues[start : first + READ_ONSETS + CONTEXT_ONSETS].astype(np.float32)
        scores = beat_scores(weights, rows, hints)
        pieces.append(_mean_odds(scores[first - start :][:READ_ONSETS]))
    return join_rows(pieces)


def _mean_odds(scores: Floats) -> BeatOdds:
    parts = np.split(scores, np.cumsum(OUTPUT_SIZES)[:-1], axis=2)
    ratios = (np.exp(each - each.max(axis=2, keepdims=True)) + LEAST_RATIO for each in parts)
    phase, place, period, wavering = (each / each.sum(axis=2, keepdims=True) for each in ratios)
    unstretched = (np.arange(len(PERIODS_S)) + STRETCH_STEPS[:, None]).clip(0, len(PERIODS_S) - 1)
    period = np.take_along_axis(period, unstretched[None], axis=2)
    return BeatOdds(*(np.log(each.mean(axis=1)) for each in (phase, place, period, wavering)))


def beat_scores(weights: Any, cues: Any, hints: Any, backend: Backend = NUMPY) -> Any:
    """All outputs side by side, before their softmax, from (onsets, takes, cues)."""

    def dense(layer: str, values: Any) -> Any:
        rows = backend.dense(weights, f"beats.{layer}", values.reshape(-1, values.shape[-1]))
        return rows.reshape(*values.shape[:-1], -1)

    state = dense("second", backend.relu(dense("first", cues) + dense("hints", hints)))
    for number in range(LAYERS):
        state = state + backend.recur(weights, f"beats.{number}", state)
    return dense("last", backend.relu(dense("third", state) + dense("late hints", hints)))
