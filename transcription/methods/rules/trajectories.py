"""Grouping frames' pitches into trajectories, by proximity and good continuation."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transcription.frames import Floats, Stretch, to_frames, true_stretches
from transcription.hearing.histograms import RawPitch

LEAST_CONTRAST = 2.0  # below this a frame has no pitch
LEAST_SHARE = 0.35  # nor below this share of the recording's usual salience
CLEAR_CONTRAST = 3.8  # a trajectory has to reach this, which noise does not
CLEAR_SALIENCE = 3.0  # and the recording this, which the ringing after a click does not
USUAL_PERCENTILE = 75  # of the clear frames: high, since hum in the pauses is clear too
LARGEST_STEP = 1.0  # semitones from one frame to the next
SHORTEST_PIECE_S = 0.02
SLIP_S = 0.15  # a piece this short, a harmonic away from its neighbour, is that neighbour
SLIP_INTERVALS = (12.0, -12.0, 19.02, -19.02)  # semitones to harmonics 2 and 3
SLIP_TOLERANCE = 1.5  # semitones
LONGEST_GAP_S = 0.04
LARGEST_LEAP = 3.2  # semitones across a gap: a ratio of 1.2
SHORTEST_S = 0.04
ATTACK_S = 0.01  # a trajectory starts this much before its pitch is clear


@dataclass(frozen=True)
class Trajectories:
    pitch: Floats  # MIDI per frame, NaN outside the trajectories
    stretches: list[Stretch]


def find_trajectories(raw: RawPitch) -> Trajectories:
    pieces = _smooth_pieces(raw)
    pitch = _mend_octave_slips(raw.pitch, pieces)
    track = np.full(len(pitch), np.nan)
    stretches: list[Stretch] = []
    for group in _join_pieces(pitch, pieces):
        if not _is_clear(group, raw):
            continue
        known = np.concatenate([np.arange(*piece) for piece in group])
        start = max(group[0][0] - to_frames(ATTACK_S), stretches[-1][1] if stretches else 0)
        stop = group[-1][1]
        track[start:stop] = np.interp(np.arange(start, stop), known, pitch[known])
        stretches.append((start, stop))
    return Trajectories(track, stretches)


def _smooth_pieces(raw: RawPitch) -> list[Stretch]:
    """Sub-trajectories: runs of pitched frames without a jump."""
    clear = raw.salience[(raw.contrast > CLEAR_CONTRAST) & (raw.salience > CLEAR_SALIENCE)]
    if not len(clear):
        return []
    usual = np.percentile(clear, USUAL_PERCENTILE)
    pitched = (raw.contrast > LEAST_CONTRAST) & (raw.salience > LEAST_SHARE * usual)
    continues = pitched[1:] & pitched[:-1] & (np.abs(np.diff(raw.pitch)) < LARGEST_STEP)
    runs = [(start, stop + 1) for start, stop in true_stretches(continues)]
    return [run for run in runs if run[1] - run[0] >= to_frames(SHORTEST_PIECE_S)]


def _mend_octave_slips(pitch: Floats, pieces: list[Stretch]) -> Floats:
    pitch = pitch.copy()
    for earlier, later in pairwise(pieces):
        if later[0] - earlier[1] > to_frames(LONGEST_GAP_S):
            continue
        shorter, longer = sorted((earlier, later), key=lambda piece: piece[1] - piece[0])
        length = shorter[1] - shorter[0]
        if length > to_frames(SLIP_S) or 2 * length > longer[1] - longer[0]:
            continue
        leap = pitch[later[0]] - pitch[earlier[1] - 1]
        for interval in SLIP_INTERVALS:
            if abs(leap - interval) < SLIP_TOLERANCE:
                pitch[slice(*shorter)] += interval if shorter is earlier else -interval
    return pitch


def _join_pieces(pitch: Floats, pieces: list[Stretch]) -> list[list[Stretch]]:
    groups: list[list[Stretch]] = []
    for piece in pieces:
        # A stray piece in between must not keep the two sides of a trajectory apart.
        for back, group in enumerate(reversed(groups[-2:])):
            stop = group[-1][1]
            near = abs(pitch[piece[0]] - pitch[stop - 1]) <= LARGEST_LEAP
            if near and piece[0] - stop <= to_frames(LONGEST_GAP_S):
                del groups[len(groups) - back :]
                group.append(piece)
                break
        else:
            groups.append([piece])
    return groups


def _is_clear(group: list[Stretch], raw: RawPitch) -> bool:
    contrast = np.sort(raw.contrast[group[0][0] : group[-1][1]])
    needed = to_frames(SHORTEST_S)
    return len(contrast) >= needed and contrast[-needed] > CLEAR_CONTRAST
