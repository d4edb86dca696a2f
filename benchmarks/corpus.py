"""The annotated recordings: one folder per set, NAME.notes.csv or NAME.f0.csv beside each clip."""

import argparse
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from unittest.mock import patch

from transcription.methods.auditory import key_network, melody_network

SOLO_SETS = ("singing", "instruments", "lyrics", "fast", "humming")
FOLDS = 4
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
    return sorted(path for path in folder.iterdir() if path.suffix in AUDIO_ENDINGS)


def annotation_path(clip: Path) -> Path:
    return next(clip.parent.glob(f"{clip.stem}.*.csv"))


def assign_folds(folder: Path) -> dict[Path, int]:
    """Each clip's fold. A singer or piece, named before the first hyphen, stays in one.

    `singing` names no singers, so its folds are runs of consecutive clip numbers.
    """
    group = {clip: clip.stem.split("-")[0] for clip in clips_in(folder)}
    names = sorted(set(group.values()))
    # Counted from the end, so that a set of one clip lies in the last fold.
    return {
        clip: FOLDS - 1 - names[::-1].index(name) * FOLDS // len(names)
        for clip, name in group.items()
    }


def held_out_weights(held_out: bool, clip: Path) -> AbstractContextManager:
    """If `held_out`, transcribes with the weights that were fitted without the clip's fold."""
    stack = ExitStack()
    if held_out:
        fold = assign_folds(clip.parent)[clip]
        for network in (melody_network, key_network):
            path = FOLD_WEIGHTS / fold_weights_name(network.WEIGHTS, fold)
            stack.enter_context(patch.object(network, "WEIGHTS", path))
    return stack


def fold_weights_name(shipped: Path, fold: int) -> str:
    return f"{shipped.stem}-without-{fold}.npz"
