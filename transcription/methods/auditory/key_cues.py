"""The cues to several voices as maps, and what the network reads of them around each key.

The network takes the coarse frames in pairs, which halves its work. Most maps give either a pair's
mean, or the change up to its first or its second coarse frame.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from transcription.frames import COARSE_STRIDE, Floats, pad_rows, shift, to_coarse_frames
from transcription.grouping.roll import KEYS
from transcription.hearing.histograms import BINS, BINS_PER_SEMITONE, LOWEST_PITCH
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import bins_between, peak_heights, sections_to_bins, widen
from transcription.networks._rows import read_around
from transcription.networks.weights import numbered

PAIR_COARSE_FRAMES = 2
PAIR_FRAMES = PAIR_COARSE_FRAMES * COARSE_STRIDE
PIANO_BASS, PIANO_TOP = 40, 88  # MIDI: below, fundamentals are weak, and above, strings ring on


@dataclass(frozen=True)
class Reading:
    """Where a map is read, as frequency ratios to the key."""

    kind: str
    single: tuple[float, ...] = ()
    triple: tuple[float, ...] = ()  # with the bin on each side, which shows mistuning


_LONG_CHANGE = Reading("changes of the long spectrum", (1 / 3, 1 / 2, 1, 3 / 2, 2, 3, 4, 5, 6, 7))
_SHORT_CHANGE = Reading("short spectrum", (1 / 2, 1, 2, 3, 4, 5, 6, 8))
_RISE = Reading("band envelopes", (1 / 2, 1, 2, 3, 5, 8, 14))
READINGS = {
    "spectrum": Reading(
        "long spectrum",
        (1 / 3, 2 / 3, 0.944, 1.059, 3 / 2, 5 / 2, 7, 8, 10),
        (1 / 2, 1, 2, 3, 4, 5, 6),
    ),
    "peaks": Reading(
        "long spectrum", (1 / 4, 1 / 3, 1 / 2, 2 / 3, 4 / 3, 3 / 2, 5 / 2, 7 / 2, *range(1, 15))
    ),
    "first change": _LONG_CHANGE,
    "second change": _LONG_CHANGE,
    "periodicities": Reading("periodicities", (1 / 2, 2, 3), (1,)),
    "short": Reading("short spectrum", (1, 2, 3, 4, 5)),
    "first short change": _SHORT_CHANGE,
    "second short change": _SHORT_CHANGE,
    "salience": Reading("histogram salience", (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3), (1,)),
    "salience change": Reading("histogram salience", (1 / 2, 1, 2, 3)),
    "level": Reading("band envelopes", (1 / 2, 1, 2, 4, 8)),
    "first rise": _RISE,
    "second rise": _RISE,
}
PROBES = [
    (number, bins_between(ratio) + beside)
    for number, reading in enumerate(READINGS.values())
    for ratios, besides in ((reading.single, (0,)), (reading.triple, (-1, 0, 1)))
    for ratio in ratios
    for beside in besides
]
HEIGHTS = np.stack([KEYS, (PIANO_BASS - KEYS).clip(0), (KEYS - PIANO_TOP).clip(0)])
CUES = [
    *(
        f"{reading.kind}: {name} {bins:+} bins"
        for number, bins in PROBES
        for name, reading in [list(READINGS.items())[number]]
    ),
    *numbered("pitch height", len(HEIGHTS)),
]


def pair_count(cues: CueFrames) -> int:
    return -(-len(cues.salience) // PAIR_FRAMES)


def cue_rows(cues: CueFrames, start: int, stop: int) -> Floats:
    """For each of those pairs: the maps end to end, a zero for probes beyond them, and HEIGHTS."""
    lead = min(start, 1)  # changes are measured from the pair before
    maps = _cue_maps(cues, start - lead, stop)
    constants = np.append(0, HEIGHTS).astype(np.float32)
    columns = [*(maps[name] for name in READINGS), np.tile(constants, (stop - start + lead, 1))]
    return np.hstack(columns)[lead:]


def read_keys(rows: Floats, tuning_bins: int, keys: NDArray[np.bool_] | None = None) -> Floats:
    """The CUES of each pair's `keys`, by default all, if those are so many bins sharp."""
    pairs, chosen = np.nonzero(np.ones((len(rows), len(KEYS)), bool) if keys is None else keys)
    cues, table = np.empty((len(pairs), len(CUES)), np.float32), _cue_columns(tuning_bins)
    read_around(rows.ravel(), pairs * rows.shape[1], table, np.ascontiguousarray(chosen), cues)
    return cues


@cache
def _cue_columns(tuning_bins: int) -> NDArray[np.intc]:
    """The columns (keys, cues) of a row."""
    numbers, offsets = np.array(PROBES).T
    bins = (KEYS[:, None] - LOWEST_PITCH) * BINS_PER_SEMITONE + tuning_bins + offsets
    zero = len(READINGS) * BINS
    probed = np.where((bins >= 0) & (bins < BINS), numbers * BINS + bins, zero)
    heights = zero + 1 + np.arange(HEIGHTS.size).reshape(HEIGHTS.shape).T
    return np.ascontiguousarray(np.hstack([probed, heights]), np.intc)


def _cue_maps(cues: CueFrames, start: int, stop: int) -> dict[str, Floats]:
    def in_pairs(values: Floats, rows: int) -> Floats:
        """Those pairs of an array with so many rows in each, and silence after its end."""
        known = np.asarray(values[start * rows : stop * rows], np.float32)
        missing = (stop - start) * rows - len(known)
        return pad_rows(known, 0, missing) if missing else known

    spectra = cues.require_spectra()
    long, periodicities, short = (
        in_pairs(each, PAIR_COARSE_FRAMES)
        for each in (spectra.partials, spectra.periodicities, cues.spectrum[::COARSE_STRIDE])
    )
    salience = to_coarse_frames(in_pairs(cues.salience, PAIR_FRAMES))
    levels = np.log1p(np.maximum(in_pairs(cues.envelopes, PAIR_FRAMES), -1) / 1.5)
    rises = np.arcsinh(10 * _changes(levels[1::COARSE_STRIDE])) @ sections_to_bins()
    long_changes, short_changes, spectrum = _changes(long), _changes(short), _means(long)
    return {
        "spectrum": spectrum,
        "peaks": widen(peak_heights(spectrum)),
        "first change": long_changes[::2],
        "second change": long_changes[1::2],
        "periodicities": _means(periodicities),
        "short": _means(short),
        "first short change": short_changes[::2],
        "second short change": short_changes[1::2],
        "salience": _means(salience),
        "salience change": salience[1::2] - salience[::2],
        "level": _means(to_coarse_frames(levels)) @ sections_to_bins(),
        "first rise": rises[::2],
        "second rise": rises[1::2],
    }


def _means(coarse: Floats) -> Floats:
    return (coarse[::2] + coarse[1::2]) / 2


def _changes(coarse: Floats) -> Floats:
    return coarse - shift(coarse, -1, 0)
