"""Writes the rendered test sets, which `benchmarks.accuracy --sets FOLDER...` scores by kind.

Instruments are played on a sound font that nothing is fitted on, and the seeds are not the
fitting's. The degraded singing keeps the corpus's names, and so its folds.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator

from benchmarks.corpus import corpus_parser, held_out_clips
from benchmarks.fitting.recordings import read_clip
from benchmarks.material import RATE_HZ, Clip, degrade, ensembles, instruments, songs, voices
from benchmarks.material.melodies import melody, single_note
from transcription.frames import hertz

SEED = 78
MELODIES, MELODY_S = 12, 6.0  # of each kind
SINGLES, SINGLE_S = 30, 2.0
SONG_S, LEAD_DB = 10.0, (-2, 5)  # over the band
PIANO_KEYS = (21, 108)  # A0 to C8
MELODY_KINDS = ("bowed", "plucked", "struck", "brass", "reeds", "flute", "whistling", "humming")
SINGLE_KINDS = ("bowed", "plucked", "brass", "reeds", "flute", "whistling", "missing fundamental")
HALL_RT60_S, HALL_DIRECT_DB, HALL_NOTES_PER_S = (1, 2), (-3, 3), (6, 12)


def perform(
    random: Generator, kind: str, compose: Callable, count: int, seconds: float
) -> list[Clip]:
    if kind in voices.RANGES:
        keys = np.clip(voices.RANGES[kind], *PIANO_KEYS)
        return [
            voices.synthesise_voice(random, kind, compose(random, *keys, seconds), seconds)
            for _ in range(count)
        ]
    chosen = [instruments.instrument(random, kind) for _ in range(count)]
    parts = [(program, compose(random, *keys, seconds)) for program, *keys in chosen]
    return instruments.play(random, parts, seconds, instruments.TEST_FONT)


def render_sets(random: Generator) -> Iterator[tuple[str, list[Clip]]]:
    for kind in MELODY_KINDS:
        yield f"solo-{kind}", perform(random, kind, melody, MELODIES, MELODY_S)
    for kind in SINGLE_KINDS:
        yield (
            f"single-{kind.replace(' ', '-')}",
            perform(random, kind, single_note, SINGLES, SINGLE_S),
        )

    def fast(random: Generator, low: int, high: int, seconds: float) -> np.ndarray:
        return melody(random, low, high, seconds, random.uniform(*HALL_NOTES_PER_S))

    hall = []
    for clip in perform(random, "flute", fast, 2 * MELODIES, MELODY_S):
        room = random.uniform(*HALL_RT60_S), random.uniform(*HALL_DIRECT_DB)
        hall.append(replace(clip, samples=degrade.add_room(random, clip.samples, *room)))
    yield "hall", hall

    font = instruments.TEST_FONT
    yield "rendered-duets", ensembles.ensembles(random, [2] * MELODIES, MELODY_S, font)
    yield "rendered-quartets", ensembles.ensembles(random, [4] * MELODIES, MELODY_S, font)
    yield "rendered-keyboards", ensembles.keyboards(random, MELODIES, MELODY_S, font)
    yield "rendered-guitars", ensembles.guitars(random, MELODIES, MELODY_S, font)


def melody_sets(random: Generator) -> Iterator[tuple[str, list[Clip]]]:
    """Accompanied music, with only the melody's notes as the truth."""
    font = instruments.TEST_FONT
    bands = songs.bands(random, 2 * MELODIES, SONG_S, font)
    yield "melody-bands", [songs.accompany(*pair, random.uniform(*LEAD_DB)) for pair in bands]
    yield "melody-keyboards", songs.keyboard_pieces(random, 2 * MELODIES, SONG_S, font)
    yield "melody-chorales", songs.chorales(random, 2 * MELODIES, SONG_S, font)


def write(path: Path, clip: Clip, single: bool = False) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(f"{path}.flac", 0.9 * clip.samples / np.abs(clip.samples).max(), RATE_HZ)
    rows = np.column_stack([clip.notes[:, :2], hertz(clip.notes[:, 2]), clip.notes[:, 3:]])
    labels = f"{path}.{'pitch' if single else 'notes'}.csv"
    header = ",".join(["onset", "offset", "frequency", "voice"][: rows.shape[1]])
    np.savetxt(labels, rows, "%.4f", ",", header=header, comments="")


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    random = np.random.default_rng(SEED)
    for name, made in (*render_sets(random), *melody_sets(np.random.default_rng(SEED + 1))):
        for number, clip in enumerate(made):
            write(options.folder / name / f"{number:02}", clip, name.startswith("single"))
    for path in held_out_clips(options.corpus / "singing"):
        clip = read_clip(path)
        for name, samples in (
            ("singing-noise", degrade.add_noise(random, clip.samples, 10)),
            ("singing-gsm", degrade.apply_codec("gsm", clip.samples)),
        ):
            write(options.folder / name / path.stem, replace(clip, samples=samples))


if __name__ == "__main__":
    main()
