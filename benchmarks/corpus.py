"""The annotated recordings: one folder per set, NAME.notes.csv or NAME.f0.csv beside each clip."""

import argparse
from pathlib import Path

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
            dest="unheard",
            action="store_false",
            help="use the package's own weights, which have heard the corpus",
        )
    return parser


def clips(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in AUDIO_ENDINGS)


def annotation(clip: Path) -> Path:
    return next(clip.parent.glob(f"{clip.stem}.*.csv"))


def folds(folder: Path) -> dict[Path, int]:
    """Each clip's fold. A singer or piece, named before the first hyphen, stays in one.

    `singing` names no singers, so its folds are runs of consecutive clip numbers.
    """
    group = {clip: clip.stem.split("-")[0] for clip in clips(folder)}
    names = sorted(set(group.values()))
    # Counted from the end, so that a set of one clip lies in the last fold.
    return {
        clip: FOLDS - 1 - names[::-1].index(name) * FOLDS // len(names)
        for clip, name in group.items()
    }
