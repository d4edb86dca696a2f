"""The melody, by three fitted networks: candidates, their stream, and the notes along it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from transcription.frames import Floats, Stretch, to_frames, window_means
from transcription.grouping.held_pitch import attack_frames, held_pitch
from transcription.grouping.melody import Melody
from transcription.grouping.note_decoding import decode_notes, probability
from transcription.grouping.slurs import split_at_steps
from transcription.hearing.listener import CueFrames
from transcription.methods.auditory import candidates, note_cues, salience_network
from transcription.methods.auditory.candidates import find_candidates
from transcription.methods.auditory.note_network import OUTPUTS, note_scores
from transcription.methods.auditory.stream_network import score_candidates
from transcription.methods.auditory.track import PitchTrack, track_pitch
from transcription.methods.thresholds import AuditoryThresholds
from transcription.networks.weights import WeightFiles, Weights

WEIGHTS = Path(__file__).with_name("melody.npz")  # benchmarks/fit_melody.py makes it
CUES = {"bins": salience_network.CUES, "stream": candidates.CUES, "notes": note_cues.CUES}
VOTING_S, LAG_S = 0.22, 0.02  # notes up to this long vote, with frames to this far past their end
RELEASE_S = 0.01  # a sung note is still heard while it fades
ACCOMPANIED_ONSET_BIAS = 0.5  # log odds: an accompaniment hides the break before a repeated note
VOICED_BIAS = 1.0  # log odds: a missed pitch is worse than one that runs a little past its note
LEAST_CERTAINTY = 0.08  # of a note: below this, only one of the two networks believes in it
AGREEING = 0.8  # semitones
# More is sounding if that is this likely on average, or as good as certain in one passage.
ACCOMPANIED_SHARE, PASSAGE_SHARE, PASSAGE_S = 0.5, 0.95, 10.0


@dataclass(frozen=True)
class MelodyOdds:
    """What decoding needs of each frame; see `PitchTrack`."""

    pitch: Floats
    share: Floats
    strengths: Floats
    candidates: Floats
    shares: Floats
    scores: Floats  # the log odds among the note network's OUTPUTS
    accompanied: Floats  # the probability that more than the melody is playing

    @property
    def voiced(self) -> np.ndarray:
        return self.scores[:, OUTPUTS.index("voiced")] + VOICED_BIAS > 0


def melody_weights(files: WeightFiles) -> Weights:
    return files.read(WEIGHTS, CUES)


def melody_odds(weights: Weights, cues: CueFrames) -> MelodyOdds:
    return follow_melody(weights, cues)[0]


def follow_melody(
    weights: Weights, cues: CueFrames, history: Floats | None = None
) -> tuple[MelodyOdds, Floats]:
    """The odds, and each coarse frame's summary, which is the `history` of later cues."""
    found = find_candidates(weights, cues)
    odds = score_candidates(weights, found.pitches, found.cues, history)
    return mark_notes(weights, cues, track_pitch(cues, found.pitches, odds)), odds.summary


def mark_notes(weights: Weights, cues: CueFrames, track: PitchTrack) -> MelodyOdds:
    accompanied = probability(track.accompanied)
    return MelodyOdds(
        track.pitch,
        track.share.astype(np.float32),
        track.strengths.astype(np.float16),
        track.candidates,
        track.shares,
        note_scores(weights, note_cues.note_cues(cues, track))[:, : OUTPUTS.index("slide")],
        accompanied.astype(np.float32),
    )


def decode_melody(odds: MelodyOdds, thresholds: AuditoryThresholds) -> Melody:
    onset, offset, sounding = odds.scores[:, :3].T.astype(float)
    onset += ACCOMPANIED_ONSET_BIAS * odds.accompanied
    notes = decode_notes(onset + thresholds.onset_bias, offset, sounding + thresholds.sounding_bias)
    is_voiced, certainty = odds.voiced, odds.share * probability(sounding)
    notes = [note for note in notes if certainty[slice(*note)].mean() > LEAST_CERTAINTY]
    notes = split_at_steps(notes, odds.pitch, certainty)
    return Melody(
        pitch=_vote_on_short_notes(odds, notes),
        voiced=is_voiced,
        certainty=certainty,
        strengths=odds.strengths,
        notes=notes,
        release_frames=to_frames(RELEASE_S),
        accompanied=is_accompanied(odds.accompanied, is_voiced),
    )


def is_accompanied(probabilities: Floats, voiced: np.ndarray) -> bool:
    """Only voiced frames count, since a pause says nothing."""
    if not voiced.any():
        return False
    heard, reach = probabilities[voiced].astype(float), to_frames(PASSAGE_S / 2)
    passages = window_means(heard[:, None], reach, reach)
    return bool(heard.mean() > ACCOMPANIED_SHARE or passages.max() > PASSAGE_SHARE)


def _vote_on_short_notes(odds: MelodyOdds, notes: list[Stretch]) -> Floats:
    """In a hall the track may not leave the last note's echo in time, so all candidates vote."""
    pitch = odds.pitch.copy()
    for start, stop in notes:
        if stop - start > to_frames(VOTING_S):
            continue
        heard = slice(start + attack_frames(stop - start), stop + to_frames(LAG_S))
        pitches, shares = odds.candidates[heard].ravel(), odds.shares[heard].ravel()
        votes = np.exp(-2 * np.square((pitches[:, None] - pitches) / AGREEING)) @ shares
        winner = pitches[votes.argmax()]
        if abs(winner - held_pitch(pitch[start:stop])) > AGREEING:
            pitch[start:stop] = winner
    return pitch
