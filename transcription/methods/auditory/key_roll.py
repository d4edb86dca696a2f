"""The roll that the network for several voices predicts from the cues."""

import numpy as np

from transcription.grouping.roll import Roll
from transcription.grouping.roll_notes import decode_roll
from transcription.grouping.seams import SpanNotes, place_in_recording
from transcription.hearing.cues import CueFrames
from transcription.hearing.maps import tuning_bins
from transcription.methods.auditory import key_network
from transcription.methods.auditory.key_cues import (
    SETTLING_COARSE_FRAMES,
    cue_columns,
    cue_maps,
    flatten_maps,
)
from transcription.methods.layers import read_weights
from transcription.recording.spans import Span

CHUNK_COARSE_FRAMES = 500  # ten seconds: the margins add a fifth, and memory stays small
MARGIN_COARSE_FRAMES = key_network.REACH_COARSE_FRAMES + SETTLING_COARSE_FRAMES


def predict_roll(cues: CueFrames) -> Roll:
    spectrum = cues.require_spectra().partials
    weights, tuning = read_weights(key_network.WEIGHTS), tuning_bins(spectrum)
    chunks = []
    for start in range(0, len(spectrum), CHUNK_COARSE_FRAMES):
        first = max(start - MARGIN_COARSE_FRAMES, 0)
        rows = slice(first, start + CHUNK_COARSE_FRAMES + MARGIN_COARSE_FRAMES)
        key_cues = flatten_maps(cue_maps(cues, rows)).take(cue_columns(tuning), axis=1)
        odds = key_network.key_scores(weights, key_cues)[start - first :][:CHUNK_COARSE_FRAMES]
        chunks.append(odds.astype(np.float16))
    return Roll(np.concatenate(chunks), spectrum, tuning)


def predict_span_notes(cues: CueFrames, span: Span) -> SpanNotes:
    return place_in_recording(decode_roll(predict_roll(cues), span.frames), span)
