"""One voice by fitted networks: one picks the pitch, the other marks notes along its track."""

from dataclasses import dataclass

import numpy as np

from transcription.auditory import network
from transcription.auditory.track import follow, note_cues
from transcription.cues import Cues, Melody
from transcription.frames import Floats, Stretch, frames_in
from transcription.pitch.trajectories import trajectories
from transcription.segmentation.decoding import chance, likeliest_notes
from transcription.segmentation.segments import attack_frames, held_pitch
from transcription.thresholds import AuditoryThresholds

VOTING_S, LAG_S = 0.22, 0.02  # notes up to this long, heard to a little beyond their end
TRACKED_ODDS, UNTRACKED_ODDS = 2.0, -1.0  # the rules' vote on voicing: their errors are others
AGREEING = 0.8  # semitones


@dataclass(frozen=True)
class Judged:
    """What decoding needs of each frame; see `Track`."""

    pitch: Floats
    share: Floats
    strengths: Floats
    candidates: Floats
    chances: Floats
    scores: Floats  # log odds of the network's OUTPUTS


def judge(cues: Cues) -> Judged:
    weights = network.read_weights(network.WEIGHTS)
    track = follow(cues, weights)
    scores = network.note_scores(weights, np.hstack(list(note_cues(cues, track).values())))
    tracked = ~np.isnan(trajectories(cues.raw).pitch)
    scores[:, network.OUTPUTS.index("voiced")] += np.where(tracked, TRACKED_ODDS, UNTRACKED_ODDS)
    return Judged(
        track.pitch, track.share, track.strengths, track.candidates, track.chances, scores
    )


def decode(track: Judged, thresholds: AuditoryThresholds) -> Melody:
    onset, offset, sounding, voiced = track.scores.T.astype(float)
    notes = likeliest_notes(
        onset + thresholds.onset_bias, offset, sounding + thresholds.sounding_bias
    )
    return Melody(
        pitch=_with_short_notes_voted(track, notes),
        voiced=voiced > 0,
        certainty=track.share * chance(sounding),
        strengths=track.strengths,
        edges=None,
        notes=notes,
    )


def _with_short_notes_voted(track: Judged, notes: list[Stretch]) -> Floats:
    """In a hall the track may not leave the last note's echo in time, so all candidates vote."""
    pitch = track.pitch.copy()
    for start, stop in notes:
        if stop - start > frames_in(VOTING_S):
            continue
        heard = slice(start + attack_frames(stop - start), stop + frames_in(LAG_S))
        pitches, chances = track.candidates[heard].ravel(), track.chances[heard].ravel()
        votes = np.exp(-2 * np.square((pitches[:, None] - pitches) / AGREEING)) @ chances
        winner = pitches[votes.argmax()]
        if abs(winner - held_pitch(pitch[start:stop])) > AGREEING:
            pitch[start:stop] = winner
    return pitch
