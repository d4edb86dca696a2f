"""The clips that the network for several voices is fitted on."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.fitting.recordings import piano_performances, read_clip
from benchmarks.material import (
    RATE_HZ,
    Clip,
    degrade,
    ensembles,
    excerpt,
    harmony,
    instruments,
    laboratory,
    measure_levels,
    pianos,
    rooms,
    strings,
    voices,
)
from benchmarks.material.melodies import melody
from benchmarks.material.solos import FAMILY_SHARES, unpitched_clip

CLIP_S = 6.0
CLEAN_SHARE = 0.25
LONE_RANGES = (20.6, 32), (20.6, 108.4), (96, 108.4)  # MIDI: the ends of the keyboard are rare
EXCERPT_S = 10.0


def rendered_batch(seed: int, most_clips: int | None = None) -> list[Clip]:
    """About three minutes, a fifth of it one voice or none."""
    random = np.random.default_rng([4, seed])
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    soloists = [
        instruments.instrument(random, each) for each in random.choice(list(FAMILY_SHARES), 4)
    ]
    solos = [(program, melody(random, *keys, CLIP_S)) for program, *keys in soloists]
    kind = random.choice(list(voices.RANGES))
    clips = [
        *ensembles.ensembles(random, [2, 2, 2, 3, 3, 4, 4, 4, 4, 4, 4], CLIP_S, font),
        ensembles.choir(random, CLIP_S),
        ensembles.steady_duet(random, CLIP_S),
        *ensembles.keyboards(random, 3, CLIP_S, font),
        *ensembles.guitars(random, 4, CLIP_S, font),
        *ensembles.guitars(random, 5, CLIP_S, None),
        *(
            replace(clip, levels=measure_levels(clip))
            for clip in instruments.play(random, solos, CLIP_S, font)
        ),
        voices.synthesise_voice(random, kind, melody(random, *voices.RANGES[kind], CLIP_S), CLIP_S),
        unpitched_clip(random),
    ]
    return [_vary(random, clip, 0.5) for clip in clips[:most_clips]]


def laboratory_batch(seed: int, most_clips: int | None = None) -> list[Clip]:
    random = np.random.default_rng([7, seed])
    clips = [laboratory.experiment(random, CLIP_S) for _ in range(26)]
    clips += [laboratory.lone_tones(random, CLIP_S, LONE_RANGES) for _ in range(4)]
    return [
        degrade.transpose(clip, random.uniform(-0.5, 0.5)) if n % 4 else _vary(random, clip, 0.5)
        for n, clip in enumerate(clips[:most_clips])
    ]


def extremes_batch(seed: int, most_clips: int | None = None) -> list[Clip]:
    """The lowest and highest keys beside another voice, as music seldom has them."""
    random = np.random.default_rng([10, seed])
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    pieces = []
    for end in random.choice([pianos.LOWEST_KEY, pianos.HIGHEST_KEY - 7], most_clips or 24):
        outer = melody(random, end, end + 7, CLIP_S, random.uniform(1, 4))
        outer[:, 2] = random.integers(end, end + 8, len(outer))
        inner = melody(random, 45, 85, CLIP_S, random.uniform(1, 5))
        notes = np.vstack([outer, inner * [1, 1, 0] + np.rint(inner) * [0, 0, 1]])
        pieces.append(pianos.Performance(notes, random.integers(55, 105, len(notes))))
    sampled = pianos.play_sampled(random, pieces[:12], CLIP_S, font)
    clips = [_vary_gently(random, each) for each in sampled if instruments.is_complete(each)]
    for piece in pieces[12:]:
        is_outer = np.abs(piece.notes[:, 2] - 65) > 25
        parts = (
            laboratory.steady_tones(random, piece.notes[each], CLIP_S)
            for each in (is_outer, ~is_outer)
        )
        clips.append(ensembles.mix_voices(random, list(parts)))
    return clips


def guitar_batch(seed: int, most_clips: int | None = None) -> list[Clip]:
    """With the stray sounds that a microphone hears and a transcriber leaves out."""
    random, count = np.random.default_rng([11, seed]), most_clips or 14
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    clips = [
        clip for each in (font, None) for clip in ensembles.guitars(random, count, CLIP_S, each)
    ]
    return [_vary_gently(random, strings.add_stray_sounds(random, clip)) for clip in clips]


def remix_stems(paths: list[Path], count: int, sizes: list[int], seed: int) -> list[Clip]:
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
            mixtures.append(_vary(random, ensembles.mix_voices(random, moved), 4))
    return mixtures


def piano_batch(performed: list[Path], seed: int, most_clips: int | None = None) -> list[Clip]:
    """Under three minutes of the notes in `performed`, on sampled and synthetic pianos."""
    random = np.random.default_rng([8, seed])
    font = instruments.FITTING_FONTS[seed % len(instruments.FITTING_FONTS)]
    pieces = piano_performances(random, performed, 16, EXCERPT_S)[:most_clips]
    for number in range(1, len(pieces), 10):
        pieces[number] = pianos.repeat_keys(random, EXCERPT_S, random.integers(1, 5))
    clips = pianos.play_sampled(random, pieces[:9], EXCERPT_S, font)
    clips += [pianos.play_synthetic(random, each, EXCERPT_S) for each in pieces[9:]]
    return [_vary_gently(random, clip) for clip in clips]


def remix_pianos(paths: list[Path], count: int, seed: int) -> list[Clip]:
    """Excerpts in other keys, and some together with a second one, as if four hands played."""
    random = np.random.default_rng([9, seed])
    recordings, mixtures = [read_clip(path) for path in paths], []
    for _ in range(count):
        chosen = random.integers(len(recordings), size=random.choice([1, 1, 1, 2]))
        tuning, hands = random.normal(0, 0.1), []
        for each in chosen:
            moved = np.rint(random.normal(0, 2.5)).clip(-7, 7) + tuning
            hands.append(degrade.transpose(_excerpt(recordings[each], random.random()), moved))
        clip = ensembles.mix_voices(random, hands)
        notes = harmony.stop_at_repeats(clip.notes, np.rint(clip.notes[:, 2] - tuning))
        clip = Clip(clip.samples, notes[notes[:, 1] > notes[:, 0]])
        if random.random() < 0.5:
            clip = replace(clip, samples=degrade.equalise(random, clip.samples, 3))
        mixtures.append(_vary_gently(random, clip) if random.random() < 0.4 else clip)
    return mixtures


def _vary_gently(random: Generator, clip: Clip) -> Clip:
    """Most recordings of a piano or a guitar are good ones, in some room."""
    if random.random() < 0.15:
        return _vary(random, clip, 0.5)
    samples = degrade.equalise(random, clip.samples, random.uniform(2, 6))
    if random.random() < 0.6:
        samples = rooms.place_in_room(random, samples)
    elif random.random() < 0.65:
        room = np.exp(random.uniform(np.log(0.3), np.log(2))), random.uniform(-3, 14)
        samples = degrade.add_room(random, samples, *room)
    samples = degrade.add_noise(random, samples, random.uniform(25, 60))
    return degrade.transpose(replace(clip, samples=samples), random.normal(0, 0.15))


def _vary(random: Generator, clip: Clip, semitones: float) -> Clip:
    if random.random() < CLEAN_SHARE:
        return degrade.transpose(clip, random.uniform(-semitones, semitones))
    return degrade.degrade_randomly(random, clip, semitones, hall=0.12)


def _excerpt(clip: Clip, place: float) -> Clip:
    return excerpt(clip, place * max(len(clip.samples) / RATE_HZ - EXCERPT_S, 0), EXCERPT_S)
