"""All cues to several voices as maps, and what the network reads of them around each key."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from transcription.frames import COARSE_STRIDE, Floats, shift, to_coarse_frames
from transcription.grouping.common_fate import common_fate
from transcription.grouping.hypotheses import pitch_hypotheses
from transcription.grouping.regions import partial_trajectories
from transcription.grouping.roll import KEYS
from transcription.hearing.beats import masked_partials
from transcription.hearing.cues import CueFrames
from transcription.hearing.histograms import BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.hearing.maps import bins_between, sections_to_bins, widen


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
SETTLING_COARSE_FRAMES = 8  # the furthest that a map's value depends on other coarse frames


def cue_maps(cues: CueFrames, coarse: slice) -> dict[str, Floats]:
    """The maps named in READINGS, for a stretch of coarse frames."""
    spectra = cues.require_spectra()
    frames = slice(coarse.start * COARSE_STRIDE, coarse.stop * COARSE_STRIDE)
    envelopes, locked_hz, salience = (
        each[frames].astype(np.float32) for each in (cues.envelopes, cues.locked_hz, cues.salience)
    )
    spectrum, periodicities, beat_hz, depth = (
        each[coarse].astype(np.float32)
        for each in (spectra.partials, spectra.periodicities, spectra.beat_hz, spectra.beat_depth)
    )
    partials = to_coarse_frames(partial_trajectories(envelopes, locked_hz))
    masked = masked_partials(locked_hz[::COARSE_STRIDE], beat_hz, depth, partials)
    levels = np.log1p(envelopes.clip(-1) / 1.5)
    rises = (shift(levels, 1, 0) - shift(levels, -1, 0))[::COARSE_STRIDE]
    return {
        "spectrum": spectrum,
        "periodicities": periodicities,
        "salience": to_coarse_frames(salience),
        "partials": np.log1p(partials + (shift(partials, -1) + shift(partials, 1)) / 2),
        "masked": np.sqrt(widen(masked)),
        "hypotheses": pitch_hypotheses(partials + masked),
        "fate": common_fate(spectrum),
        "level": to_coarse_frames(levels) @ sections_to_bins(),
        "rise": np.arcsinh(10 * rises) @ sections_to_bins(),
    }


def flatten_maps(maps: dict[str, Floats]) -> Floats:
    """Each row has the maps end to end, a zero for probes beyond them, and the keys."""
    coarse = len(maps["spectrum"])
    constants = np.broadcast_to(np.r_[0, KEYS].astype(np.float32), (coarse, len(KEYS) + 1))
    return np.hstack([*(maps[name] for name in READINGS), constants])


@cache
def cue_columns(tuning_bins: int) -> NDArray[np.intp]:
    """The columns (keys, cues) of a flattened row, for keys that are so many bins sharp."""
    numbers, offsets = np.array(PROBES).T
    bins = (KEYS[:, None] - LOWEST_PITCH) * BINS_PER_SEMITONE + tuning_bins + offsets
    zero = len(READINGS) * BINS
    probed = np.where((bins >= 0) & (bins < BINS), numbers * BINS + bins, zero)
    return np.column_stack([probed, zero + 1 + np.arange(len(KEYS))])
