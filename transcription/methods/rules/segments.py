"""Where a trajectory holds a pitch: how legato notes are told apart."""

import numpy as np

from transcription.frames import FRAME_S, Floats, Stretch, running_median, to_frames
from transcription.methods.rules._stretches import steady_stretches

VIBRATO_REACH_S = 0.08  # a median over twice this flattens vibrato and keeps steps
BAND = 0.5  # semitones: a quarter tone
SHORTEST_S = 0.03
SCOOP = 1.8  # semitones by which a singer may slide into a note or out of it
SCOOP_S = 0.2  # for no longer than this
SCOOP_SHARE = 0.6  # and than this share of the time that the note is held
GLIDE_S = 0.07  # a segment shorter than this is a glide
GLIDE_SLOPE = 9.0  # if it moves by more semitones a second than this


def pitch_segments(pitch: Floats, same_pitch: float) -> list[Stretch]:
    """The held pitches of one trajectory, in order."""
    steady = running_median(pitch, to_frames(VIBRATO_REACH_S))
    segments: list[Stretch] = []
    for start, stop in sorted(steady_stretches(steady, BAND, to_frames(SHORTEST_S))):
        if _is_glide(pitch[start:stop]):
            continue
        if segments and _are_one_note(pitch[slice(*segments[-1])], pitch[start:stop], same_pitch):
            start = segments.pop()[0]
        segments.append((start, stop))
    return segments


def _are_one_note(earlier: Floats, later: Floats, same_pitch: float) -> bool:
    shorter, longer = sorted((len(earlier), len(later)))
    is_scoop = shorter < min(to_frames(SCOOP_S), SCOOP_SHARE * longer)
    return bool(abs(np.median(later) - np.median(earlier)) < (SCOOP if is_scoop else same_pitch))


def _is_glide(pitch: Floats) -> bool:
    if len(pitch) >= to_frames(GLIDE_S):
        return False
    return bool(abs(np.median(np.diff(pitch))) / FRAME_S > GLIDE_SLOPE)
