"""The two halves of the `auditory` method."""

from dataclasses import dataclass, replace

from transcription.frames import join_rows
from transcription.grouping.performance import LevelFrames, level_frames
from transcription.grouping.roll_notes import RollNote
from transcription.grouping.seams import SpanNotes, join_spans
from transcription.grouping.texture import SOLO_SHARE, is_solo
from transcription.hearing.attacks import AttackFrames, attack_frames, find_attacks
from transcription.hearing.cues import CueFrames, RunOptions, hear_recording
from transcription.methods.auditory.key_roll import predict_span_notes
from transcription.methods.auditory.melody import MelodyOdds, decode_melody, melody_odds
from transcription.methods.interface import Analysis, Decoding
from transcription.methods.thresholds import AuditoryThresholds
from transcription.notes import Voices
from transcription.recording.source import Recording
from transcription.recording.spans import Span

LEAST_ACCOMPANIED = 0.15  # share of a span, below which its attacks are not worth their time


@dataclass(frozen=True)
class Evidence:
    odds: MelodyOdds
    levels: LevelFrames
    attacks: AttackFrames
    roll_notes: list[RollNote] | None  # None if only one voice was asked for


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[Evidence]:
    several = voices != 1

    def analyse_span(
        cues: CueFrames, span: Span
    ) -> tuple[MelodyOdds, LevelFrames, AttackFrames, SpanNotes | None]:
        odds, notes = melody_odds(cues), predict_span_notes(cues, span) if several else None
        has_band = odds.accompanied.mean() > LEAST_ACCOMPANIED
        attacks = attack_frames(cues) if has_band else AttackFrames.silent(len(odds.pitch))
        return span.trim(odds), span.trim(level_frames(cues, span)), span.trim(attacks), notes

    spans, cues = hear_recording(recording, analyse_span, run, with_spectra=several)
    odds, levels, attacks, notes = zip(*spans, strict=True)
    roll_notes = join_spans(notes) if several else None
    evidence = Evidence(join_rows(odds), join_rows(levels), join_rows(attacks), roll_notes)
    return Analysis(evidence, voices, recording.duration, cues)


def decode(analysis: Analysis[Evidence], thresholds: AuditoryThresholds) -> Decoding:
    """A solo is decoded as a melody even if more voices are allowed, as that is more accurate."""
    evidence = analysis.evidence
    allowed_overlap = SOLO_SHARE if analysis.voices == "auto" else 0
    melody = decode_melody(evidence.odds, thresholds)
    roll_notes = None if analysis.voices == 1 else evidence.roll_notes
    if roll_notes is not None and not is_solo(roll_notes, allowed_overlap):
        voices = Decoding.of_roll(roll_notes, analysis.voices, analysis.duration)
        return replace(voices, f0=melody.f0, melody=melody)
    decoding = Decoding.of_melody(analysis, melody, evidence.levels, thresholds.delay_s)
    return replace(decoding, attacks=find_attacks(evidence.attacks) if melody.accompanied else None)
