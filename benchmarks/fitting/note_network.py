"""What the note network learns from, and its loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from benchmarks.fitting.descent import TORCH, Arrays, Loss, linear_layer, standardising_layer
from benchmarks.fitting.examples import Example
from benchmarks.fitting.pitch_networks import CandidateExample, known_errors
from transcription.methods.auditory.note_cues import note_cues
from transcription.methods.auditory.note_network import DILATIONS, OUTPUTS, note_scores
from transcription.methods.auditory.track import stream_odds, track_pitch

WIDTH = 64
CROPS, CROP_FRAMES = 8, 256
OUTPUT_WEIGHTS = {"onset": 4.0, "offset": 2.0, "sounding": 1.0, "voiced": 1.5}
WEIGHT_DECAY = 0.15  # strong, like the noise, or it would learn its few singers by heart
CUE_NOISE = 0.3  # of a cue's spread
CROP_NOISE = 0.4  # of a cue's spread, for a whole crop: another singer, or another microphone
MOST_STRETCH = 1.25  # by which a crop is faster or slower
PITCH_NOISE = 0.25  # share of all that noise for the pitch steps, which mean the same in any voice
KIND_DROPOUT = 0.1  # share of crops that lack each kind of cue, so that none is indispensable


@dataclass(frozen=True)
class TrackExample:
    source: str
    fold: int
    cues: np.ndarray  # (frames, cues)
    kinds: list[str]  # of each cue
    targets: np.ndarray  # (frames, OUTPUTS), NaN where unknown


def track_example(weights: Arrays, example: Example, candidates: CandidateExample) -> TrackExample:
    odds = stream_odds(
        weights, candidates.pitches, torch.from_numpy(candidates.cues).float().numpy()
    )
    found = note_cues(example.cues, track_pitch(example.cues, candidates.pitches, odds))
    kinds = [name for name, cues in found.items() for _ in range(cues.shape[1])]
    targets = np.column_stack([getattr(example.labels, name) for name in OUTPUTS])
    cues = np.hstack(list(found.values())).astype(np.float16)
    return TrackExample(example.source, example.fold, cues, kinds, targets)


def first_note_weights(random: Generator, examples: Sequence[TrackExample]) -> Arrays:
    weights = standardising_layer("notes", np.concatenate([each.cues[::20] for each in examples]))
    weights |= linear_layer(random, "notes.first", len(examples[0].kinds), WIDTH)
    for number in range(len(DILATIONS)):
        weights |= linear_layer(random, f"notes.{number}", 3 * WIDTH, WIDTH, 0.5)
    return weights | linear_layer(random, "notes.last", WIDTH, len(OUTPUTS), 0.1)


def note_loss(examples: Sequence[TrackExample], chances: np.ndarray) -> Loss:
    """`chances` are those of drawing each example."""
    names, kinds = np.unique(examples[0].kinds, return_inverse=True)
    doubt = np.where(names == "pitch steps", PITCH_NOISE, 1)  # of each kind
    noise = torch.randn(1 << 15, len(kinds), generator=torch.Generator().manual_seed(0))
    noise *= torch.from_numpy(CUE_NOISE * doubt[kinds])
    importance = torch.tensor([OUTPUT_WEIGHTS[name] for name in OUTPUTS])

    def loss(weights: dict[str, Tensor], random: Generator) -> Tensor:
        crops, targets = [], []
        for number in random.choice(len(examples), CROPS, p=chances / chances.sum()):
            example = examples[number]
            frames = _crop_frames(random, len(example.cues))
            kept = torch.from_numpy(random.random(len(names)) > KIND_DROPOUT * doubt)[kinds]
            cues = torch.from_numpy(example.cues[frames]).float()
            cues = (cues - weights["notes.mean"]) * (weights["notes.scale"] * kept)
            gain, offset = torch.from_numpy(
                random.normal(0, CROP_NOISE * doubt[kinds], (2, len(kinds)))
            ).float()
            crops.append(cues * (1 + gain / 2) + offset)
            targets.append(example.targets[frames])
        rows = torch.cat(crops)
        rows += noise[random.integers(len(noise) // 2) :][: len(rows)]
        errors = known_errors(note_scores(weights, rows, TORCH), np.concatenate(targets))
        return errors.mean(0) @ importance

    return loss


def _crop_frames(random: Generator, length: int) -> np.ndarray:
    frames = (np.arange(CROP_FRAMES) * MOST_STRETCH ** random.uniform(-1, 1)).astype(int)
    frames = frames[frames < length]
    last = length - 1 - frames[-1]
    return frames + np.clip(random.integers(-CROP_FRAMES // 4, last + CROP_FRAMES // 4), 0, last)
