"""The batches of sound that the melody's networks are fitted on."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.corpus import SMALL_SETS, TEST_FOLDS, assign_folds
from benchmarks.fitting.examples import Example, hear_example
from benchmarks.fitting.recordings import read_samples, read_tracked_clip
from benchmarks.material import (
    RATE_HZ,
    Clip,
    degrade,
    excerpt,
    instruments,
    laboratory,
    solos,
    songs,
    strings,
    voices,
)
from benchmarks.material.melodies import melody, single_note

CLIP_S = 8.0
CLEAN_SHARE = 0.15
RENDERED = -1  # the fold of what has nothing of the corpus in it
# For each clip of a set: its copies alone, of which the first is as recorded, and over bands.
COPIES = {
    "singing": (1.8, 0.7),
    "lyrics-phones": (2, 1),
    "instruments": (2, 1),
    "violin": (0.7, 0.7),
    "humming": (0.7, 0.2),
    "fast": (3, 1),
    "lyrics": (3, 2),
    "lyrics-csd": (1.2, 0.5),
    "song-stems": (0.4, 2.6),
}
GROUP_CLIPS = {"humming": 24, "song-stems": 10}  # in one batch; the other sets have four
BEYOND_AND_TOP = (110.5, 114), (110.5, 128), (110.5, 128), (100, 108.4)  # MIDI
SUSTAINED_FAMILIES = ("bowed", "bowed", "bowed", "flute", "reeds")
CHORALE_REMIXES = 48  # of each

Labelled = tuple[str, int, Clip]  # source, fold and sound
Batch = Callable[[Generator, str], Iterator[Labelled]]  # takes a sound font


def plan_batches(corpus: Path, rendered_rounds: int) -> list[Batch]:
    batches: list[Batch] = [rendered_solos, rendered_music] * rendered_rounds
    singers = assign_folds(corpus / "song-stems")
    bands = [_band_path(clip) for clip, fold in singers.items() if fold not in TEST_FOLDS]
    batches += [partial(leads_over_real_bands, bands)] * (rendered_rounds // 3 + 1)
    for name in COPIES:
        pairs, size = list(assign_folds(corpus / name).items()), GROUP_CLIPS.get(name, 4)
        if name in SMALL_SETS:
            pairs = [(clip, TEST_FOLDS[-1]) for clip, _ in pairs]
        batches += [
            partial(recorded, pairs[n : n + size], bands) for n in range(0, len(pairs), size)
        ]
    stems = assign_folds(corpus / "instruments")
    for fold in sorted(set(stems.values())):
        batches.append(
            partial(chorale_remixes, [clip for clip in stems if stems[clip] == fold], fold)
        )
    return batches


def plan_later_batches(corpus: Path, rounds: int) -> list[Batch]:
    """For the later stages: cases that the first gets wrong, and more singing for the notes."""
    batches: list[Batch] = [hard_solos, repeated_notes] * rounds
    for name in ("singing", "lyrics-phones"):
        pairs = list(assign_folds(corpus / name).items())
        batches += [partial(degraded_solos, pairs[n : n + 6]) for n in range(0, len(pairs), 6)]
    return batches


def plan_note_batches(rounds: int) -> list[Batch]:
    """For the note network alone: lines in which little but the pitch marks a new note."""
    return [slurred_voices, slurred_voices, sustained_instruments] * rounds


def hear_batch(batch: Batch, number: int, most_clips: int | None) -> list[Example]:
    font = instruments.FITTING_FONTS[number // 2 % 3 == 2]  # the second is slow to load
    clips = batch(np.random.default_rng([8, number]), font)
    return [hear_example(*each) for each in islice(clips, most_clips)]


def rendered_solos(random: Generator, font: str) -> Iterator[Labelled]:
    for clip in solos.solos(random, font):
        clean = random.random() < (CLEAN_SHARE if clip.track is not None else 3 * CLEAN_SHARE)
        yield (
            "rendered solos",
            RENDERED,
            clip if clean else degrade.degrade_randomly(random, clip, 0.4, 0.25),
        )
    for clip in solos.fast_solos(random, 5, font):
        yield "rendered solos", RENDERED, degrade.degrade_randomly(random, clip, 0.4, hall=1)


def rendered_music(random: Generator, font: str) -> Iterator[Labelled]:
    for lead, band in songs.bands(random, 12, CLIP_S, font):
        if random.random() < 0.12:
            lead = voices.synthesise_voice(random, "singing", lead.notes, CLIP_S)
        yield "rendered bands", RENDERED, _produce(random, lead, band, random.uniform(-3, 8))
    for clip in songs.keyboard_pieces(random, 10, CLIP_S, font):
        yield "keyboards", RENDERED, _record(random, clip, 0.5)
    for clip in songs.chorales(random, 9, CLIP_S, font):
        yield "rendered chorales", RENDERED, _record(random, clip, 0.5)


def hard_solos(random: Generator, font: str) -> Iterator[Labelled]:
    clips = [laboratory.lone_tones(random, 5, BEYOND_AND_TOP) for _ in range(5)]
    for compose in (single_note, single_note, partial(melody, rate=0.8)) * 3:
        clips.append(strings.hollow_strings(random, compose(random, 36, 62, 4), 4))
    for clip in clips:
        yield (
            "hard solos",
            RENDERED,
            clip if random.random() < 0.6 else degrade.degrade_randomly(random, clip, 0.4),
        )
    for tilt in random.uniform(0.6, 1.3, 3):
        yield (
            "hard solos",
            RENDERED,
            Clip(degrade.noise(random, 4 * RATE_HZ, tilt), np.zeros((0, 3))),
        )


def slurred_voices(random: Generator, font: str) -> Iterator[Labelled]:
    for kind in ("singing", "humming", "whistling") * 10:
        notes = melody(random, *voices.RANGES[kind], solos.MELODY_S)
        clip = voices.synthesise_voice(random, kind, notes, solos.MELODY_S)
        yield "slurred voices", RENDERED, _degrade_mostly(random, clip)


def sustained_instruments(random: Generator, font: str) -> Iterator[Labelled]:
    chosen = [instruments.instrument(random, family) for family in SUSTAINED_FAMILIES * 7]
    parts = [(program, melody(random, *keys, solos.MELODY_S)) for program, *keys in chosen]
    for clip in instruments.play(random, parts, solos.MELODY_S, font):
        yield "rendered solos", RENDERED, _degrade_mostly(random, clip)


def _degrade_mostly(random: Generator, clip: Clip) -> Clip:
    clean = random.random() < 2 * CLEAN_SHARE
    return clip if clean else degrade.degrade_randomly(random, clip, 0.4, 0.05)


def repeated_notes(random: Generator, font: str) -> Iterator[Labelled]:
    for lead, band in songs.bands(random, 14, CLIP_S, font, repeating=0.4):
        yield "repeated notes", RENDERED, _produce(random, lead, band, random.uniform(-3, 6))


def degraded_solos(
    clips: list[tuple[Path, int]], random: Generator, font: str
) -> Iterator[Labelled]:
    for path, fold in clips:
        yield (
            path.parent.name,
            fold,
            degrade.degrade_randomly(random, read_tracked_clip(path), 4, 0.05),
        )


def leads_over_real_bands(bands: list[Path], random: Generator, font: str) -> Iterator[Labelled]:
    for lead, _ in songs.bands(random, 12, CLIP_S, font):
        band = _real_band(random, bands)
        yield "rendered bands", 0, _produce(random, lead, band, random.uniform(0, 8))


def recorded(
    clips: list[tuple[Path, int]], bands: list[Path], random: Generator, font: str
) -> Iterator[Labelled]:
    count = 5 * (random.random() < 0.4)  # rendering is slow to start, so most batches do without
    rendered_bands = [band for _, band in songs.bands(random, count, CLIP_S, font)]
    for path, fold in clips:
        clip, name = read_tracked_clip(path), path.parent.name
        alone, mixed = (int(copies + random.random()) for copies in COPIES[name])
        for copy in range(alone):
            as_recorded = copy == 0 and (COPIES[name][0] > 1 or random.random() < 0.6)
            sound = clip if as_recorded else degrade.degrade_randomly(random, clip, 4, 0.08)
            yield name, fold, sound
        source = "songs" if name == "song-stems" else "soloists over bands"
        for copy in range(mixed):
            own_band = _band_path(path) if name == "song-stems" and copy == 0 else None
            for song in _over_bands(random, clip, name, own_band, bands, rendered_bands):
                yield source, fold, song


def _over_bands(
    random: Generator,
    clip: Clip,
    name: str,
    own_band: Path | None,
    real_bands: list[Path],
    rendered_bands: list[np.ndarray],
) -> Iterator[Clip]:
    for start in _excerpt_starts(random, clip):
        lead, semitones = excerpt(clip, start, 1.5 * CLIP_S), random.uniform(-3, 4)
        times, pitches = lead.track.T
        if not np.nansum(pitches[(times > 0) & (times < CLIP_S)]):
            continue
        if own_band is not None:  # in tune and in time, so the two are transposed together
            band = read_samples(own_band)
        else:
            lead, semitones = degrade.transpose(lead, semitones), 0.5
            if not rendered_bands or random.random() < 0.3:
                band = _real_band(random, real_bands)
            else:
                band = rendered_bands[random.integers(len(rendered_bands))]
        # A voice is the melody even when it is soft, but an instrument has to stand out.
        lead_db = random.uniform(-1 if name in ("instruments", "violin", "fast") else -5, 7)
        yield _produce(random, lead, band, lead_db, abs(semitones))


def _band_path(voice: Path) -> Path:
    return voice.with_name(voice.name.replace(".voice.", ".band."))


def chorale_remixes(
    paths: list[Path], fold: int, random: Generator, font: str
) -> Iterator[Labelled]:
    stems = sorted(map(read_tracked_clip, paths), key=lambda clip: -clip.notes[:, 2].mean())
    for size in random.choice([2, 2, 3, 4, 4], CHORALE_REMIXES).clip(0, len(stems)):
        start = random.uniform(0, max(len(stems[0].samples) / RATE_HZ - CLIP_S, 0))
        chosen = [
            excerpt(stems[n], start, CLIP_S) for n in sorted(random.choice(len(stems), size, False))
        ]
        yield "chorales", fold, _record(random, songs.top_voice(random, chosen), 4)


def _excerpt_starts(random: Generator, clip: Clip) -> np.ndarray:
    seconds = len(clip.samples) / RATE_HZ
    return random.uniform(0, max(seconds - 1.5 * CLIP_S, 0), max(int(seconds / 2 / CLIP_S), 1))


def _real_band(random: Generator, bands: list[Path]) -> np.ndarray:
    band = Clip(read_samples(bands[random.integers(len(bands))]), None)
    return degrade.transpose(band, random.uniform(-3, 3)).samples


def _produce(
    random: Generator, lead: Clip, band: np.ndarray, lead_db: float, semitones: float = 0.5
) -> Clip:
    """As in a studio: each with its own tone, and the lead with reverberation, echo or a double."""
    samples = degrade.equalise(random, lead.samples, 3)
    if random.random() < 0.5:
        samples = degrade.add_room(random, samples, random.uniform(0.4, 2), random.uniform(3, 15))
    if random.random() < 0.2:
        delay = round(
            random.choice([random.uniform(0.01, 0.03), random.uniform(0.1, 0.4)]) * RATE_HZ
        )
        samples[delay:] += random.uniform(0.1, 0.35) * samples[:-delay]
    band = degrade.equalise(random, np.resize(band, len(samples)), 4)
    return _record(
        random, songs.accompany(replace(lead, samples=samples), band, lead_db), semitones
    )


def _record(random: Generator, clip: Clip, semitones: float) -> Clip:
    """Most accompanied music is recorded well, though often in a room."""
    if random.random() < 0.25:
        return degrade.degrade_randomly(random, clip, semitones, hall=0.15)
    clip = degrade.transpose(clip, random.uniform(-semitones, semitones))
    if random.random() < 0.25:
        room = random.uniform(0.3, 1.8), random.uniform(0, 12)
        return replace(clip, samples=degrade.add_room(random, clip.samples, *room))
    return clip
