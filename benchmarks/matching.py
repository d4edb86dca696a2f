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
from benchmarks.fitting.examples import read_clip
from benchmarks.material import RATE_HZ, Clip, degrade, ensembles, instruments
from benchmarks.tunes import Tune, essen_tunes, read_voices
from cochlea import Sound, load
from transcription.library.banks import BANKS, band_energies
from transcription.library.features import FEATURES
from transcription.library.passages import best_matches
from transcription.notation.keys import pitch_class
from transcription.notation.meters import QUARTER
from transcription.recording.source import Recording

PIECES, QUARTERS, VERSIONS = 100, 48, 3
TEMPI = (85, 110, 140)
EXCERPT_SHARE = 0.62  # of a piece: 13 to 21 s
LEADS = (0, 11, 21, 24, 40, 56, 65, 68, 71, 73)
BACKINGS = (0, 19, 24, 46, 48, 61)
LEAST_OVERLAP = 0.5  # of a hit with the passage
LONGEST_RUN = 5


@dataclass(frozen=True)
class Version:
    piece: str
    bands: dict[str, np.ndarray]
    passage: tuple[float, float]  # s: the stretch that is this piece's excerpt
    excerpt: dict[str, np.ndarray] | None  # its band energies, in the version that is the query


def make_version(piece: str, sound: Sound, passage: tuple[float, float], asks: bool) -> Version:
    cut = Sound(sound.pascals[slice(*(round(t * sound.rate) for t in passage))], sound.rate)
    return Version(
        piece,
        band_energies(Recording(sound), BANKS),
        passage,
        band_energies(Recording(cut), BANKS) if asks else None,
    )


def chords_under(tune: Tune) -> np.ndarray:
    """Every two quarters, the triad of the key that holds most of the melody."""
    scale = (pitch_class(tune.key.tonic) + np.array([0, 2, 4, 5, 7, 9, 11])) % 12
    triads, rows = [scale[(degree + np.array([0, 2, 4])) % 7] for degree in (0, 4, 3, 5, 1)], []
    for start in range(0, QUARTERS * QUARTER, 2 * QUARTER):
        stop = start + 2 * QUARTER
        held = (np.minimum(tune.ends, stop) - np.maximum(tune.starts, start)).clip(0)
        triad = max(triads, key=lambda each: held @ np.isin(tune.pitches % 12, each))
        rows += [(start, stop - 2, pitch) for pitch in (36 + triad[0], *(48 + triad))]
    return np.array(rows)


def render_arrangement(
    random: Generator, parts: list[tuple[int, np.ndarray]], tempo: float
) -> tuple[Sound, np.ndarray]:
    """Parts in ticks, with rubato, in a room; and the time of each tick."""
    ticks = np.arange(max(notes[:, 1].max() for _, notes in parts) + 1)
    rubato = 1 + 0.1 * np.sin(ticks / random.uniform(60, 150) + random.uniform(0, 7))
    clock = np.cumsum(rubato * 60 / tempo / QUARTER)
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
    random, end = np.random.default_rng([6, number, *tune.pitches[:8]]), QUARTERS * QUARTER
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
    """The real quartet's last two thirds ask for the score played on a piano and on an organ."""
    clip, voices = (
        read_clip(corpus / "quartets" / f"{name}.ogg"),
        read_voices(corpus / "scores" / f"{name}.mid"),
    )
    length = len(clip.samples) / RATE_HZ
    versions = [make_version(name, Sound(clip.samples, RATE_HZ), (length / 3, length), True)]
    lines = [np.column_stack([voice.starts, voice.ends, voice.pitches]) for voice in voices]
    for program, tempo in ((0, 110), (19, 70)):
        sound, clock = render_arrangement(
            np.random.default_rng(program), [(program, n) for n in lines], tempo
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


def leading_runs(library: list[Version], name: str, asking: list[Version]) -> tuple[float, float]:
    feature, totals = FEATURES[name], np.zeros((2, 2))
    for query in asking:
        recordings = ((each, each.bands[feature.bank]) for each in library)
        hits = best_matches(query.excerpt[feature.bank], recordings, feature, False, 20)
        count = sum(each.piece == query.piece for each in library)
        for total, others in zip(totals, (False, True), strict=True):
            found = []
            for each, match in hits:
                shared = min(match.end, each.passage[1]) - max(match.start, each.passage[0])
                if each.piece != query.piece:
                    break
                # A repeat within a piece is the same music, so it neither counts nor ends the run.
                if shared > LEAST_OVERLAP * (match.end - match.start) and not (
                    others and each is query
                ):
                    found.append(id(each))
            total += min(len(set(found)), LONGEST_RUN), min(count - others, LONGEST_RUN)
    return tuple(totals[:, 0] / totals[:, 1])


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--share", default="fitting", help='of the tunes: "test" was tuned on')
    options = parser.parse_args()
    corpus = options.corpus
    tunes = [
        tune for tune in essen_tunes(corpus, options.share) if tune.ends.max() >= QUARTERS * QUARTER
    ][:PIECES]
    names = sorted(path.stem for path in (corpus / "scores").glob("*.mid"))
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        pieces = [
            *pool.map(folk_piece, range(len(tunes)), tunes),
            *pool.map(chorale, [corpus] * len(names), names),
        ]
    library = [*(each for piece in pieces for each in piece), *performances(corpus)]
    asking = [each for each in library if each.excerpt]
    real = [each for each in asking if not each.piece.startswith("folk")]
    print(f"{len(library)} recordings; {len(asking)} excerpts, {len(real)} of them real")
    print("| Feature | Leading run | Other recordings only | Real excerpts |\n|" + " --- |" * 4)
    rows = [
        (*leading_runs(library, name, asking), leading_runs(library, name, real)[0], name)
        for name in FEATURES
    ]
    for *scores, name in sorted(rows, reverse=True):
        print(f"| `{name}` | {' | '.join(f'{score:.3f}' for score in scores)} |")


if __name__ == "__main__":
    main()
