"""The roll that the networks for several voices predict from the cues."""

from pathlib import Path

import numpy as np

from transcription.frames import Floats, join_rows, take_rows
from transcription.grouping.roll import KEYS, Roll
from transcription.grouping.roll_notes import decode_roll, key_weighting
from transcription.grouping.seams import SpanNotes, place_in_recording
from transcription.hearing.listener import CueFrames
from transcription.hearing.maps import tuning_bins
from transcription.methods.auditory import key_cues
from transcription.methods.auditory.key_cues import PAIR_FRAMES, cue_rows, pair_count, read_keys
from transcription.methods.auditory.key_gate import LEAD_PAIRS, KeyGate, gate_odds
from transcription.methods.auditory.key_network import KeyNetwork
from transcription.networks.weights import WeightFiles, Weights
from transcription.notes import Voices
from transcription.recording.spans import Span

WEIGHTS = Path(__file__).with_name("keys.npz")  # benchmarks/fit_voices.py makes it
CUES = {"gate": key_cues.CUES, "keys": key_cues.CUES}
BLOCK_FRAMES = 64 * PAIR_FRAMES  # of a file, that are taken at once
GATED_PAIRS = 4  # whose cues the gate reads at once, so that they stay in the cache
CLOSED_SCORES = np.array([-12, -12, -12, 0], np.float32)  # the OUTPUTS of a key that is closed


def key_weights(files: WeightFiles) -> Weights:
    return files.read(WEIGHTS, CUES)


def all_gate_odds(weights: Weights, rows: Floats, tuning: int) -> Floats:
    """(pairs, keys), from the `cue_rows` of those pairs."""
    odds = np.empty((len(rows), len(KEYS)), np.float32)
    for first in range(0, len(rows), GATED_PAIRS):
        block = slice(first, first + GATED_PAIRS)
        odds[block] = gate_odds(weights, read_keys(rows[block], tuning)).reshape(-1, len(KEYS))
    return odds


class RollPredictor:
    """Takes cues with spectra in blocks of any length, and gives the roll some pairs later."""

    def __init__(self, weights: Weights, lead_pairs: int = LEAD_PAIRS) -> None:
        self._weights, self._network = weights, KeyNetwork(weights)
        self._gate = KeyGate(lead_pairs)
        self._cues: list[CueFrames] = []  # the pair that changes are measured from, and any newer
        self._read = 0  # pairs of those
        self._ungated: list[Floats] = []  # the rows of the pairs that the gate still owes
        self._spectra: list[Floats] = []  # of the coarse frames that the network still owes

    def push(self, cues: CueFrames, tuning: int, last: bool = False) -> Roll:
        """The keys are `tuning` bins sharp. After the `last` cues, no rows are owed."""
        known = join_rows([*self._cues, cues])
        pairs = pair_count(known) if last else len(known.salience) // PAIR_FRAMES
        rows = cue_rows(known, self._read, pairs)
        self._read = min(pairs, 1)
        unread = slice((pairs - self._read) * PAIR_FRAMES, len(known.salience))
        self._cues = [take_rows(known, unread)]

        keys = self._gate.push(all_gate_odds(self._weights, rows, tuning), last)
        rows, ungated = np.split(join_rows([*self._ungated, rows]), [len(keys)])
        scores, keys = self._network.push(read_keys(rows, tuning, keys), keys, last)
        by_pair = np.tile(CLOSED_SCORES, (len(keys), scores.shape[1], len(KEYS), 1))
        by_pair.swapaxes(1, 2)[keys] = scores

        spectra = join_rows([*self._spectra, cues.require_spectra().partials])
        scores = by_pair.reshape(-1, *by_pair.shape[2:])[: len(spectra)]
        self._ungated, self._spectra = [ungated], [spectra[len(scores) :]]
        return Roll(scores[..., :-1], spectra[: len(scores)], tuning, scores[..., -1])


def predict_roll(weights: Weights, cues: CueFrames) -> Roll:
    frames, spectrum = len(cues.salience), cues.require_spectra().partials
    predictor, tuning = RollPredictor(weights), tuning_bins(spectrum)
    odds = np.empty((len(spectrum), len(KEYS), len(CLOSED_SCORES) - 1), np.float32)
    levels, done = np.empty(odds.shape[:2], np.float32), 0
    for first in range(0, frames, BLOCK_FRAMES):
        block = slice(first, first + BLOCK_FRAMES)
        roll = predictor.push(take_rows(cues, block), tuning, last=block.stop >= frames)
        rows = slice(done, done := done + len(roll.odds))
        odds[rows], levels[rows] = roll.odds, roll.levels
    return Roll(odds, spectrum, tuning, levels)


def predict_span_notes(
    files: WeightFiles, cues: CueFrames, span: Span, voices: Voices = "auto"
) -> SpanNotes:
    roll = predict_roll(key_weights(files), cues)
    # Voices that can be counted are sung or blown, and their notes do not fade away.
    notes = decode_roll(roll, span.frames, key_weighting(voices), seek_ends=voices == "auto")
    return place_in_recording(notes, span)
