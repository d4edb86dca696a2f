"""Ranks the features of `cochlea library match` by Kreuzer's leading-run score.

The library has folk tunes rendered in three tempi and arrangements, the real quartets, each also
rendered from its score, and the real performances. An excerpt's own recording counts, as it does
in the source; the second figure leaves it out.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from numpy.random import Generator

from benchmarks.corpus import corpus_parser
from benchmarks.fitting.recordings import read_clip
from benchmarks.material import RATE_HZ, Clip, degrade, ensembles, instruments
from benchmarks.printing import print_table
from benchmarks.tunes import Tune, essen_tunes, read_voices
from cochlea import Sound, load
from transcription.library.banks import BANKS, band_energies
from transcription.library.features import FEATURES
from transcription.library.passages import best_matches
from transcription.notation.gaps import STEPS
from transcription.notation.keys import pitch_class
from transcription.recording.source import Recording

PIECES, QUARTERS, VERSIONS = 100, 48, 3
TEMPI = (85, 110, 140)
EXCERPT_SHARE = 0.62  # share of a piece that its excerpt covers: 13 to 21 s
LEADS = (0, 11, 21, 24, 40, 56, 65, 68, 71, 73)  # General MIDI programs for the melody
BACKINGS = (0, 19, 24, 46, 48, 61)  # General MIDI programs for the chords
LEAST_OVERLAP = 0.5  # share of a hit that must lie within the true passage
LONGEST_RUN = 5


@dataclass(frozen=True)
class Version:
    piece: str
    bands: dict[str, np.ndarray]
    passage: tuple[float, float]  # start and end (s) of the music that the excerpt has
    excerpt: dict[str, np.ndarray] | None  # band energies, if this version supplies the query


def make_version(piece: str, sound: Sound, passage: tuple[float, float], is_query: bool) -> Version:
    cut = Sound(sound.pascals[slice(*(round(t * sound.rate) for t in passage))], sound.rate)
    return Version(
        piece,
        band_energies(Recording(sound), BANKS),
        passage,
        band_energies(Recording(cut), BANKS) if is_query else None,
    )


def chords_under(tune: Tune) -> np.ndarray:
    """An accompaniment: every two quarters, the key's triad that holds most of the melody."""
    scale = (pitch_class(tune.key.tonic) + np.array([0, 2, 4, 5, 7, 9, 11])) % 12
    triads, rows = [scale[(degree + np.array([0, 2, 4])) % 7] for degree in (0, 4, 3, 5, 1)], []
    for start in range(0, QUARTERS * STEPS, 2 * STEPS):
        stop = start + 2 * STEPS
        held = (np.minimum(tune.ends, stop) - np.maximum(tune.starts, start)).clip(0)
        triad = max(triads, key=lambda each: held @ np.isin(tune.pitches % 12, each))
        rows += [(start, stop - 2, pitch) for pitch in (36 + triad[0], *(48 + triad))]
    return np.array(rows)


def render_arrangement(
    random: Generator, parts: list[tuple[int, np.ndarray]], tempo: float
) -> tuple[Sound, np.ndarray]:
    """Render parts given in steps, with rubato and a room. Also returns each step's time."""
    steps = np.arange(max(notes[:, 1].max() for _, notes in parts) + 1)
    rubato = 1 + 0.1 * np.sin(steps / random.uniform(60, 150) + random.uniform(0, 7))
    clock = np.cumsum(rubato * 60 / tempo / STEPS)
    timed = [(program, np.column_stack([clock[n[:, :2]], n[:, 2]])) for program, n in parts]
    font = random.choice([instruments.FITTING_FONTS[0], instruments.TEST_FONT])
    stems = [
        each
        for each in instruments.render(random, timed, clock[-1] + 0.5, font)
        if each.samples.any()
    ]
    mix: Clip = ensembles.mix_voices(random, stems)
    samples = degrade.add_room(random, mix.samples, random.uniform(0.3, 1.8), random.uniform(0, 10))
    return Sound(degrade.add_noise(random, samples, 40) * random.uniform(0.03, 1), RATE_HZ), clock


def folk_piece(number: int, tune: Tune) -> list[Version]:
    random, end = np.random.default_rng([6, number, *tune.pitches[:8]]), QUARTERS * STEPS
    melody = np.column_stack([tune.starts, tune.ends.clip(0, end), tune.pitches])[tune.starts < end]
    first = int(random.uniform(0, 1 - EXCERPT_SHARE) * end)
    versions = []
    for index, tempo in enumerate(TEMPI):
        lead = np.add(melody, [0, 0, random.choice([0, 0, 12])])
        parts = [
            (int(random.choice(LEADS)), lead),
            (int(random.choice(BACKINGS)), chords_under(tune)),
        ]
        sound, clock = render_arrangement(random, parts, tempo * random.uniform(0.95, 1.05))
        passage = clock[first], clock[first + int(EXCERPT_SHARE * end)]
        versions.append(make_version(f"folk {number}", sound, passage, number % VERSIONS == index))
    return versions


def chorale(corpus: Path, name: str) -> list[Version]:
    """A real quartet, whose last two thirds are the query, and its score on piano and organ."""
    clip, voices = (
        read_clip(corpus / "quartets" / f"{name}.ogg"),
        read_voices(corpus / "scores" / f"{name}.mid"),
    )
    length = len(clip.samples) / RATE_HZ
    versions = [make_version(name, Sound(clip.samples, RATE_HZ), (length / 3, length), True)]
    voice_notes = [np.column_stack([voice.starts, voice.ends, voice.pitches]) for voice in voices]
    for program, tempo in ((0, 110), (19, 70)):
        sound, clock = render_arrangement(
            np.random.default_rng(program), [(program, n) for n in voice_notes], tempo
        )
        start = clock[voices[0].starts[0]]
        versions.append(
            make_version(name, sound, (start + (clock[-1] - start) / 3, clock[-1]), False)
        )
    return versions


def performances(corpus: Path) -> Iterator[Version]:
    for path in sorted((corpus / "performances").glob("*.mp3")):
        sound = load(path, mono=True)
        yield make_version("performances", sound, (0, sound.duration), True)


def leading_runs(library: list[Version], name: str, queries: list[Version]) -> tuple[float, float]:
    """The leading-run score of a feature, with and without each query's own recording.

    A leading run is the number of right recordings ranked above the first wrong one.
    """
    feature, totals = FEATURES[name], np.zeros((2, 2))
    for query in queries:
        recordings = ((each, each.bands[feature.bank]) for each in library)
        hits = best_matches(query.excerpt[feature.bank], recordings, feature, False, 20)
        count = sum(each.piece == query.piece for each in library)
        for total, others_only in zip(totals, (False, True), strict=True):
            right = []
            for each, match in hits:
                shared = min(match.end, each.passage[1]) - max(match.start, each.passage[0])
                if each.piece != query.piece:
                    break
                # A repeat within a piece is the same music, so it neither counts nor ends the run.
                if shared > LEAST_OVERLAP * (match.end - match.start) and not (
                    others_only and each is query
                ):
                    right.append(id(each))
            total += min(len(set(right)), LONGEST_RUN), min(count - others_only, LONGEST_RUN)
    return tuple(totals[:, 0] / totals[:, 1])


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--share", default="fitting", help='of the tunes: "test" was tuned on')
    options = parser.parse_args()
    corpus = options.corpus
    tunes = [
        tune for tune in essen_tunes(corpus, options.share) if tune.ends.max() >= QUARTERS * STEPS
    ][:PIECES]
    names = sorted(path.stem for path in (corpus / "scores").glob("*.mid"))
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        pieces = [
            *pool.map(folk_piece, range(len(tunes)), tunes),
            *pool.map(chorale, [corpus] * len(names), names),
        ]
    library = [*(each for piece in pieces for each in piece), *performances(corpus)]
    queries = [each for each in library if each.excerpt]
    real = [each for each in queries if not each.piece.startswith("folk")]
    print(f"{len(library)} recordings; {len(queries)} excerpts, {len(real)} of them real")
    rows = [
        (*leading_runs(library, name, queries), leading_runs(library, name, real)[0], name)
        for name in FEATURES
    ]
    header = ["Feature", "Leading run", "Other recordings only", "Real excerpts"]
    print_table(header, ([f"`{name}`", *scores] for *scores, name in sorted(rows, reverse=True)))


if __name__ == "__main__":
    main()
