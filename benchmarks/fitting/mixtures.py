"""The clips that the network for several voices is fitted on, heard and labelled key by key."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.fitting.examples import clip_span
from benchmarks.fitting.recordings import read_clip
from benchmarks.material import (
    RATE_HZ,
    Clip,
    degrade,
    ensembles,
    excerpt,
    instruments,
    laboratory,
    voices,
)
from benchmarks.material.melodies import melody
from benchmarks.material.solos import FAMILY_SHARES, unpitched_clip
from transcription.frames import COARSE_FRAME_S
from transcription.grouping.roll import KEYS
from transcription.hearing.cues import hear_span
from transcription.hearing.histograms import BINS_PER_SEMITONE
from transcription.methods.auditory.key_cues import cue_maps, flatten_maps
from transcription.methods.auditory.key_network import OUTPUTS

CLIP_S = 6.0
CLEAN_SHARE = 0.25
EDGE_SPREAD_S = 0.02  # of the bump that marks an onset or an offset
UNDECIDED_SEMITONES = 0.65  # a second key this near to a note is left unlabelled
EXCERPT_S = 10.0


@dataclass(frozen=True)
class Mixture:
    rows: np.ndarray  # one for each coarse frame: see key_cues.flatten_maps
    targets: np.ndarray  # (rows, keys, OUTPUTS), NaN where undecided
    tuning_bins: int


def rendered_batch(seed: int, most_clips: int | None = None) -> list[Mixture]:
    """About three minutes, a fifth of it one voice or none."""
    random = np.random.default_rng([4, seed])
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    soloists = [
        instruments.instrument(random, each) for each in random.choice(list(FAMILY_SHARES), 4)
    ]
    solos = [(program, melody(random, *keys, CLIP_S)) for program, *keys in soloists]
    kind = random.choice(list(voices.RANGES))
    clips = [
        *ensembles.ensembles(random, [2, 2, 2, 3, 3, 4, 4, 4, 4], CLIP_S, font),
        ensembles.choir(random, CLIP_S),
        ensembles.steady_duet(random, CLIP_S),
        *ensembles.keyboards(random, 4, CLIP_S, font),
        *ensembles.guitars(random, 4, CLIP_S, font),
        *ensembles.guitars(random, 5, CLIP_S, None),
        *instruments.play(random, solos, CLIP_S, font),
        voices.synthesise_voice(random, kind, melody(random, *voices.RANGES[kind], CLIP_S), CLIP_S),
        unpitched_clip(random),
    ]
    return [label_keys(_vary(random, clip, 0.5)) for clip in clips[:most_clips]]


def laboratory_batch(seed: int, most_clips: int | None = None) -> list[Mixture]:
    random = np.random.default_rng([7, seed])
    clips = [laboratory.experiment(random, CLIP_S) for _ in range(30)]
    return [
        label_keys(
            degrade.transpose(clip, random.uniform(-0.5, 0.5))
            if n % 4
            else _vary(random, clip, 0.5)
        )
        for n, clip in enumerate(clips[:most_clips])
    ]


def remix_stems(paths: list[Path], count: int, sizes: list[int], seed: int) -> list[Mixture]:
    """Excerpts of one of `sizes` of the stems; now and then each in its own key and time."""
    random = np.random.default_rng([5, seed])
    stems, mixtures = [read_clip(path) for path in paths], []
    while len(mixtures) < count:
        size = random.choice(sizes)
        chosen = [stems[each] for each in random.choice(len(stems), size, False)]
        apart, place = random.random() < 0.25, random.random()
        excerpts = [_excerpt(stem, random.random() if apart else place) for stem in chosen]
        if all(len(each.notes) for each in excerpts):
            shifts = apart * random.integers(-4, 5, size) + random.normal(0, 0.03, size)
            moved = list(map(degrade.transpose, excerpts, shifts))
            mixtures.append(label_keys(_vary(random, ensembles.mix_voices(random, moved), 4)))
    return mixtures


def label_keys(clip: Clip) -> Mixture:
    cues = hear_span(clip_span(clip), with_spectra=True)
    count = len(cues.spectra.partials)
    turn = np.angle(np.exp(2j * np.pi * clip.notes[:, 2]).sum()) / (2 * np.pi)
    tuning = int(np.clip(round(turn * BINS_PER_SEMITONE), -1, 1))
    times = np.arange(count) * COARSE_FRAME_S
    targets = np.zeros((count, len(KEYS), len(OUTPUTS)))
    undecided = np.zeros(targets.shape[:2], bool)
    for onset, offset, pitch in clip.notes[:, :3]:
        apart = np.abs(KEYS + tuning / BINS_PER_SEMITONE - pitch)
        edges = np.exp(-0.5 * ((times[:, None] - [onset, offset]) / EDGE_SPREAD_S) ** 2)
        held = (np.minimum(times - onset, offset - times) / COARSE_FRAME_S + 0.5).clip(0, 1)
        marks = np.column_stack([edges, held])
        for key in np.flatnonzero(apart < UNDECIDED_SEMITONES):
            if apart[key] <= 0.5:
                targets[:, key] = np.maximum(targets[:, key], marks)
            else:
                undecided[:, key] |= marks.max(axis=1) > 0.1
    targets[undecided & (targets.max(axis=2) < 0.1)] = np.nan
    rows = flatten_maps(cue_maps(cues, slice(0, count)))
    return Mixture(rows.astype(np.float16), targets.astype(np.float16), tuning)


def _vary(random: Generator, clip: Clip, semitones: float) -> Clip:
    if random.random() < CLEAN_SHARE:
        return degrade.transpose(clip, random.uniform(-semitones, semitones))
    return degrade.degrade_randomly(random, clip, semitones, hall=0.12)


def _excerpt(clip: Clip, place: float) -> Clip:
    return excerpt(clip, place * max(len(clip.samples) / RATE_HZ - EXCERPT_S, 0), EXCERPT_S)
