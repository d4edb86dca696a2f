"""A dilated convolutional network that hears a band's beats and bars (Davies and Böck 2019)."""

from typing import Any

import numpy as np

from transcription.band_odds import BAR_PLACES, PULSE_PERIODS_S
from transcription.frames import COARSE_STRIDE, SLOW_STRIDE, Floats, shift, window_means
from transcription.harmony import NO_CHORD
from transcription.hearing.band import ATTACK_CUES, FLUX_CUES
from transcription.methods.auditory.chord_network import ChordOdds
from transcription.networks.layers import NUMPY, Backend, shifted_rows
from transcription.networks.weights import numbered

CHANGE_FRAMES = (2, 5, 14)  # slow frames each way, whose harmonies are compared
CHANGE_KINDS = ("new root", "new bass", "new low notes", "new high notes")
CHANGE_CUES = [name for kind in CHANGE_KINDS for name in numbered(kind, len(CHANGE_FRAMES))]
CUES = [*ATTACK_CUES, *FLUX_CUES, *CHANGE_CUES]
DILATIONS = (1, 2, 4, 8, 16, 32, 64, 3, 12, 48)  # coarse frames between a layer's TAPS
TAPS = np.arange(-2, 3)
OUTPUT_SIZES = (1, len(BAR_PLACES), len(PULSE_PERIODS_S))  # a beat, and the nearest one's


def change_cues(classes: Floats, odds: ChordOdds, count: int) -> Floats:
    """The CHANGE_CUES of `count` coarse frames, from the `class_cues` and the chords."""
    roots = np.exp(odds.chords[:, :NO_CHORD]).reshape(len(classes), 12, -1).sum(axis=2)
    low, high = classes[..., :2].sum(axis=2), classes[..., 2:5].sum(axis=2)
    changes = []
    for values in (roots, np.exp(odds.bass), low, high):
        values = values - values.mean(axis=1, keepdims=True)
        for reach in CHANGE_FRAMES:
            before = window_means(values, reach - 1, 0)
            after = shift(window_means(values, 0, reach - 1), 1, 0)
            sizes = np.square(before).sum(axis=1) + np.square(after).sum(axis=1)
            changes.append(2 * np.square(after - before).sum(axis=1) / (sizes + 0.2))
    places = np.arange(count) * COARSE_STRIDE / SLOW_STRIDE - 0.5
    slow = np.arange(len(classes) - 1 or 1)
    return np.column_stack([np.interp(places, slow, each[slow]) for each in changes]).astype("f4")


def pulse_scores(weights: Any, cues: Any, backend: Backend = NUMPY) -> Any:
    """All outputs side by side, as log odds, from (frames, takes, cues)."""
    frames, takes, count = cues.shape
    heard = backend.dense(weights, "pulse.first", cues.reshape(-1, count), rectify=True)
    state = backend.dense(
        weights, "pulse.second", *shifted_rows(heard, (-takes, 0, takes), backend)
    )
    for number, dilation in enumerate(DILATIONS):
        taps = shifted_rows(state, (TAPS * dilation * takes).tolist(), backend)
        found = backend.dense(weights, f"pulse.{number}", *taps, rectify=True)
        state = backend.dense(weights, f"pulse.{number}.back", found, onto=state)
    found = backend.dense(weights, "pulse.third", state, rectify=True)
    return backend.dense(weights, "pulse.last", found).reshape(frames, takes, -1)
