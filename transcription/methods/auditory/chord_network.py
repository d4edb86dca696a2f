"""A convolutional network that hears chords. It treats every root alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from transcription.frames import Floats, window_means
from transcription.grouping.note_decoding import log_shares
from transcription.harmony import NO_CHORD, QUALITIES
from transcription.hearing.band import CLASS_CUES
from transcription.networks.layers import NUMPY, Backend, Rows, shifted_rows
from transcription.networks.weights import Weights

CUES = CLASS_CUES
DILATIONS = (1, 2, 4, 8)  # slow frames from a layer's row to the two others that it reads
KEY_FRAMES = 80  # each way, over which the harmony's surroundings are averaged
OUTPUTS = len(QUALITIES) + 2  # for each root: its chords, that it is the bass, and no chord


@dataclass(frozen=True)
class ChordOdds:
    """Log probabilities, with a row for each slow frame."""

    chords: Floats  # by their numbers, and NO_CHORD
    bass: Floats  # by pitch class


def chord_odds(weights: Weights, cues: Floats) -> ChordOdds:
    """`cues` are those of `class_cues`."""
    return ChordOdds(*(log_shares(each[:, 0]) for each in chord_scores(weights, cues[:, None])))


def chord_scores(weights: Any, cues: Any, backend: Backend = NUMPY) -> tuple[Any, Any]:
    """The chords and the bass before their softmax, from (frames, takes, pitch classes, cues)."""
    frames, takes, _, count = cues.shape
    rows = np.arange(frames * takes * 12)[:, None]
    from_root = rows - rows % 12 + (rows + np.arange(12)) % 12

    def by_interval(values: Any) -> Rows:
        return Rows(values, from_root)

    heard = backend.dense(weights, "chords.first", cues.reshape(-1, count))
    state = backend.dense(weights, "chords.second", by_interval(heard))
    for number, dilation in enumerate(DILATIONS):
        name, apart, active = f"chords.{number}", 12 * takes * dilation, backend.relu(state)
        told = backend.dense(weights, f"{name}.told", active)
        inputs = [*shifted_rows(active, (-apart, 0, apart), backend), by_interval(told)]
        if number == len(DILATIONS) // 2:
            usual = window_means(active.reshape(frames, -1), KEY_FRAMES, KEY_FRAMES)
            inputs.append(usual.reshape(state.shape))
        state = backend.dense(weights, name, *inputs, onto=state)
    scores = backend.dense(weights, "chords.last", backend.relu(state)).reshape(
        frames, takes, 12, -1
    )
    chords = scores[..., : len(QUALITIES)].reshape(frames, takes, NO_CHORD)
    return backend.join([chords, scores[..., -1].mean(2)[..., None]], 2), scores[..., -2]
