"""The pitches that each coarse frame might have, and the cues by which the melody is chosen."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats
from transcription.grouping.common_fate import shared_movement
from transcription.grouping.links import link_candidates
from transcription.hearing.histograms import BIN_PITCHES, BINS_PER_SEMITONE, CLEAR_CONTRAST
from transcription.hearing.listener import CueFrames
from transcription.methods.auditory._bins import highest_peaks
from transcription.methods.auditory.probes import PitchMaps, Probe, at_ratios, probe_names
from transcription.methods.auditory.salience_network import score_bins
from transcription.networks.weights import Weights, numbered

CANDIDATES = 6
# A note lasts, so a peak's height includes these shares of the frames before and after it.
NEIGHBOUR_SHARES = np.array([0.5, 0.3, 0.2, 0, 0.1], np.float32)
LOWEST_SCORE = -12.0  # below a frame's best: all that is less likely counts the same
BANDS = 10  # of two Bark
PARTIALS = (1, 2, 3, 4, 5, 6)
RELATIVES = (
    1 / 3,
    1 / 2,
    2 / 3,
    3 / 2,
    5 / 2,
    7 / 2,
)  # partials of the pitches that it is mistaken for
PROBES: dict[str, list[Probe]] = {
    "spectrum": [
        *at_ratios("spectrum", PARTIALS),
        *at_ratios("spectrum", PARTIALS, beside=-1),
        *at_ratios("spectrum", PARTIALS, beside=1),
        *at_ratios("spectrum", (7, 8, 10, 13, 1 / 2, 3 / 2)),
        *at_ratios("peaks", (*PARTIALS, 7, 8, 9, 10, 11, 12, *RELATIVES)),
        *at_ratios("novelty", (*PARTIALS, 8)),
        *(
            probe
            for frames in (-4, -1, 1, 3)
            for probe in at_ratios("spectrum", (1, 2, 3, 4), frames)
        ),
    ],
    "phase locking": [
        *at_ratios("locked", (1 / 2, 3 / 2, *PARTIALS, 7)),
        *at_ratios("salience", (1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4)),
        *(("salience", 0, beside) for beside in (-4, -2, -1, 1, 2, 4)),
        *(("salience", frames, 0) for frames in (-3, -1, 1, 3)),
    ],
    "band envelopes": [
        *at_ratios("level", (1 / 2, 1, 2, 4, 8)),
        *(probe for frames in (-1, 1) for probe in at_ratios("level", (1, 3, 8), frames)),
    ],
    "scores": [
        *(("score", 0, beside) for beside in (-1, 0, 1)),
        *(("score", frames, 0) for frames in (-8, -4, -2, -1, 1, 2, 4, 8)),
        *at_ratios("score", (1 / 2, 2)),
    ],
}
LOWEST_KEY = 20.5, 21.8  # MIDI, around A0
CUES = [
    *probe_names("spectrum", PROBES["spectrum"]),
    *probe_names("phase locking", PROBES["phase locking"]),
    *probe_names("band envelopes", PROBES["band envelopes"]),
    *probe_names("scores", PROBES["scores"]),
    *numbered("scores", 2),
    *numbered("band envelopes", BANDS + 2),
    *numbered("pitch height", 3),
    *numbered("common fate", 2 * (len(PARTIALS) + 1)),
]
ALL_PROBES = [probe for probes in PROBES.values() for probe in probes]


@dataclass(frozen=True)
class Candidates:
    pitches: Floats  # (coarse frames, candidates): MIDI
    cues: Floats  # (coarse frames * candidates, CUES)


def find_candidates(weights: Weights, cues: CueFrames) -> Candidates:
    maps = PitchMaps(cues)
    scores = score_bins(weights, maps)
    _admit_lowest_key(scores, cues)
    relative = scores - scores.max(axis=1, keepdims=True)
    np.maximum(relative - LOWEST_SCORE, 0, out=maps["score"])
    bins = highest_peaks(_chances(relative), NEIGHBOUR_SHARES, CANDIDATES)
    rows = np.empty((bins.size, len(CUES)), np.float32)
    maps.probe(ALL_PROBES, bins, rows[:, : len(ALL_PROBES)])

    below, top, above = (np.take_along_axis(scores, bins + side, axis=1) for side in (-1, 0, 1))
    between = ((above - below) / 2 / (2 * top - below - above).clip(0.1)).clip(-0.6, 0.6)
    pitches = (BIN_PITCHES[bins] + between / BINS_PER_SEMITONE).astype(np.float32)
    heights = pitches, (pitches - 100).clip(0), (32 - pitches).clip(0)
    levels, flat, sharp = np.split(rows[:, : 3 * len(PARTIALS)], 3, 1)
    links = (link_candidates(pitches, frames) for frames in (-1, 1))
    others = [
        np.column_stack([top.ravel(), between.ravel()]),
        _band_levels(cues).repeat(CANDIDATES, axis=0),
        np.column_stack([each.ravel() for each in heights]),
        shared_movement(np.ascontiguousarray(levels), sharp - flat, *links),
    ]
    np.concatenate(others, axis=1, out=rows[:, len(ALL_PROBES) :])
    return Candidates(pitches, rows)


def _admit_lowest_key(scores: Floats, cues: CueFrames) -> None:
    """No melody that the network has heard is so low, so the histogram speaks for that key."""
    pitch, contrast = cues.raw.pitch[::COARSE_STRIDE], cues.raw.contrast[::COARSE_STRIDE]
    is_lowest = (pitch > LOWEST_KEY[0]) & (pitch < LOWEST_KEY[1])
    frames = np.flatnonzero(is_lowest & (contrast > CLEAR_CONTRAST))
    bins = np.rint((pitch[frames] - BIN_PITCHES[0]) * BINS_PER_SEMITONE).astype(int)
    scores[frames, bins] = scores[frames].max(axis=1) + 1


def _chances(relative_scores: Floats) -> Floats:
    chances = np.exp(np.maximum(relative_scores, 3 * LOWEST_SCORE))
    chances /= chances.sum(axis=1, keepdims=True)
    return chances


def _band_levels(cues: CueFrames) -> Floats:
    """The level in each band, and how clear the histogram's own best pitch is."""
    envelopes = cues.envelopes[::COARSE_STRIDE].astype(np.float32)
    levels = np.log1p(envelopes.clip(-1).reshape(len(envelopes), BANDS, -1).mean(axis=2) / 1.5)
    raw = np.column_stack([cues.raw.salience, np.log1p(cues.raw.contrast)])[::COARSE_STRIDE]
    return np.hstack([levels, raw], dtype=np.float32)
