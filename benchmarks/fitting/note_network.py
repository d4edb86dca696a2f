"""What the note network learns from, and its loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from benchmarks.fitting.backend import TORCH, known_errors, standardised
from benchmarks.fitting.descent import Arrays, Loss, first_layer, linear_layer
from benchmarks.fitting.examples import Example
from benchmarks.fitting.pitch_networks import CandidateExample
from transcription.methods.auditory.note_cues import CUES, note_cues
from transcription.methods.auditory.note_network import DILATIONS, OUTPUTS, note_scores
from transcription.methods.auditory.stream_network import score_candidates
from transcription.methods.auditory.track import track_pitch
from transcription.networks.weights import Weights, kind_of

WIDTH = 64
CROPS, CROP_FRAMES = 8, 256
OUTPUT_WEIGHTS = {"onset": 4.0, "offset": 2.0, "sounding": 1.0, "voiced": 1.5}
SLIDE_WEIGHT, WIDEST_SLIDE = 0.5, 4.0  # semitones: further from its note, the track is in error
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
    targets: np.ndarray  # (frames, OUTPUTS), NaN where unknown


def track_example(weights: Weights, example: Example, candidates: CandidateExample) -> TrackExample:
    rows = torch.from_numpy(candidates.cues).flatten(0, 1).float().numpy()
    odds = score_candidates(weights, candidates.pitches, rows)
    track, labels = track_pitch(example.cues, candidates.pitches, odds), example.labels
    slide = (labels.note_pitch - track.pitch).astype(np.float32)
    slide[~((np.abs(slide) < WIDEST_SLIDE) & (labels.voiced > 0))] = np.nan
    targets = np.column_stack([*(getattr(labels, name) for name in OUTPUT_WEIGHTS), slide])
    cues = note_cues(example.cues, track)
    return TrackExample(example.source, example.fold, cues.astype(np.float16), targets)


def first_note_weights(random: Generator, examples: Sequence[TrackExample]) -> Arrays:
    some = np.concatenate([each.cues[::20] for each in examples])
    weights = first_layer(random, "notes", CUES, some, WIDTH)
    for number in range(len(DILATIONS)):
        weights |= linear_layer(random, f"notes.{number}", 3 * WIDTH, WIDTH, 0.5)
    return weights | linear_layer(random, "notes.last", WIDTH, len(OUTPUTS), 0.1)


def note_loss(examples: Sequence[TrackExample], chances: np.ndarray) -> Loss:
    """`chances` are those of drawing each example."""
    names, kinds = np.unique(list(map(kind_of, CUES)), return_inverse=True)
    doubt = np.where(names == "pitch steps", PITCH_NOISE, 1)  # of each kind
    noise = torch.randn(1 << 15, len(kinds), generator=torch.Generator().manual_seed(0))
    noise *= torch.from_numpy(CUE_NOISE * doubt[kinds])
    importance = torch.tensor(list(OUTPUT_WEIGHTS.values()))

    def loss(weights: dict[str, Tensor], random: Generator) -> Tensor:
        crops, targets = [], []
        for number in random.choice(len(examples), CROPS, p=chances / chances.sum()):
            example = examples[number]
            frames = _crop_frames(random, len(example.cues))
            kept = torch.from_numpy(random.random(len(names)) > KIND_DROPOUT * doubt)[kinds]
            cues = standardised(weights, "notes.first", example.cues[frames]) * kept
            gain, offset = torch.from_numpy(
                random.normal(0, CROP_NOISE * doubt[kinds], (2, len(kinds)))
            ).float()
            crops.append(cues * (1 + gain / 2) + offset)
            targets.append(example.targets[frames])
        rows = torch.cat(crops)
        rows += noise[random.integers(len(noise) // 2) :][: len(rows)]
        scores, wanted = note_scores(weights, rows, TORCH), np.concatenate(targets)
        slides = torch.from_numpy(wanted[:, -1])
        misses = functional.smooth_l1_loss(
            scores[:, -1], slides.nan_to_num(), reduction="none", beta=0.2
        )
        errors = known_errors(scores[:, :-1], wanted[:, :-1]).mean(0) @ importance
        return errors + SLIDE_WEIGHT * (misses * ~slides.isnan()).mean()

    return loss


def _crop_frames(random: Generator, length: int) -> np.ndarray:
    frames = (np.arange(CROP_FRAMES) * MOST_STRETCH ** random.uniform(-1, 1)).astype(int)
    frames = frames[frames < length]
    last = length - 1 - frames[-1]
    return frames + np.clip(random.integers(-CROP_FRAMES // 4, last + CROP_FRAMES // 4), 0, last)
