"""Pitch hypotheses, for which every partial is a possible fundamental, and their trajectories."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats, shift, smooth, to_frames
from transcription.hearing.histograms import BIN_PITCHES, BINS, BINS_PER_SEMITONE
from transcription.hearing.interference import masked_partials
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import bins_between
from transcription.methods.rules.regions import partial_trajectories

HARMONICS = 12
HARMONIC_BINS = np.array([bins_between(harmonic) for harmonic in range(1, HARMONICS + 1)])
CLEAR_STRENGTH = 11.0  # of a partial, in resting amounts: Heinz leaves the scale open
MASKED_SHARE = 0.5  # of a beat's depth, that counts as the strength of the partial behind it
SMOOTHING = (1, 3, 4, 3, 1)  # frames: a region flickers where two partials contend for it
LEAST_SHARE = 0.22  # of the frame's best hypothesis, which Heinz leaves open too
LEAST_WEIGHT = 0.4  # in a frame that has nothing better
LARGEST_STEP = 0.6  # semitones, from where a trajectory has lately been
STEADYING = 0.3  # share of each step by which that place follows
LONGEST_GAP_S = 0.06
SHORTEST_S = 0.08


@dataclass(frozen=True)
class PartialMaps:
    """Maps of strengths, with a row for each frame."""

    locked: Floats  # the partials that sections are locked to
    masked: Floats  # those that only beats reveal

    @property
    def fused(self) -> Floats:
        return smooth(self.locked + MASKED_SHARE * self.masked, SMOOTHING)


@dataclass(frozen=True)
class PitchTrajectory:
    start: int  # frame
    pitch: Floats  # MIDI, in each frame from there

    @property
    def stop(self) -> int:
        return self.start + len(self.pitch)


def partial_maps(cues: CueFrames) -> PartialMaps:
    locked_hz = cues.locked_hz.astype(np.float32)
    locked = partial_trajectories(cues.envelopes.astype(np.float32), locked_hz)
    beat_hz, depth = (each.astype(np.float32) for each in cues.require_spectra().require_beats())
    masked = masked_partials(locked_hz[::COARSE_STRIDE], beat_hz, depth, locked[::COARSE_STRIDE])
    return PartialMaps(locked, masked.repeat(COARSE_STRIDE, axis=0)[: len(locked)])


def partial_amplitudes(partials: Floats) -> Floats:
    """A map of Heinz's amplitudes A: 1 where a clear partial lies within a quarter tone."""
    nearby = partials + 0.7 * (shift(partials, -1) + shift(partials, 1))
    return np.sqrt(nearby / np.float32(CLEAR_STRENGTH))


def pitch_hypotheses(amplitudes: Floats) -> Floats:
    """A map of Heinz's weight W, as its cube root so that it is again an amplitude."""
    cubes = amplitudes * amplitudes * amplitudes
    weight = HARMONICS**2 * cubes * amplitudes
    for harmonic, above in enumerate(HARMONIC_BINS[1:].tolist(), 2):
        weight += (HARMONICS + 1 - harmonic) ** 2 * shift(cubes, above)
    return np.cbrt(weight / HARMONICS**2) * (amplitudes > 0)


def pitch_trajectories(hypotheses: Floats) -> list[PitchTrajectory]:
    """The hypotheses that are not far below their frame's best, joined by proximity."""
    below, here, above = hypotheses[:, :-2], hypotheses[:, 1:-1], hypotheses[:, 2:]
    least = np.maximum(LEAST_SHARE * here.max(axis=1, keepdims=True), LEAST_WEIGHT)
    frames, bins = np.nonzero((here > below) & (here >= above) & (here > least))
    left, top, right = (each[frames, bins] ** 3 for each in (below, here, above))
    pitches = (
        BIN_PITCHES[bins + 1] + (right - left) / (2 * top - left - right) / 2 / BINS_PER_SEMITONE
    )
    order, gap = np.lexsort((-top, frames)), to_frames(LONGEST_GAP_S)

    paths: list[list[tuple[int, float]]] = []
    places: dict[int, float] = {}  # of the paths that may still go on
    for frame, pitch in zip(frames[order].tolist(), pitches[order].tolist(), strict=True):
        places = {n: place for n, place in places.items() if frame - paths[n][-1][0] <= gap}
        nearest = min(places, key=lambda n: abs(places[n] - pitch), default=None)
        if nearest is None or abs(places[nearest] - pitch) > LARGEST_STEP:
            places[len(paths)] = pitch
            paths.append([(frame, pitch)])
        elif paths[nearest][-1][0] < frame:
            places[nearest] += STEADYING * (pitch - places[nearest])
            paths[nearest].append((frame, pitch))
    lasting = (np.transpose(path) for path in paths if len(path) >= to_frames(SHORTEST_S))
    return [
        PitchTrajectory(int(known[0]), np.interp(np.arange(known[0], known[-1] + 1), known, values))
        for known, values in lasting
    ]


def harmonic_amplitudes(amplitudes: Floats, start: int, pitch: Floats) -> Floats:
    """(frames, HARMONICS) of that map, along a pitch track that begins at frame `start`."""
    nearest = np.rint((pitch - BIN_PITCHES[0]) * BINS_PER_SEMITONE).astype(np.intp)
    bins = nearest[:, None] + HARMONIC_BINS
    rows = amplitudes[start : start + len(pitch)]
    return np.take_along_axis(rows, bins.clip(0, BINS - 1), axis=1) * (bins < BINS)
