"""The two halves of the `auditory` method."""

from dataclasses import dataclass, replace

from transcription.band_odds import BandFrames, BandOdds
from transcription.grouping.performance import LevelFrames, level_frames
from transcription.grouping.seams import SpanNotes
from transcription.hearing.attacks import AttackFrames, attack_frames, find_attacks
from transcription.hearing.band import band_maps
from transcription.hearing.cues import RunOptions
from transcription.hearing.listener import CueFrames
from transcription.hearing.spectra import Detail
from transcription.methods.auditory.band import hear_band
from transcription.methods.auditory.key_roll import predict_span_notes
from transcription.methods.auditory.melody import (
    MelodyOdds,
    decode_melody,
    melody_odds,
    melody_weights,
)
from transcription.methods.interface import Analysis, Decoding, Hearing, analyse_spans
from transcription.methods.thresholds import AuditoryThresholds
from transcription.notes import Voices, note_rows
from transcription.recording.source import Recording
from transcription.recording.spans import Span

LEAST_ACCOMPANIED = 0.15  # share of a span, below which its band is not worth the time
DRUMS_VOICED = 0.25  # a span with less melody than this may be drums alone


@dataclass(frozen=True)
class MelodyFrames:
    odds: MelodyOdds
    levels: LevelFrames
    attacks: AttackFrames
    band: BandFrames


Evidence = Hearing[MelodyFrames]


def analyse(recording: Recording, voices: Voices, run: RunOptions) -> Analysis[Evidence]:
    def frames_of(cues: CueFrames, span: Span) -> MelodyFrames:
        odds = melody_odds(melody_weights(run.weights), cues)
        levels, count = level_frames(cues, span), len(odds.pitch)
        if odds.accompanied.mean() < LEAST_ACCOMPANIED and odds.voiced.mean() > DRUMS_VOICED:
            return MelodyFrames(odds, levels, AttackFrames.silent(count), BandFrames.silent(count))
        band = hear_band(run.weights, band_maps(cues))
        return MelodyFrames(odds, levels, attack_frames(cues), band)

    def notes_of(cues: CueFrames, span: Span) -> SpanNotes:
        return predict_span_notes(run.weights, cues, span, voices)

    return analyse_spans(recording, voices, run, frames_of, notes_of, Detail.SPECTRA)


def decode(analysis: Analysis[Evidence], thresholds: AuditoryThresholds) -> Decoding:
    evidence = analysis.evidence.frames
    melody = decode_melody(evidence.odds, thresholds)
    solo = Decoding.of_melody(analysis, melody, evidence.levels, thresholds.delay_s)
    band = None
    if melody.accompanied or melody.voiced.mean() < DRUMS_VOICED:
        band = BandOdds(evidence.band, 0, note_rows(solo.notes).round(3))
    decoding = Decoding.unless_solo(analysis, analysis.evidence.roll_notes) or solo
    attacks = find_attacks(evidence.attacks) if melody.accompanied else None
    return replace(decoding, f0=melody.f0, melody=melody, attacks=attacks, band=band)
