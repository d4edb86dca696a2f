"""Tones: the segments of pitch trajectories, each with its harmonics. Not all of them are notes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transcription.frames import Floats, smooth, to_frames
from transcription.grouping.held_pitch import held_pitch
from transcription.methods.rules.hypotheses import PitchTrajectory, harmonic_amplitudes
from transcription.methods.rules.segments import pitch_segments

SAME_PITCH = 0.7  # semitones between segments of one tone
SHORTEST_S = 0.1
LEAST_AMPLITUDE = 0.45  # that a fundamental reaches somewhere along its trajectory
FOLLOWED_HARMONICS = 6  # whose amplitudes show where a tone starts
HARMONIC_WEIGHTS = 1 / np.arange(1, FOLLOWED_HARMONICS + 1)  # high ones are often another tone's
LEAD_S, LAG_S = 0.12, 0.22  # how long before and after a trajectory's start its harmonics may rise
RISE_SMOOTHING = (1, 2, 1)
FAINT_AMPLITUDE = 0.3  # added to an amplitude before its logarithm is taken
DIP_REACH_S = 0.12  # each side of the dip between two tones of one pitch
# A dip is measured in log units: in the tone's own harmonics, and in the strength of all partials.
# The second shows a break that another tone on those harmonics would hide.
LEAST_DIP, LEAST_OWN_DIP, OVERALL_WEIGHT = 0.65, 0.12, 1.3
RECOVERY_S = 0.08  # after a dip, within which the next tone starts
LEAST_HALF_S = 0.15  # of each of those two tones


@dataclass(frozen=True, eq=False)
class Tone:
    start: int  # frames
    pitch: float  # MIDI
    track: Floats  # its pitch in each frame
    harmonics: Floats  # (frames, harmonics): see hypotheses.partial_amplitudes

    @property
    def stop(self) -> int:
        return self.start + len(self.track)

    @property
    def usual(self) -> Floats:
        """The amplitude of each harmonic."""
        return self.harmonics.mean(axis=0)

    def split(self, frame: int) -> tuple["Tone", "Tone"]:
        """At a frame that is counted from its start."""
        return (
            Tone(self.start, self.pitch, self.track[:frame], self.harmonics[:frame]),
            Tone(self.start + frame, self.pitch, self.track[frame:], self.harmonics[frame:]),
        )

    def frames_shared_with(self, other: "Tone") -> slice:
        """Counted from this tone's start."""
        first = max(other.start - self.start, 0)
        return slice(first, max(min(other.stop, self.stop) - self.start, first))


def find_tones(trajectories: list[PitchTrajectory], amplitudes: Floats) -> list[Tone]:
    tones, overall = [], OVERALL_WEIGHT * np.log(np.square(amplitudes).sum(axis=1) + 1)
    for each in trajectories:
        if harmonic_amplitudes(amplitudes, each.start, each.pitch)[:, 0].max() < LEAST_AMPLITUDE:
            continue
        segments = pitch_segments(each.pitch, SAME_PITCH)
        changes = [(left + reached) // 2 for (_, left), (reached, _) in pairwise(segments)]
        for first, last in pairwise([0, *changes, len(each.pitch)]):
            if last - first >= to_frames(SHORTEST_S):
                tones += _cut_tones(amplitudes, overall, each.start + first, each.pitch[first:last])
    return tones


def _cut_tones(amplitudes: Floats, overall: Floats, start: int, track: Floats) -> list[Tone]:
    """It starts where its harmonics rise, and again after each deep dip in them."""
    lead = min(to_frames(LEAD_S), start)
    track, start = np.append(np.full(lead, held_pitch(track)), track), start - lead
    harmonics = harmonic_amplitudes(amplitudes, start, track)
    followed = harmonics[:, :FOLLOWED_HARMONICS]
    usual = np.median(followed[lead:], axis=0)
    # A harmonic counts only up to its usual amplitude, so another tone on it adds little.
    presence = np.minimum(followed, usual) @ (usual * HARMONIC_WEIGHTS)
    rises = smooth(np.diff(presence, prepend=presence[0] * (start > 0)), RISE_SMOOTHING)
    first = _middle_of_rise(rises, 0, lead + to_frames(LAG_S))

    weights = usual / (usual.sum() + 1e-9)
    own = np.log(followed + FAINT_AMPLITUDE) @ weights
    dips = _dips(own, overall[start:][: len(track)])
    dips = [dip for dip in dips if dip >= first + to_frames(LEAST_HALF_S)]
    cuts = [first, *(_middle_of_rise(rises, dip, dip + to_frames(RECOVERY_S)) for dip in dips)]
    return [
        Tone(start + a, held_pitch(track[a:b]), track[a:b], harmonics[a:b])
        for a, b in pairwise([*cuts, len(track)])
        if b - a >= to_frames(SHORTEST_S)
    ]


def _middle_of_rise(rises: Floats, start: int, stop: int) -> int:
    steepness = np.maximum(rises[start:stop], 0) ** 2 + 1e-12
    return start + round(float(np.arange(len(steepness)) @ steepness / steepness.sum()))


def _dips(own: Floats, overall: Floats) -> list[int]:
    before, after = _windows_around(level := own + overall)
    is_lowest = (level <= before.min(axis=1)) & (level < after[:, 1:].min(axis=1))
    is_deep = (_depths(level) > LEAST_DIP) & (_depths(own) > LEAST_OWN_DIP)
    return np.flatnonzero((is_lowest & is_deep)[: -to_frames(LEAST_HALF_S)]).tolist()


def _depths(level: Floats) -> Floats:
    before, after = _windows_around(level)
    return np.minimum(before.max(axis=1), after.max(axis=1)) - level


def _windows_around(level: Floats) -> tuple[Floats, Floats]:
    reach = to_frames(DIP_REACH_S)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(level, reach, "edge"), reach + 1)
    return windows[:-reach], windows[reach:]
