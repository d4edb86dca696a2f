"""The first of the melody's networks. It scores every bin of the pitch axis, frame by frame."""

from typing import Any

from transcription.frames import Floats
from transcription.methods.auditory._bins import score_frames
from transcription.methods.auditory.probes import PitchMaps, Probe, at_ratios, probe_names
from transcription.networks.layers import NUMPY, Backend
from transcription.networks.weights import Weights

PROBES: list[Probe] = [
    *at_ratios("peaks", (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 5 / 2, 3, 4, 5, 6, 7, 8, 9, 10)),
    *at_ratios("spectrum", (1, 2, 3, 5)),
    *at_ratios("novelty", (1, 2, 3, 4, 5, 6)),
    *at_ratios("locked", (1 / 2, 1, 2, 3, 4, 5)),
    *at_ratios("salience", (1 / 3, 1 / 2, 1, 3 / 2, 2, 3)),
    *(("salience", 0, beside) for beside in (-3, -1, 1, 3)),
]
CUES = probe_names("maps", PROBES)


def score_bins(weights: Weights, maps: PitchMaps) -> Floats:
    """A map, by the compiled form of `bin_scores`."""
    layers = *weights.layer("bins.first"), weights["bins.last.weight"][0]
    return score_frames(maps.values.ravel(), maps.places, maps.offsets(PROBES), *layers)


def bin_scores(weights: Any, probed: Any, backend: Backend = NUMPY) -> Any:
    """Log odds, up to a constant in each frame, that the melody has each bin's pitch.

    `probed` is (probes, frames, bins). Each bin has a bias of its own.
    """
    probes, frames, bins = probed.shape
    hidden = (weights["bins.first.weight"] @ probed.reshape(probes, -1)).reshape(-1, frames, bins)
    hidden += weights["bins.first.bias"][:, None]
    return (weights["bins.last.weight"] @ backend.relu(hidden).reshape(-1, frames * bins)).reshape(
        frames, bins
    )
