"""The annotated recordings: one folder per set, NAME.notes.csv or NAME.f0.csv beside each clip."""

import argparse
import re
from pathlib import Path
from typing import Any

from transcription import Transcription
from transcription.hearing.cues import RunOptions
from transcription.library import search
from transcription.methods.auditory import key_roll, melody
from transcription.methods.choice import choose_method
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.pipeline import transcribe_recording
from transcription.recording.source import Source, open_recording

SOLO_SETS = (
    *("singing", "lyrics", "lyrics-phones", "lyrics-csd", "instruments", "fast"),
    *("humming", "songs-voice-alone"),
)
FOLDS = 4
TEST_FOLDS = (2, 3)  # held-out weights never hear them; docs/benchmarks.md says what was tuned
RENDERED = -1  # the fold of what has nothing of the corpus in it
SMALL_SETS = ("fast", "lyrics", "lyrics-csd")  # too small to split: only shipped weights hear them
GROUP_NAMES = {
    "piano-rooms": "(.*?)(?:_[^_]*)?$",
    "songs-wide": r"\D*",
}  # what clips of one fold begin with
AUDIO_ENDINGS = (".ogg", ".wav", ".flac")
FOLD_WEIGHTS = Path(__file__).with_name("folds")  # from the same fit as the package's weights


def corpus_parser(description: str | None, held_out: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    if held_out:
        parser.add_argument(
            "--shipped",
            dest="held_out",
            action="store_false",
            help="use the package's own weights, which have heard the corpus",
        )
    return parser


def clips_in(folder: Path) -> list[Path]:
    """Of a set with stems, the voices."""
    found = (path for path in folder.iterdir() if path.suffix in AUDIO_ENDINGS)
    return sorted(path for path in found if not path.stem.endswith(".band"))


def annotation_path(clip: Path) -> Path:
    stem = clip.stem.removesuffix(".voice")
    kinds = (clip.with_name(f"{stem}.{kind}.csv") for kind in ("notes", "f0", "pitch"))
    return next(path for path in kinds if path.exists())


def assign_folds(folder: Path) -> dict[Path, int]:
    """Each clip's fold. A singer or piece, named before the first hyphen, stays in one.

    `singing` names no singers, so its folds are runs of consecutive clip numbers. The songs name
    theirs before an underscore, and have too few for four folds: the last third is the last fold.
    `piano` has two players, whose numbers come last but one, and each is a test fold.
    `piano-rooms` is divided by piece, and `songs-wide` by singer.
    """
    if folder.name == "piano":
        player = {clip: clip.stem.rpartition("-")[0][-3:] for clip in clips_in(folder)}
        players = sorted(set(player.values()))
        return {clip: TEST_FOLDS[players.index(name) % 2] for clip, name in player.items()}
    is_song = folder.name.startswith("song") and folder.name != "songs-wide"
    pattern = GROUP_NAMES.get(folder.name, "[^_]*" if is_song else "[^-]*")
    group = {clip: re.findall(pattern, clip.stem)[0] for clip in clips_in(folder)}
    # Counted from the end, so that a set of one clip lies in the last fold.
    names = sorted(set(group.values()), reverse=True)
    folds = (3, 1, 0) if is_song else range(FOLDS)[::-1]
    return {
        clip: folds[names.index(name) * len(folds) // len(names)] for clip, name in group.items()
    }


def held_out_clips(folder: Path) -> list[Path]:
    """Those that the held-out weights have not heard. A set that is not split is given whole."""
    is_split = folder.name in (
        *SOLO_SETS,
        *GROUP_NAMES,
        "songs",
        "song-stems",
        "duets",
        "quartets",
        "violin",
    )
    is_split = folder.name.startswith("singing") or (is_split and folder.name not in SMALL_SETS)
    return [
        clip for clip, fold in assign_folds(folder).items() if fold in TEST_FOLDS or not is_split
    ]


def weights_for(held_out: bool, clip: Path | None = None) -> WeightFiles:
    """If `held_out`, those fitted without the clip's fold, and without the test singers."""
    if not held_out:
        return SHIPPED
    fold = TEST_FOLDS[0] if clip is None else unheard_by(assign_folds(clip.parent)[clip])
    folds = {melody.WEIGHTS: fold, key_roll.WEIGHTS: fold, search.WEIGHTS: TEST_FOLDS[0]}
    return fold_weights(folds)


def fold_weights(folds: dict[Path, int]) -> WeightFiles:
    """In the place of each of these shipped files, the one without that fold."""
    others = ((path, FOLD_WEIGHTS / fold_weights_name(path, n)) for path, n in folds.items())
    return WeightFiles(tuple(others))


def transcribe_with(weights: WeightFiles, source: Source, **options: Any) -> Transcription:
    """`options` are the `voices` and the `method`. It takes one core."""
    run = RunOptions(jobs=1, weights=weights)
    return transcribe_recording(open_recording(source), choose_method(**options), run)


def fold_weights_name(shipped: Path, fold: int) -> str:
    return f"{shipped.stem}-without-{fold}.npz"


def unheard_by(fold: int) -> int:
    """The test fold whose held-out weights are used for a clip of this fold."""
    return TEST_FOLDS[fold % len(TEST_FOLDS)]
