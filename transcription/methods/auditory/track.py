"""The melody's pitch in every frame, voiced or not: one path through the candidates."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import COARSE_STRIDE, Floats
from transcription.grouping._viterbi import best_path
from transcription.hearing.histograms import CLEAR_CONTRAST
from transcription.hearing.listener import CueFrames
from transcription.hearing.partials import partial_strengths
from transcription.methods.auditory.stream_network import (
    FRAME_OUTPUTS,
    StreamOdds,
    candidate_shares,
)

COST_PER_SEMITONE, COST_OF_LEAP = 0.3, 2.0  # of a step between coarse frames, in log odds
LEAST_SHARE = 0.02  # in a rest all candidates are below this, and the track runs on from the note
SAME_SEMITONES = 0.25  # a clear peak of the histogram so near the track gives a more exact pitch


@dataclass(frozen=True)
class PitchTrack:
    """A row for each frame."""

    pitch: Floats  # MIDI
    odds: Floats  # log odds of that pitch against a rest
    share: Floats  # its probability, against a rest and all other candidates
    accompanied: Floats  # log odds that more than the melody is sounding
    strengths: Floats  # (frames, partials)
    candidates: Floats  # (frames, candidates): MIDI
    shares: Floats  # of each


def track_pitch(cues: CueFrames, pitches: Floats, odds: StreamOdds) -> PitchTrack:
    frames, shares = len(cues.salience), candidate_shares(odds.melody)
    scores = np.log(shares + LEAST_SHARE, dtype=float)
    leaps = np.abs(pitches[1:, None] - pitches[:-1, :, None])
    path = best_path(
        scores[0], scores[1:, None] - np.minimum(COST_PER_SEMITONE * leaps, COST_OF_LEAP)
    )
    chosen = np.arange(len(path)), path
    exact = (
        (pitches[..., None] + odds.corrections)
        .swapaxes(1, 2)
        .reshape(-1, pitches.shape[1])[:frames]
    )
    pitch = exact[np.arange(frames), path.repeat(COARSE_STRIDE)[:frames]].astype(float)
    is_clear = (cues.raw.contrast > CLEAR_CONTRAST) & (
        np.abs(cues.raw.pitch - pitch) < SAME_SEMITONES
    )
    pitch = np.where(is_clear, cues.raw.pitch, pitch)

    def in_frames(coarse: Floats) -> Floats:
        return np.interp(np.arange(frames) / COARSE_STRIDE, np.arange(len(coarse)), coarse)

    return PitchTrack(
        pitch,
        in_frames(odds.melody[chosen]),
        in_frames(shares[chosen]),
        in_frames(odds.frames[:, FRAME_OUTPUTS.index("accompanied")]),
        partial_strengths(pitch, cues.envelopes, cues.locked_hz),
        exact,
        shares.astype(np.float16).repeat(COARSE_STRIDE, axis=0)[:frames],
    )
