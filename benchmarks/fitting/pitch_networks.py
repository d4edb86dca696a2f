"""What the salience network and the stream network learn from, and their losses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from benchmarks.fitting.backend import TORCH, known_errors, standardised
from benchmarks.fitting.descent import Arrays, Loss, first_layer, kept_kinds, linear_layer
from benchmarks.fitting.examples import Example, Labels
from benchmarks.fitting.muting import GROUPINGS, muted_layers
from transcription.frames import COARSE_STRIDE, take_rows
from transcription.hearing.histograms import BIN_PITCHES, BINS
from transcription.methods.auditory import salience_network, stream_network
from transcription.methods.auditory.candidates import CUES, find_candidates
from transcription.methods.auditory.probes import MAPS, PitchMaps, probe_all_bins
from transcription.networks.weights import Weights

SALIENCE_WIDTH, SALIENCE_BATCH = 24, 48
SALIENCE_STRIDE = 12  # of the pitched coarse frames, one is kept: neighbours say the same
TARGET_SPREAD = 0.2  # semitones, of the bump on the pitch axis

FIRST_WIDTH, WIDTH, MESSAGE_WIDTH, TRAITS = 96, 64, 16, 12
CROP_FRAMES, CROPS = 300, 2  # coarse frames, and crops for each process and step
RIGHT_SEMITONES, NOTE_SEMITONES = 0.75, 1.1  # from the exact pitch, or from that of the note
MISSED_WEIGHT = 0.3  # of a pitched frame in which no candidate is right
FRAME_WEIGHTS = {"onset": 3.0, "offset": 1.0, "accompanied": 0.1}
FIRST_GUESS_WEIGHT, CORRECTION_WEIGHT = 0.25, 1.0
KIND_DROPOUT = 0.02  # share of crops that lack each kind of cue, so that its loss can be measured
CUE_NOISE = 0.08  # of a cue's spread
HEIGHT_NOISE = 0.25  # of the spread of pitch height, for a whole crop


def salience_rows(example: Example) -> tuple[np.ndarray, np.ndarray]:
    """The maps (maps, frames, bins) of some pitched frames, and their pitches."""
    labels = example.labels
    frames = np.flatnonzero(labels.exact[::COARSE_STRIDE] * labels.pitch[::COARSE_STRIDE] > 0)
    frames = frames[len(frames) % SALIENCE_STRIDE :: SALIENCE_STRIDE]
    rows = PitchMaps(example.cues).rows(frames)[: MAPS.index("level")]
    return rows.astype(np.float16), labels.pitch[::COARSE_STRIDE][frames]


def first_salience_weights(random: Generator) -> Arrays:
    return {
        "bins.first.weight": random.normal(0, 0.3, (SALIENCE_WIDTH, len(salience_network.PROBES))),
        "bins.cues": np.array(salience_network.CUES),
        "bins.first.bias": np.zeros((SALIENCE_WIDTH, BINS)),
        "bins.last.weight": random.normal(0, 0.2, (1, SALIENCE_WIDTH)),
    }


def salience_loss(rows: np.ndarray, pitches: np.ndarray) -> Loss:
    def loss(weights: dict[str, Tensor], random: Generator) -> Tensor:
        chosen = random.integers(len(pitches), size=SALIENCE_BATCH)
        probed = probe_all_bins(
            torch.from_numpy(rows[:, chosen]).float().numpy(), salience_network.PROBES
        )
        scores = salience_network.bin_scores(weights, torch.from_numpy(probed), TORCH)
        distances = torch.from_numpy((BIN_PITCHES - pitches[chosen, None]) / TARGET_SPREAD).float()
        roughness = weights["bins.first.bias"].diff(dim=1).square().sum()
        return functional.cross_entropy(scores, (-distances.square() / 2).softmax(1)) + roughness

    return loss


@dataclass(frozen=True)
class CandidateExample:
    source: str
    fold: int
    pitches: np.ndarray
    cues: np.ndarray  # (coarse frames, candidates, cues)
    labels: Labels


def candidate_example(weights: Weights, example: Example) -> CandidateExample:
    found = find_candidates(weights, example.cues)
    cues = torch.from_numpy(found.cues).half().numpy().reshape(*found.pitches.shape, -1)
    return CandidateExample(example.source, example.fold, found.pitches, cues, example.labels)


def first_stream_weights(random: Generator, examples: Sequence[CandidateExample]) -> Arrays:
    some = np.concatenate([each.cues[::100] for each in examples])
    weights = first_layer(random, "stream", CUES, some, FIRST_WIDTH)
    weights |= linear_layer(random, "stream.second", FIRST_WIDTH, WIDTH)
    for number, (kind, times) in enumerate(stream_network.LAYERS):
        name = f"stream.{number}"
        if kind == "trajectories":
            inputs = 3 * WIDTH + 8
        elif kind == "chords":
            inputs = (len(times) + 1) * MESSAGE_WIDTH
            weights |= linear_layer(random, f"{name}.send", WIDTH, MESSAGE_WIDTH)
            shape = len(times), 2 * stream_network.WIDEST_INTERVAL + 1, MESSAGE_WIDTH
            # They start as smooth waves, so that "above" and "below" are soon learnt.
            waves = np.arange(shape[1])[:, None] * random.uniform(0, 0.25, shape[2])
            weights[f"{name}.intervals"] = 0.4 * np.sin(
                waves + random.uniform(0, 7, (shape[0], 1, shape[2]))
            )
        else:
            inputs = (2 * len(stream_network.STREAM_WINDOWS) + 2) * TRAITS + 1
            weights |= linear_layer(random, f"{name}.traits", WIDTH, TRAITS)
        weights |= linear_layer(random, name, inputs, WIDTH, 0.4)
    weights |= linear_layer(random, "stream.last", WIDTH, 1 + COARSE_STRIDE, 0.1)
    return weights | linear_layer(random, "stream.frames", 2 * WIDTH, len(FRAME_WEIGHTS), 0.1)


def stream_loss(examples: Sequence[CandidateExample], chances: np.ndarray) -> Loss:
    """`chances` are those of drawing each example."""
    height = CUES.index("pitch height: 0")
    noise = CUE_NOISE * torch.randn(1 << 14, len(CUES), generator=torch.Generator().manual_seed(0))
    thresholds = np.cumsum(chances / chances.sum())

    def crop_loss(weights: dict[str, Tensor], random: Generator) -> Tensor:
        example = examples[min(np.searchsorted(thresholds, random.random()), len(examples) - 1)]
        whole = len(example.labels.pitch) // COARSE_STRIDE
        last = max(whole - CROP_FRAMES, 0)
        start = int(np.clip(random.integers(-CROP_FRAMES // 3, last + CROP_FRAMES // 3), 0, last))
        stop = min(start + CROP_FRAMES, whole)
        pitches = example.pitches[start:stop]
        cues = standardised(weights, "stream.first", example.cues[start:stop]).flatten(0, 1)
        cues.mul_(torch.from_numpy(kept_kinds(random, CUES, KIND_DROPOUT)))
        cues.add_(noise[random.integers(len(noise) // 2) :][: len(cues)])
        cues[:, height] += random.normal(0, HEIGHT_NOISE)
        for kind in GROUPINGS:
            if random.random() < KIND_DROPOUT:
                weights = weights | muted_layers(weights, kind)
        odds = stream_network.score_candidates(weights, pitches, cues, backend=TORCH)
        labels = take_rows(example.labels, slice(start * COARSE_STRIDE, stop * COARSE_STRIDE))
        return _stream_errors(odds, pitches, labels) / CROP_FRAMES

    return lambda weights, random: sum(crop_loss(weights, random) for _ in range(CROPS)) / CROPS


def _stream_errors(odds: stream_network.StreamOdds, pitches: np.ndarray, labels: Labels) -> Tensor:
    pitch, exact = (each.reshape(-1, COARSE_STRIDE) for each in (labels.pitch, labels.exact))
    errors = np.nan_to_num(pitch[:, None] - pitches[..., None], nan=99)
    right = np.abs(errors[..., 0]) < np.where(exact[:, :1], RIGHT_SEMITONES, NOTE_SEMITONES)
    missed = ~right.any(axis=1)
    weight = np.where(
        np.isnan(pitch[:, 0]), 0, np.where(missed & (pitch[:, 0] > 0), MISSED_WEIGHT, 1)
    )
    wrong = torch.from_numpy(~np.column_stack([right, missed]))

    def choice_errors(scores: Tensor) -> Tensor:
        scores = functional.pad(scores, (0, 1))
        return (
            scores.logsumexp(1) - scores.masked_fill(wrong, -1e4).logsumexp(1)
        ) @ torch.from_numpy(weight).float()

    near = torch.from_numpy(
        (np.abs(errors) < NOTE_SEMITONES) & (exact[:, None] > 0) & right[..., None]
    )
    off = functional.smooth_l1_loss(
        odds.corrections, torch.from_numpy(errors), reduction="none", beta=0.05
    )
    targets = np.column_stack(
        [getattr(labels, name).reshape(-1, COARSE_STRIDE).mean(1) for name in FRAME_WEIGHTS]
    )
    return (
        choice_errors(odds.melody)
        + FIRST_GUESS_WEIGHT * choice_errors(odds.first_guess)
        + CORRECTION_WEIGHT * (off * near).sum()
        + known_errors(odds.frames, targets).sum(0) @ torch.tensor(list(FRAME_WEIGHTS.values()))
    )
