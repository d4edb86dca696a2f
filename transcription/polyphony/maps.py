"""All cues to several voices as maps, and what the network reads of them around each key."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from transcription.cues import Cues
from transcription.frames import Floats, semitones
from transcription.hearing import heard_frequencies
from transcription.pitch.histograms import BIN_PITCHES, BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.polyphony.cleft import Cleft
from transcription.polyphony.grid import KEYS, STEP_FRAMES, at_steps, bins_between, shifted, widened
from transcription.polyphony.hypotheses import pitch_hypotheses
from transcription.polyphony.interference import masked_partials
from transcription.polyphony.octaves import common_fate
from transcription.polyphony.regions import partial_trajectories


@dataclass(frozen=True)
class Reading:
    """Where a map is read, as frequency ratios to the key."""

    kind: str
    single: tuple[float, ...] = ()
    triple: tuple[float, ...] = ()  # with the bin on each side, which shows mistuning


READINGS = {
    "spectrum": Reading(
        "summary spectrum",
        (1 / 4, 1 / 3, 2 / 3, 4 / 3, 5 / 2, 7 / 2, 9, 10, 11, 12),
        (1 / 2, 1, 3 / 2, 2, 3, 4, 5, 6, 7, 8),
    ),
    "periodicities": Reading("summary spectrum", (1 / 2, 2, 3), (1,)),
    "salience": Reading("histogram salience", (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3), (1,)),
    "partials": Reading("partial trajectories", (1 / 2, 3, 4, 5, 6), (1, 2)),
    "masked": Reading("masked partials", (1, 2, 3, 4)),
    "hypotheses": Reading("pitch hypotheses", (1 / 2, 1, 2)),
    "fate": Reading("common fate", (1, 2, 3, 4)),
    "level": Reading("band envelopes", (1 / 2, 1, 2, 4, 8)),
    "rise": Reading("band envelopes", (1 / 2, 1, 2, 3, 5, 8, 14)),
}
PROBES = [
    (number, bins_between(ratio) + beside)
    for number, reading in enumerate(READINGS.values())
    for ratios, besides in ((reading.single, (0,)), (reading.triple, (-1, 0, 1)))
    for ratio in ratios
    for beside in besides
]
KINDS = [list(READINGS.values())[number].kind for number, _ in PROBES] + ["pitch height"]
SETTLING_STEPS = 8  # the furthest that a map's value depends on other steps


def cue_maps(cues: Cues, cleft: Cleft, steps: slice) -> dict[str, Floats]:
    """The maps named in READINGS, for some steps."""
    frames = slice(steps.start * STEP_FRAMES, steps.stop * STEP_FRAMES)
    envelopes, locked_hz, salience = (
        each[frames].astype(np.float32) for each in (cues.envelopes, cues.locked_hz, cues.salience)
    )
    spectrum, periodicities, beat_hz, depth = (
        each[steps].astype(np.float32)
        for each in (cleft.partials, cleft.periodicities, cleft.beat_hz, cleft.beat_depth)
    )
    partials = at_steps(partial_trajectories(envelopes, locked_hz))
    masked = masked_partials(locked_hz[::STEP_FRAMES], beat_hz, depth, partials)
    levels = np.log1p(envelopes.clip(-1) / 1.5)
    rises = (shifted(levels, 1, 0) - shifted(levels, -1, 0))[::STEP_FRAMES]
    return {
        "spectrum": spectrum,
        "periodicities": periodicities,
        "salience": at_steps(salience),
        "partials": np.log1p(partials + (shifted(partials, -1) + shifted(partials, 1)) / 2),
        "masked": np.sqrt(widened(masked)),
        "hypotheses": pitch_hypotheses(partials + masked),
        "fate": common_fate(spectrum),
        "level": at_steps(levels) @ _places(),
        "rise": np.arcsinh(10 * rises) @ _places(),
    }


def flattened(maps: dict[str, Floats]) -> Floats:
    """One row per step: the maps end to end, a zero for probes beyond them, and the keys."""
    steps = len(maps["spectrum"])
    constants = np.broadcast_to(np.r_[0, KEYS].astype(np.float32), (steps, len(KEYS) + 1))
    return np.hstack([*(maps[name] for name in READINGS), constants])


@cache
def cells(tuning_bins: int) -> NDArray[np.intp]:
    """Where each key's cues are in a flattened row, (keys, cues), with the keys so far sharp."""
    numbers, offsets = np.array(PROBES).T
    bins = (KEYS[:, None] - LOWEST_PITCH) * BINS_PER_SEMITONE + tuning_bins + offsets
    zero = len(READINGS) * BINS
    probed = np.where((bins >= 0) & (bins < BINS), numbers * BINS + bins, zero)
    return np.column_stack([probed, zero + 1 + np.arange(len(KEYS))])


def tuning_bins(spectrum: Floats) -> int:
    """-1, 0 or 1: the bin of each semitone on which a recording's partials mostly lie."""
    power = np.einsum("tb,tb->b", spectrum, spectrum, dtype=np.float32, casting="same_kind")
    ripple = np.diff(power, 2)[BINS // 3 - 1 : -BINS // 8]  # where the spectrum resolves them
    phase = np.arange(BINS)[BINS // 3 :][: len(ripple)] % BINS_PER_SEMITONE
    return (int(np.bincount(phase, ripple).argmin()) + 1) % BINS_PER_SEMITONE - 1


@cache
def _places() -> Floats:
    """Spreads the sections over the bins of their characteristic frequencies."""
    pitches = semitones(heard_frequencies())
    rows = [np.interp(BIN_PITCHES, pitches, section) for section in np.eye(len(pitches))]
    return np.array(rows, np.float32)
