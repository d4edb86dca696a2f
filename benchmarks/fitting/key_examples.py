"""A clip as the networks for several voices hear it, with its notes labelled key by key."""

from dataclasses import dataclass

import numpy as np

from benchmarks.fitting.examples import clip_span
from benchmarks.material import Clip
from transcription.frames import COARSE_FRAME_S, FRAME_S
from transcription.grouping.roll import KEYS, LEVEL_S
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BINS_PER_SEMITONE
from transcription.hearing.spectra import Detail
from transcription.methods.auditory.key_cues import PAIR_COARSE_FRAMES, cue_rows, pair_count
from transcription.methods.auditory.key_network import OUTPUTS

EDGE_SPREAD_S = 0.02  # of the bump that marks an onset or an offset
UNDECIDED_SEMITONES = 0.65  # a second key this near to a note is left unlabelled
FADING_S = 0.5  # the time constant of a typical note's power


@dataclass(frozen=True)
class KeyExample:
    rows: np.ndarray  # one for each pair: see key_cues.cue_rows
    targets: np.ndarray  # (pairs, keys, PAIR_COARSE_FRAMES, OUTPUTS), NaN where undecided
    tuning_bins: int


def label_keys(clip: Clip) -> KeyExample:
    span = clip_span(clip)
    cues = hear_span(span, detail=Detail.SPECTRA)
    turn = np.angle(np.exp(2j * np.pi * clip.notes[:, 2]).sum()) / (2 * np.pi)
    tuning = int(np.clip(round(turn * BINS_PER_SEMITONE), -1, 1))
    rows = cue_rows(cues, 0, pair_count(cues))
    times = np.arange(len(rows) * PAIR_COARSE_FRAMES) * COARSE_FRAME_S
    odds = np.zeros((len(times), len(KEYS), len(OUTPUTS) - 1))
    levels, undecided = np.full(odds.shape[:2], np.nan), np.zeros(odds.shape[:2], bool)
    heard = _heard_levels(clip, span.lifts)
    for (onset, offset, pitch), level in zip(clip.notes[:, :3], heard, strict=True):
        apart = np.abs(KEYS + tuning / BINS_PER_SEMITONE - pitch)
        edges = np.exp(-0.5 * ((times[:, None] - [onset, offset]) / EDGE_SPREAD_S) ** 2)
        held = (np.minimum(times - onset, offset - times) / COARSE_FRAME_S + 0.5).clip(0, 1)
        marks = np.column_stack([edges, held])
        for key in np.flatnonzero(apart < UNDECIDED_SEMITONES):
            if apart[key] <= 0.5:
                odds[:, key] = np.maximum(odds[:, key], marks)
                levels[(held > 0.5) & (times < onset + LEVEL_S), key] = level
            else:
                undecided[:, key] |= marks.max(axis=1) > 0.1
    odds[undecided & (odds.max(axis=2) < 0.1)] = np.nan
    targets = np.dstack([odds, levels]).reshape(len(rows), PAIR_COARSE_FRAMES, len(KEYS), -1)
    return KeyExample(rows.astype(np.float16), targets.swapaxes(1, 2).astype("f2", "C"), tuning)


def _heard_levels(clip: Clip, lifts: np.ndarray) -> np.ndarray:
    """At the ear, where a note that makes the loudest passage by itself has the level 0."""
    if clip.levels is None or not len(clip.notes):
        return np.full(len(clip.notes), np.nan)
    onsets, offsets = clip.notes.T[:2]
    ages = onsets[:, None] + 0.02 - onsets
    left = (ages > 0) * (onsets[:, None] < offsets) * np.exp(-np.abs(ages) / FADING_S)
    loudest = np.log((left @ np.exp(4 * clip.levels)).max()) / 4
    lifted = np.interp(onsets / FRAME_S, np.arange(len(lifts)), np.log(lifts) / 2)
    return clip.levels - loudest + lifted
