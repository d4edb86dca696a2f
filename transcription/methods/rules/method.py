"""The method `rules`, after Heinz (2006): the stages from phase locking to one voice, in order."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from transcription.frames import Floats, Stretch, true_stretches
from transcription.grouping.melody import Melody
from transcription.grouping.performance import LevelFrames, level_frames
from transcription.grouping.seams import SpanNotes, place_in_recording
from transcription.hearing.cues import RunOptions
from transcription.hearing.histograms import BIN_PITCHES, raw_pitch
from transcription.hearing.listener import CueFrames
from transcription.hearing.onsets import audible_offsets, audible_onsets, onset_maps
from transcription.hearing.partials import partial_strengths
from transcription.hearing.spectra import Detail
from transcription.methods.interface import Analysis, Decoding, Hearing, analyse_spans
from transcription.methods.rules.boundaries import note_stretches
from transcription.methods.rules.trajectories import LEAST_CONTRAST, Trajectories, find_trajectories
from transcription.methods.rules.voices import find_notes
from transcription.methods.thresholds import RuleThresholds
from transcription.notes import Voices
from transcription.recording.source import Recording
from transcription.recording.spans import Span

CERTAIN_CONTRAST = 10.0  # what a clean tone reaches
# A short period has few samples, so its votes scatter more than those of its subharmonics.
TREBLE_GAINS = (1 + 0.008 * (BIN_PITCHES - 76).clip(0)).astype(np.float32)


@dataclass(frozen=True)
class TrajectoryFrames:
    """The trajectories frame by frame, so that those of several spans can be joined."""

    pitch: Floats  # MIDI, or NaN
    starts: NDArray[np.bool_]
    strengths: Floats  # (frames, partials)
    certainty: Floats  # 0 to 1
    levels: LevelFrames


Evidence = Hearing[TrajectoryFrames]


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[Evidence]:
    def notes_of(cues: CueFrames, span: Span) -> SpanNotes:
        return place_in_recording(find_notes(cues), span)

    return analyse_spans(recording, voices, run, _trajectory_frames, notes_of, Detail.BEATS)


def decode(analysis: Analysis[Evidence], thresholds: RuleThresholds) -> Decoding:
    if voices := Decoding.unless_solo(analysis, analysis.evidence.roll_notes):
        return voices
    frames = analysis.evidence.frames
    maps = onset_maps(frames.strengths)
    notes = note_stretches(
        _as_trajectories(frames),
        audible_onsets(maps, thresholds.onset_height),
        audible_offsets(maps),
        frames.strengths.sum(axis=1),
        same_pitch=thresholds.same_pitch,
        faint_share=thresholds.faint_share,
    )
    melody = Melody(
        frames.pitch, ~np.isnan(frames.pitch), frames.certainty, frames.strengths, notes
    )
    return Decoding.of_melody(analysis, melody, frames.levels, thresholds.delay_s)


def _trajectory_frames(cues: CueFrames, span: Span) -> TrajectoryFrames:
    raw = replace(cues.raw, pitch=raw_pitch(cues.salience * TREBLE_GAINS).pitch)
    trajectories = find_trajectories(raw)
    certainty = (raw.contrast - LEAST_CONTRAST) / (CERTAIN_CONTRAST - LEAST_CONTRAST)
    return TrajectoryFrames(
        trajectories.pitch,
        np.isin(np.arange(len(certainty)), [start for start, _ in trajectories.stretches]),
        partial_strengths(trajectories.pitch, cues.envelopes, cues.locked_hz),
        certainty.clip(0, 1),
        level_frames(cues, span),
    )


def _as_trajectories(frames: TrajectoryFrames) -> Trajectories:
    stretches: list[Stretch] = []
    for start, stop in true_stretches(~np.isnan(frames.pitch)):
        cuts = start + 1 + np.flatnonzero(frames.starts[start + 1 : stop])
        stretches += pairwise([start, *cuts.tolist(), stop])
    return Trajectories(frames.pitch, stretches)
