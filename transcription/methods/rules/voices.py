"""Several voices by rule, after Heinz (2006): the stages from partials to notes, in order."""

import numpy as np

from transcription.frames import COARSE_STRIDE
from transcription.grouping.roll_notes import HARMONIC_BINS, RollNote, merge_twins
from transcription.hearing.listener import CueFrames
from transcription.methods.rules.hypotheses import (
    partial_amplitudes,
    partial_maps,
    pitch_hypotheses,
    pitch_trajectories,
)
from transcription.methods.rules.octaves import Verdict, firmness, judge_tones
from transcription.methods.rules.tones import find_tones

SUPPORTING_HARMONICS = 6
HALF_SURE = 0.3  # the evidence at which a note's confidence is a half


def judge_cues(cues: CueFrames) -> list[Verdict]:
    amplitudes = partial_amplitudes(partial_maps(cues).fused)
    trajectories = pitch_trajectories(pitch_hypotheses(amplitudes))
    return judge_tones(find_tones(trajectories, amplitudes))


def find_notes(cues: CueFrames) -> list[RollNote]:
    return merge_twins([_describe(verdict) for verdict in judge_cues(cues) if verdict.is_note])


def _describe(verdict: Verdict) -> RollNote:
    tone = verdict.tone
    support = float(np.minimum(tone.usual[:SUPPORTING_HARMONICS], 1).mean())
    evidence = min(firmness(tone), verdict.independence) * support
    timbre = np.log1p(4 * tone.usual[: len(HARMONIC_BINS)])
    return RollNote(
        tone.start,
        tone.stop,
        tone.pitch,
        confidence=evidence / (evidence + HALF_SURE),
        level=float(np.log(np.square(tone.usual).sum())),
        timbre=timbre - timbre.mean(),
        track=tone.track[::COARSE_STRIDE],
    )
