"""One voice by fitted networks: one picks the pitch, the other marks notes along its track."""

from dataclasses import dataclass

import numpy as np

from transcription.frames import Floats, Stretch, to_frames
from transcription.grouping.melody import Melody
from transcription.grouping.note_decoding import decode_notes, probability
from transcription.grouping.segments import attack_frames, held_pitch
from transcription.grouping.trajectories import find_trajectories
from transcription.hearing.cues import CueFrames
from transcription.methods.auditory import melody_network
from transcription.methods.auditory.track import note_cues, track_pitch
from transcription.methods.layers import read_weights
from transcription.methods.thresholds import AuditoryThresholds

VOTING_S, LAG_S = 0.22, 0.02  # notes up to this long vote, with frames to this far past their end
TRACKED_ODDS, UNTRACKED_ODDS = 2.0, -1.0  # the rules vote on voicing, as they err differently
AGREEING = 0.8  # semitones


@dataclass(frozen=True)
class MelodyOdds:
    """What decoding needs of each frame; see `PitchTrack`."""

    pitch: Floats
    share: Floats
    strengths: Floats
    candidates: Floats
    chances: Floats
    scores: Floats  # log odds of the network's OUTPUTS


def melody_odds(cues: CueFrames) -> MelodyOdds:
    weights = read_weights(melody_network.WEIGHTS)
    track = track_pitch(cues, weights)
    scores = melody_network.note_scores(weights, np.hstack(list(note_cues(cues, track).values())))
    tracked = ~np.isnan(find_trajectories(cues.raw).pitch)
    scores[:, melody_network.OUTPUTS.index("voiced")] += np.where(
        tracked, TRACKED_ODDS, UNTRACKED_ODDS
    )
    return MelodyOdds(
        track.pitch, track.share, track.strengths, track.candidates, track.chances, scores
    )


def decode_melody(track: MelodyOdds, thresholds: AuditoryThresholds) -> Melody:
    onset, offset, sounding, voiced = track.scores.T.astype(float)
    notes = decode_notes(onset + thresholds.onset_bias, offset, sounding + thresholds.sounding_bias)
    return Melody(
        pitch=_vote_on_short_notes(track, notes),
        voiced=voiced > 0,
        certainty=track.share * probability(sounding),
        strengths=track.strengths,
        notes=notes,
    )


def _vote_on_short_notes(track: MelodyOdds, notes: list[Stretch]) -> Floats:
    """In a hall the track may not leave the last note's echo in time, so all candidates vote."""
    pitch = track.pitch.copy()
    for start, stop in notes:
        if stop - start > to_frames(VOTING_S):
            continue
        heard = slice(start + attack_frames(stop - start), stop + to_frames(LAG_S))
        pitches, chances = track.candidates[heard].ravel(), track.chances[heard].ravel()
        votes = np.exp(-2 * np.square((pitches[:, None] - pitches) / AGREEING)) @ chances
        winner = pitches[votes.argmax()]
        if abs(winner - held_pitch(pitch[start:stop])) > AGREEING:
            pitch[start:stop] = winner
    return pitch
