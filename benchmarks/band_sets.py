"""The corpus's recordings of bands, their folds, and their beats and chords."""

import re
import zlib
from pathlib import Path

import numpy as np

from benchmarks.corpus import FOLDS, assign_folds, clips_in
from transcription.harmony import Harmony

LABELLED_SETS = ("bands", "bands-no-bars")  # people marked their beats
# The tracks of `free-music` are dealt into so many shares. Nothing is fitted on the first two.
SHARES, TEST_SHARE, TUNING_SHARE = 12, 0, 1
TEST_SINGERS = 3  # the fold of `song-stems` that nothing is fitted on
ROOTS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))

Chords = list[tuple[float, Harmony | None]]  # each from its time on


def band_folds(folder: Path) -> dict[Path, int]:
    """The fold of each clip of one of LABELLED_SETS. The excerpts of a piece stay together."""
    piece = {clip: re.sub(r"(media_\d+)_.*", r"\1", clip.stem) for clip in clips_in(folder)}
    names = sorted(set(piece.values()))
    return {clip: names.index(name) % FOLDS for clip, name in piece.items()}


def track_shares(corpus: Path) -> dict[Path, int]:
    clips = clips_in(corpus / "free-music")
    return {clip: zlib.crc32(clip.stem.rpartition("-")[0].encode()) % SHARES for clip in clips}


def stems_to_fit(corpus: Path) -> list[Path]:
    """The voices. Each has its band beside it."""
    return [c for c, fold in assign_folds(corpus / "song-stems").items() if fold != TEST_SINGERS]


def read_beats(path: Path) -> np.ndarray:
    """Rows of time and number in the bar, which is 0 if unknown, and perhaps a model's odds."""
    rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
    return np.array(rows, float) if rows else np.zeros((0, 3))


def read_triads(path: Path) -> Chords:
    """From a file of madmom's, which names major and minor chords with sharps."""
    chords: Chords = []
    for start, _, label in map(str.split, path.read_text().splitlines()):
        name, _, quality = label.partition(":")
        root = (ROOTS[name[0]] + name.count("#")) % 12 if quality else 0
        chords.append((float(start), Harmony(root, quality, root) if quality else None))
    return chords
