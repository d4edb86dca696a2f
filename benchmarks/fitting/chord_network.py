"""The chord network's first weights, its examples and its loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator

from benchmarks.fitting.backend import TORCH, Tensors
from benchmarks.fitting.band_material import BandExample
from benchmarks.fitting.descent import Arrays, Loss, linear_layer
from transcription.frames import SLOW_FRAME_S
from transcription.harmony import NO_CHORD, Harmony
from transcription.hearing.band import CLASS_KINDS, REGISTERS, class_cues
from transcription.methods.auditory import chord_network as network
from transcription.networks.weights import CUES

HEARD, WIDTH, TOLD = 14, 48, 4  # channels of each pitch class
CROP_FRAMES, CROPS = 90, 5
SOURCE_SHARES = {"madmom": 0.5, "madmom on karaoke": 0.12, "rendered": 0.38}
UNKNOWN = -1
# madmom names only two triads. These are rough odds that it does so for a chord of each quality.
STANDS_FOR = {
    "maj": {"maj": 1, "7": 1, "maj7": 0.9, "sus4": 0.45, "sus2": 0.4},
    "min": {"min": 1, "min7": 0.9, "dim": 0.4, "sus4": 0.15, "sus2": 0.15},
}
PLAIN_WEIGHT, BASS_WEIGHT, ROOT_BASS_WEIGHT = 0.1, 0.5, 0.1  # the first is for its triad as it is
MUSIC_NO_CHORD_WEIGHT = 0.5  # madmom also says so where a chord is merely thin or odd


@dataclass(frozen=True)
class ChordRows:
    """A row for each slow frame."""

    source: str
    cues: np.ndarray
    chords: np.ndarray  # their numbers
    basses: np.ndarray  # pitch classes, or UNKNOWN


def chord_rows(example: BandExample) -> ChordRows:
    cues, _ = class_cues(example.maps)
    starts, chords = zip(*example.chords, strict=True)
    held = np.searchsorted(starts, np.arange(len(cues)) * SLOW_FRAME_S, "right") - 1
    labels = np.array([(c.number, c.bass) if c else (NO_CHORD, UNKNOWN) for c in chords])
    return ChordRows(example.source, cues.astype(np.float16), *labels[held].T)


def first_chord_weights(random: Generator) -> Arrays:
    weights = linear_layer(random, "chords.first", len(network.CUES), HEARD)
    weights |= linear_layer(random, "chords.second", 12 * HEARD, WIDTH)
    for number in range(len(network.DILATIONS)):
        inputs = (3 + (number == len(network.DILATIONS) // 2)) * WIDTH + 12 * TOLD
        weights |= linear_layer(random, f"chords.{number}.told", WIDTH, TOLD)
        weights |= linear_layer(random, f"chords.{number}", inputs, WIDTH, 0.5)
    weights |= linear_layer(random, "chords.last", WIDTH, network.OUTPUTS, 0.3)
    return weights | {"chords" + CUES: np.array(network.CUES)}


def chord_loss(examples: Sequence[ChordRows]) -> Loss:
    sources = [[each for each in examples if each.source == name] for name in SOURCE_SHARES]
    shares = np.array([*SOURCE_SHARES.values()]) * [bool(each) for each in sources]
    allowed = torch.from_numpy(_allowed_chords())

    def loss(weights: Tensors, random: Generator) -> torch.Tensor:
        drawn = (sources[n] for n in random.choice(len(sources), CROPS, p=shares / shares.sum()))
        crops = [_crop(random, each[random.integers(len(each))]) for each in drawn]
        cues, chords, basses = (
            torch.from_numpy(np.stack([getattr(crop, name) for crop in crops], 1))
            for name in ("cues", "chords", "basses")
        )
        is_exact = torch.tensor([crop.source == "rendered" for crop in crops])
        odds, bass = (each.log_softmax(2) for each in network.chord_scores(weights, cues, TORCH))
        exact = -odds.gather(2, chords[..., None])[..., 0]
        loose = -(odds + allowed[chords]).logsumexp(2) + PLAIN_WEIGHT * exact
        loose = torch.where(chords == NO_CHORD, MUSIC_NO_CHORD_WEIGHT * loose, loose)
        lowest = -bass.gather(2, basses.clip(0)[..., None])[..., 0] * (basses != UNKNOWN)
        lowest = lowest * torch.where(is_exact, BASS_WEIGHT, ROOT_BASS_WEIGHT)
        return (torch.where(is_exact, exact, loose) + lowest).mean()

    return loss


def _crop(random: Generator, rows: ChordRows) -> ChordRows:
    """At another tempo, with other gains in each register, and with noise."""
    steps = np.arange(CROP_FRAMES) * np.exp(random.uniform(-0.25, 0.25))
    steps += random.uniform(0, max(len(rows.cues) - steps[-1] - 1, 0))
    frames = np.rint(steps).astype(int) % len(rows.cues)
    gains = random.lognormal(0, 0.2, (len(CLASS_KINDS), 1)) * random.lognormal(
        0, 0.25, len(REGISTERS)
    )
    cues = rows.cues[frames].astype(np.float32) * gains.ravel().astype(np.float32)
    cues *= 1 + np.float32(random.uniform(0, 0.8)) * (random.random(cues.shape, np.float32) - 0.5)
    return ChordRows(rows.source, cues, rows.chords[frames], rows.basses[frames])


def _allowed_chords() -> np.ndarray:
    """For each of madmom's labels, its log odds under each true chord."""
    allowed = np.where(np.eye(NO_CHORD + 1), 0, -1e4).astype(np.float32)
    for root in range(12):
        for triad, qualities in STANDS_FOR.items():
            numbers = [Harmony(root, each, root).number for each in qualities]
            allowed[Harmony(root, triad, root).number, numbers] = np.log([*qualities.values()])
    return allowed
