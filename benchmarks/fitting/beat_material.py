"""The performances that the beat network is fitted on: each source, and how it is varied."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.fitting.examples import clip_span
from benchmarks.material import Clip, degrade, instruments, performing, popular, scores, songs
from benchmarks.material.performing import Take, make_clock, perform, usual_beat_s
from benchmarks.material.scores import Piece
from benchmarks.tunes import essen_tunes, read_voices
from transcription.hearing.attacks import attack_frames, find_attacks
from transcription.hearing.cues import hear_span
from transcription.notation.meters import Meter

SONG_S = 20.0
SWINGS = 0.58, 0.7  # the first eighth's share of a beat


def read_library(corpus: Path, most: int | None) -> dict[str, list[Piece]]:
    """Songs, dances, chorales and other scores, without the tunes that the benchmarks use."""
    measured = [t for share in ("test", "tuning") for t in essen_tunes(corpus, share, most)]
    measured += [read_voices(path)[0] for path in (corpus / "scores").glob("*.mid")]
    barred = {scores.opening(tune.pitches) for tune in measured}
    library: dict[str, list[Piece]] = {}
    for kind, books in (("songs", scores.SONG_BOOKS), ("dances", scores.DANCE_BOOKS)):
        paths = [p for book in books for p in sorted(scores.collection(book).glob("*.abc"))[:most]]
        tunes = (tune for path in paths for tune in scores.read_book(path, most and 8))
        library[kind] = list(
            filter(None, (scores.piece_of_tune(t, kind == "songs") for t in tunes))
        )
    # Of Bach's works only the chorales are taken, as the benchmarks have many of the others.
    for kind, names in (("chorales", ["bach"]), ("scores", scores.COMPOSERS)):
        paths = [p for name in names for p in sorted(scores.collection(name).rglob("*.mxl"))]
        library[kind] = [p for path in paths[:most] for p in scores.read_musicxml(path)]
    library["chorales"] = [piece for piece in library["chorales"] if piece.fermatas[1:]]
    return {
        kind: [
            p for p in pieces if scores.opening(scores.top_line(p.notes, 0.01)[:, 2]) not in barred
        ]
        for kind, pieces in library.items()
    }


def vary_piano(random: Generator, take: Take, melody: bool) -> Take:
    """A recorded performance, or its top line, at another tempo and perhaps from a later place."""
    if melody:
        take = replace(take, notes=scores.top_line(take.notes, 0.05))
    elif random.random() < 0.25:
        take = performing.hold_pedal(random, take)
    start = 0 if random.random() < 0.35 else random.uniform(0, take.notes[-1, 0] - 15)
    take = performing.excerpt(take, start, random.uniform(20, 50))
    take = performing.stretch(take, np.exp(random.normal(0, 0.13)))
    return performing.mishear(random, take, random.choice([0, 0.02, 0.06, 0.12]))


def play_piece(random: Generator, piece: Piece, kind: str) -> Take:
    if kind in ("chorales", "scores"):
        first = piece.meter.beats * random.integers(max(piece.bars - 12, 1)) * (kind == "scores")
        notes = piece.notes[(piece.notes[:, 0] >= first)][:400] - [first, first, 0]
        fermatas = tuple(f - first for f in piece.fermatas if 0 < f - first <= notes[:, 1].max())
        piece = Piece(piece.meter, notes, fermatas)
        if random.random() < 0.45:
            piece = replace(piece, notes=scores.top_line(notes, 0.01))
    elif kind == "dances" or random.random() < 0.25:  # people often play only the start
        piece = replace(piece, notes=piece.notes[: random.integers(12, 130)])
    if len(np.unique(piece.notes[:, 0])) < 3:
        return improvised_solo(random)
    beat_s = usual_beat_s(random, piece)
    if kind == "dances" and random.random() < 0.6:
        beat_s *= 0.8
    rubato = random.choice([0, 0.02, 0.05, 0.12], p=[0.15, 0.3, 0.35, 0.2])
    take = perform(random, piece, make_clock(random, piece, beat_s, rubato))
    if random.random() < 0.08:
        take = performing.excerpt(take, random.choice(take.notes[:12, 0]), np.inf)
    return performing.mishear(random, take, random.choice([0, 0, 0.03, 0.08]))


def improvised_solo(random: Generator) -> Take:
    beat_s = 60 / random.uniform(65, 200)
    swings = random.random() < 0.3
    parts = 2 if swings or beat_s < random.uniform(0.42, 0.65) else 4
    piece = popular.improvise(random, random.integers(8, 20), parts)
    swing = random.uniform(*SWINGS) if swings else 0.5
    clock = make_clock(random, piece, beat_s, random.choice([0, 0, 0, 0.015]), swing)
    take = perform(random, piece, replace(clock, jitter_s=random.uniform(0.012, 0.035)))
    return performing.mishear(random, take, random.choice([0.02, 0.06, 0.1]))


def arrange(random: Generator, tune: Piece) -> tuple[Piece, performing.Clock]:
    """A folk tune as a popular song: steady, and perhaps syncopated or swung."""
    piece, swing = replace(tune, notes=tune.notes[:80]), 0.5
    if tune.meter == Meter(2, 4):  # two such bars make a bar of a song, in twice the values
        piece = Piece(Meter(4, 4), piece.notes * [2, 2, 1])
    if piece.meter.unit == 4 and not piece.meter.is_compound:
        piece = popular.syncopate(random, piece) if random.random() < 0.6 else piece
        if random.random() < 0.25 and not (piece.notes[:, 0] % 0.5).any():
            swing = random.uniform(*SWINGS)
    rubato = random.choice([0, 0, 0.02, 0.05])
    return piece, make_clock(random, piece, usual_beat_s(random, piece), rubato, swing)


def accompanied_tune(random: Generator, tune: Piece) -> Take:
    """The arranged tune alone, with its backing, or the backing alone."""
    piece, clock = arrange(random, tune)
    parts = [piece.notes, *popular.backing(random, piece)]
    chosen = [(0,), (0,), (0, 1), (0, 2), (0, 1, 2), (0, 1, 2), (1, 2), (2,)][random.integers(8)]
    notes = np.vstack([parts[n].reshape(-1, 3) for n in chosen] + [piece.notes[-1:]])
    take = perform(random, replace(piece, notes=notes[np.argsort(notes[:, 0])]), clock)
    return performing.mishear(random, take, random.choice([0, 0.03, 0.08]))


def heard_songs(random: Generator, tunes: list[Piece], count: int, font: str) -> Iterator[Take]:
    """Melodies, each with the attacks that the ear hears when a band plays with it."""
    takes, groups = [], []
    for number in random.choice(len(tunes), count):
        tune = popular.improvise(random, 12, 2) if random.random() < 0.2 else tunes[number]
        piece, clock = arrange(random, tune)
        clock = performing.Clock(clock.times - 0.7, 0.012)
        bass, chords = popular.backing(random, piece)
        style = random.choice(list(songs.CHORD_PROGRAMS))
        band = [(random.choice(songs.CHORD_PROGRAMS[style]), chords)]
        band += [(random.choice(songs.BASSES), bass)] * (random.random() < 0.85)
        band += [(instruments.DRUMS, popular.drums(random, piece))] * (random.random() < 0.6)
        takes.append(performing.excerpt(perform(random, piece, clock), 0, SONG_S - 0.5))
        lead = instruments.instrument(random, random.choice(songs.LEAD_FAMILIES))[0]
        played = [(int(p), performing.play_notes(random, n, clock, 1)) for p, n in band if len(n)]
        parts = [(lead, takes[-1].notes), *played]
        groups.append(
            [(p, n[n[:, 0] < SONG_S - 0.5, :3].clip(0, [SONG_S, SONG_S, 127])) for p, n in parts]
        )
    stems = iter(instruments.render(random, [p for each in groups for p in each], SONG_S, font))
    for take, group in zip(takes, groups, strict=True):
        lead, *others = (next(stems) for _ in group)
        if not lead.samples.any():  # the font cannot play it
            continue
        song = songs.accompany(lead, songs.blend(random, others, 4), random.uniform(-4, 6))
        samples = degrade.equalise(random, song.samples, 4)
        if random.random() < 0.6:
            samples = degrade.add_room(
                random, samples, random.uniform(0.3, 1.6), random.uniform(3, 14)
            )
        cues = hear_span(clip_span(Clip(samples, None)))
        yield replace(take, attacks=find_attacks(attack_frames(cues)))


def vary_song(random: Generator, take: Take) -> Take:
    """With other errors in the melody and in the attacks, so that few songs go a long way."""
    attacks = take.attacks[random.random(len(take.attacks)) > random.uniform(0, 0.15)]
    stray = attacks[random.random(len(attacks)) < random.uniform(0, 0.25)]
    stray[:, 0] = random.uniform(0, SONG_S, len(stray))
    attacks = np.vstack([attacks, stray * [1, *[0.5] * 4, 1, 1]])
    gains = random.lognormal(0, 0.4, 6) * random.lognormal(0, 0.25, (len(attacks), 6))
    attacks[:, 1:] *= gains
    start = random.choice([0, random.uniform(0, 5)])
    take = performing.excerpt(replace(take, attacks=attacks), start, SONG_S)
    resting = np.abs(take.notes[:, 0] - random.uniform(0, SONG_S)) < random.uniform(0, 4)
    take = performing.mishear(
        random, replace(take, notes=take.notes[~resting]), random.uniform(0, 0.2)
    )
    return performing.stretch(take, np.exp(random.normal(0, 0.1)))
