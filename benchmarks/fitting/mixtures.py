"""The clips that the network for several voices is fitted on, heard and labelled key by key."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.fitting.examples import FAMILY_SHARES, read_clip, span_of, unpitched
from benchmarks.material import RATE_HZ, Clip, degrade, ensembles, instruments, laboratory, voices
from benchmarks.material.melodies import melody
from transcription.pitch.histograms import BINS_PER_SEMITONE
from transcription.polyphony.cleft import listen
from transcription.polyphony.grid import KEYS, STEP_S
from transcription.polyphony.maps import cue_maps, flattened
from transcription.polyphony.network import OUTPUTS

CLIP_S = 6.0
CLEAN_SHARE = 0.25
EDGE_SPREAD_S = 0.02  # of the bump that marks an onset or an offset
UNDECIDED_SEMITONES = 0.65  # a second key this near to a note is left unlabelled
EXCERPT_S = 10.0


@dataclass(frozen=True)
class Mixture:
    rows: np.ndarray  # per step: see maps.flattened
    targets: np.ndarray  # (steps, keys, OUTPUTS), NaN where undecided
    tuning_bins: int


def made_batch(seed: int) -> list[Mixture]:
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
        ensembles.tones(random, CLIP_S),
        *ensembles.keyboards(random, 4, CLIP_S, font),
        *ensembles.guitars(random, 4, CLIP_S, font),
        *ensembles.guitars(random, 5, CLIP_S, None),
        *instruments.play(random, solos, CLIP_S, font),
        voices.voice(random, kind, melody(random, *voices.RANGES[kind], CLIP_S), CLIP_S),
        unpitched(random),
    ]
    return [heard(_varied(random, clip, 0.5)) for clip in clips]


def laboratory_batch(seed: int) -> list[Mixture]:
    random = np.random.default_rng([7, seed])
    clips = [laboratory.experiment(random, CLIP_S) for _ in range(30)]
    return [
        heard(
            degrade.transposed(clip, random.uniform(-0.5, 0.5))
            if n % 4
            else _varied(random, clip, 0.5)
        )
        for n, clip in enumerate(clips)
    ]


def remixed(paths: list[Path], count: int, sizes: list[int], seed: int) -> list[Mixture]:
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
            moved = list(map(degrade.transposed, excerpts, shifts))
            mixtures.append(heard(_varied(random, ensembles.mixed(random, moved), 4)))
    return mixtures


def heard(clip: Clip) -> Mixture:
    cues, cleft = listen(span_of(clip))
    steps = len(cleft.partials)
    turn = np.angle(np.exp(2j * np.pi * clip.notes[:, 2]).sum()) / (2 * np.pi)
    tuning = int(np.clip(round(turn * BINS_PER_SEMITONE), -1, 1))
    times = np.arange(steps) * STEP_S
    targets = np.zeros((steps, len(KEYS), len(OUTPUTS)))
    undecided = np.zeros(targets.shape[:2], bool)
    for onset, offset, pitch in clip.notes[:, :3]:
        apart = np.abs(KEYS + tuning / BINS_PER_SEMITONE - pitch)
        edges = np.exp(-0.5 * ((times[:, None] - [onset, offset]) / EDGE_SPREAD_S) ** 2)
        held = (np.minimum(times - onset, offset - times) / STEP_S + 0.5).clip(0, 1)
        marks = np.column_stack([edges, held])
        for key in np.flatnonzero(apart < UNDECIDED_SEMITONES):
            if apart[key] <= 0.5:
                targets[:, key] = np.maximum(targets[:, key], marks)
            else:
                undecided[:, key] |= marks.max(axis=1) > 0.1
    targets[undecided & (targets.max(axis=2) < 0.1)] = np.nan
    rows = flattened(cue_maps(cues, cleft, slice(0, steps)))
    return Mixture(rows.astype(np.float16), targets.astype(np.float16), tuning)


def _varied(random: Generator, clip: Clip, semitones: float) -> Clip:
    if random.random() < CLEAN_SHARE:
        return degrade.transposed(clip, random.uniform(-semitones, semitones))
    return degrade.degraded(random, clip, semitones, hall=0.12)


def _excerpt(clip: Clip, place: float) -> Clip:
    start = place * max(len(clip.samples) / RATE_HZ - EXCERPT_S, 0)
    notes = clip.notes - [start, start, 0]
    notes[:, :2] = notes[:, :2].clip(0, EXCERPT_S)
    samples = clip.samples[round(start * RATE_HZ) :][: round(EXCERPT_S * RATE_HZ)]
    return Clip(samples, notes[notes[:, 1] > notes[:, 0]])
