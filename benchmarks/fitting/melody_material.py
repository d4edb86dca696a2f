"""The batches of sound that the melody's networks are fitted on."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.corpus import RENDERED, SMALL_SETS, TEST_FOLDS, assign_folds
from benchmarks.fitting.recordings import read_samples, read_tracked_clip
from benchmarks.material import (
    RATE_HZ,
    Clip,
    degrade,
    excerpt,
    instruments,
    laboratory,
    packed,
    pianos,
    singers,
    solos,
    songs,
    strings,
    voices,
)
from benchmarks.material.melodies import melody, single_note

CLIP_S = 8.0
CLEAN_SHARE = 0.15
# For each clip of a set: its copies alone, of which the first is as recorded, those over bands, and
# those with a harmony.
COPIES = {
    "singing": (3.2, 0.7, 0.8),
    "lyrics-phones": (6, 1, 0.8),
    "instruments": (2, 1, 0),
    "violin": (0.7, 0.7, 0),
    "humming": (0.7, 0.2, 0),
    "fast": (3, 1, 0),
    "lyrics": (4, 2, 1),
    "lyrics-csd": (3, 0.5, 1),
    "song-stems": (0.4, 2.2, 0.25),
    "songs-wide": (4, 0, 0),
}
SUNG_NOTES = ("singing", "lyrics-phones", "lyrics", "lyrics-csd")
SOFTEST_TOP_DB = -2.5  # of a chorale's top voice against each other: softer would be a harmony
GROUP_CLIPS = {"humming": 24, "song-stems": 10}  # in one batch; the other sets have four
BEYOND_AND_TOP = (110.5, 114), (110.5, 128), (110.5, 128), (100, 108.4)  # MIDI
SUSTAINED_FAMILIES = ("bowed", "bowed", "bowed", "flute", "reeds")
CHORALE_REMIXES = 48  # of each

Labelled = tuple[str, int, Clip]  # source, fold and sound
Batch = Callable[[Generator, str], Iterator[Labelled]]  # takes a sound font


def plan_batches(corpus: Path, rounds: int) -> list[Batch]:
    """Each has some minutes of sound. A third as many `rounds` are of the rarer kinds."""
    sung = assign_folds(corpus / "song-stems")
    bands = [_band_path(clip) for clip, fold in sung.items() if fold not in TEST_FOLDS]
    rarer: list[Batch] = [hard_solos, repeated_notes, struck_again, harmonies, harmonies]
    rarer += [slurred_voices, sustained_instruments, untrained_singers, untrained_singers]
    rarer.append(partial(leads_over_real_bands, bands))
    batches = [rendered_solos, rendered_music] * rounds + rarer * (rounds // 3 + 1)
    for name in COPIES:
        pairs, size = list(assign_folds(corpus / name).items()), GROUP_CLIPS.get(name, 4)
        if name in SMALL_SETS:
            pairs = [(clip, TEST_FOLDS[-1]) for clip, _ in pairs]
        batches += [
            partial(recorded, pairs[n : n + size], bands) for n in range(0, len(pairs), size)
        ]
    stems = assign_folds(corpus / "instruments")
    remixes: list[Batch] = [
        partial(chorale_remixes, [clip for clip in stems if stems[clip] == fold], fold)
        for fold in sorted(set(stems.values()))
    ]
    # Telling a top voice from a harmony above the melody takes many examples of both.
    rivals = [*remixes, *[harmonies] * 4, struck_again]
    return batches + remixes + rivals * (rounds // 6)


def make_batch(batch: Batch, number: int, most_clips: int | None) -> list[Labelled]:
    font = instruments.FITTING_FONTS[number % 5 in (1, 3)]
    clips = islice(batch(np.random.default_rng([8, number]), font), most_clips)
    return [(source, fold, packed(clip)) for source, fold, clip in clips]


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
    for clip in songs.chorales(random, 9, CLIP_S, font, SOFTEST_TOP_DB):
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


def struck_again(random: Generator, font: str) -> Iterator[Labelled]:
    """Piano keys that are repeated while they ring, which no gap marks."""
    pieces = [pianos.repeat_keys(random, solos.MELODY_S, 1) for _ in range(20)]
    clips = pianos.play_sampled(random, pieces[:13], solos.MELODY_S, font)
    clips += [pianos.play_synthetic(random, each, solos.MELODY_S) for each in pieces[13:]]
    for clip in filter(instruments.is_complete, clips):
        yield "struck again", RENDERED, _record(random, replace(clip, levels=None), 0.5)


def harmonies(random: Generator, font: str) -> Iterator[Labelled]:
    for lead, band in songs.harmonised_leads(random, 16, CLIP_S, font):
        if band is None:
            yield "harmonies", RENDERED, _record(random, lead, 0.5)
        else:
            yield "harmonies", RENDERED, _produce(random, lead, band, random.uniform(1, 9))


def untrained_singers(random: Generator, font: str) -> Iterator[Labelled]:
    for _ in range(22):
        clip = singers.sing_words(random, CLIP_S)
        yield "untrained singers", RENDERED, _degrade_mostly(random, clip)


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
        alone, mixed, doubled = (int(copies + random.random()) for copies in COPIES[name])
        for copy in range(alone):
            if copy == 0 and (COPIES[name][0] > 1 or random.random() < 0.6):
                yield name, fold, clip
            elif name == "songs-wide":
                yield name, fold, _record(random, clip, 4)
            else:
                slips = name in SUNG_NOTES and copy % 2 == 0
                sound = singers.add_slips(random, clip) if slips else clip
                yield name, fold, degrade.degrade_randomly(random, sound, 4, 0.08)
        source = "songs" if name == "song-stems" else "soloists over bands"
        for copy in range(mixed):
            own_band = _band_path(path) if name == "song-stems" and copy == 0 else None
            for song in _over_bands(random, clip, name, own_band, bands, rendered_bands):
                yield source, fold, song
        for _ in range(doubled):
            lead = _with_harmony(random, excerpt(clip, _excerpt_starts(random, clip)[0], CLIP_S))
            if random.random() < 0.5:
                lead = _produce(random, lead, _real_band(random, bands), random.uniform(0, 9))
            yield "sung harmonies", fold, lead


def _with_harmony(random: Generator, clip: Clip) -> Clip:
    """Either of the two may be the shifted copy, so that its timbre does not give it away."""
    step = random.choice(songs.HARMONY_STEPS) + random.normal(0, 0.1)
    if random.random() < 0.5 or abs(step) > 7.5:
        other = singers.shift_pitch(clip.samples, step)
    else:
        other, clip = clip.samples, degrade.relabel(clip, -step)
        clip = replace(clip, samples=singers.shift_pitch(other, -step))
    other = np.roll(degrade.equalise(random, other, 2), random.integers(RATE_HZ // 30))
    return songs.harmonise(random, clip, [other])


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
        yield "chorales", fold, _record(random, songs.top_voice(random, chosen, SOFTEST_TOP_DB), 4)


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
