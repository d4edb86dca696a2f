"""The two halves of the `auditory` method."""

from dataclasses import dataclass, replace

from transcription.grouping.performance import LevelFrames, level_frames
from transcription.grouping.seams import SpanNotes
from transcription.hearing.attacks import AttackFrames, attack_frames, find_attacks
from transcription.hearing.cues import RunOptions
from transcription.hearing.listener import CueFrames
from transcription.hearing.spectra import Detail
from transcription.methods.auditory.key_roll import predict_span_notes
from transcription.methods.auditory.melody import (
    MelodyOdds,
    decode_melody,
    melody_odds,
    melody_weights,
)
from transcription.methods.interface import Analysis, Decoding, Hearing, analyse_spans
from transcription.methods.thresholds import AuditoryThresholds
from transcription.notes import Voices
from transcription.recording.source import Recording
from transcription.recording.spans import Span

LEAST_ACCOMPANIED = 0.15  # share of a span, below which its attacks are not worth their time


@dataclass(frozen=True)
class MelodyFrames:
    odds: MelodyOdds
    levels: LevelFrames
    attacks: AttackFrames


Evidence = Hearing[MelodyFrames]


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[Evidence]:
    def frames_of(cues: CueFrames, span: Span) -> MelodyFrames:
        odds = melody_odds(melody_weights(run.weights), cues)
        has_band = odds.accompanied.mean() > LEAST_ACCOMPANIED
        attacks = attack_frames(cues) if has_band else AttackFrames.silent(len(odds.pitch))
        return MelodyFrames(odds, level_frames(cues, span), attacks)

    def notes_of(cues: CueFrames, span: Span) -> SpanNotes:
        return predict_span_notes(run.weights, cues, span, voices)

    return analyse_spans(recording, voices, run, frames_of, notes_of, Detail.SPECTRA)


def decode(analysis: Analysis[Evidence], thresholds: AuditoryThresholds) -> Decoding:
    evidence = analysis.evidence.frames
    melody = decode_melody(evidence.odds, thresholds)
    if voices := Decoding.unless_solo(analysis, analysis.evidence.roll_notes):
        return replace(voices, f0=melody.f0, melody=melody)
    decoding = Decoding.of_melody(analysis, melody, evidence.levels, thresholds.delay_s)
    return replace(decoding, attacks=find_attacks(evidence.attacks) if melody.accompanied else None)
