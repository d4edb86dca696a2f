"""The two halves of the `auditory` method."""

from dataclasses import dataclass, replace

import numpy as np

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
    ACCOMPANIED_SHARE,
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
DRUMS_VOICED = 0.3  # with less of its sound in a melody, a recording may be drums alone
DRUMS_PEAK = 1.5  # times the usual activity of the ear, which steady noise does not reach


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
        if odds.accompanied.mean() < LEAST_ACCOMPANIED and not _may_be_drums(odds, levels):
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
    decoding = Decoding.unless_solo(analysis, analysis.evidence.roll_notes) or solo
    decoding = replace(decoding, f0=melody.f0, melody=melody)
    has_band = melody.accompanied or evidence.odds.accompanied.mean() > ACCOMPANIED_SHARE
    if not has_band and not _may_be_drums(evidence.odds, evidence.levels):
        return decoding
    frames = evidence.band if has_band else evidence.band.without_chords()
    band = BandOdds(frames, 0, note_rows(solo.notes).round(3))
    return replace(decoding, attacks=find_attacks(evidence.attacks), band=band)


def _may_be_drums(odds: MelodyOdds, levels: LevelFrames) -> bool:
    power = np.square(levels.activity)
    usual, peak = np.quantile(levels.activity, [0.5, 0.98])
    return bool(power @ odds.voiced < DRUMS_VOICED * power.sum() and peak > DRUMS_PEAK * usual)
