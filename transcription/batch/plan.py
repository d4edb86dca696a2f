"""Which files a batch reads, and a name of its own for each result."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from cochlea.decoding import AUDIO_ENDINGS
from cochlea.errors import FileError
from cochlea.files import files_under

STANDARD_INPUT, STANDARD_INPUT_NAME = Path("-"), "stdin"


def found_inputs(given: Sequence[Path], out_dir: Path) -> tuple[dict[Path, Path], list[str]]:
    """Each recording once, with its path below the folder that was given; and what failed."""
    inputs: dict[str, tuple[Path, Path]] = {}
    errors, results = [], Path(os.path.realpath(out_dir))
    for path in given:
        if path == STANDARD_INPUT or not os.path.isdir(path):  # noqa: PTH112 (it never raises)
            name = STANDARD_INPUT_NAME if path == STANDARD_INPUT else path.name
            inputs.setdefault(_absolute(path), (path, Path(name)))
            continue
        found = list(files_under(path, AUDIO_ENDINGS))
        if path.resolve() in results.parents:  # an earlier run's WAV files are not inputs
            found = [
                f for f in found if isinstance(f, FileError) or results not in f.resolve().parents
            ]
        for each in found or [FileError(f"{path}: the folder has no recordings")]:
            if isinstance(each, FileError):
                errors.append(str(each))
            else:
                inputs.setdefault(_absolute(each), (each, each.relative_to(path)))
    return dict(inputs.values()), errors


def result_names(inputs: dict[Path, Path], formats: Sequence[str]) -> list[list[Path]]:
    """NAME.FORMAT, and for inputs that would share it the first of `_stems` that they do not."""
    choices = [_stems(path, relative) for path, relative in inputs.items()]
    stems = [next(each) for each in choices]
    while True:
        names = [[Path(f"{stem}.{format}") for format in formats] for stem in stems]
        counts = Counter(key for each in names for key in set(map(_folded, each)))
        shared = [n for n, each in enumerate(names) if any(counts[_folded(f)] > 1 for f in each)]
        if not shared:
            return names
        ranks = Counter[str]()
        for number in shared:
            stem = next(choices[number], None)
            if stem is None:  # they differ only in case, which some disks ignore
                ranks[_folded(stems[number])] += 1
                stem = Path(f"{stems[number]}-{ranks[_folded(stems[number])]}")
            stems[number] = stem


def _stems(path: Path, relative: Path) -> Iterator[Path]:
    """Without the ending, with it, and then inside ever more of the input's own folders."""
    yield relative.parent / relative.stem
    yield relative
    parts = Path(_absolute(path)).parts[1:]
    for depth in range(len(relative.parts) + 1, len(parts) + 1):
        yield Path(*parts[-depth:-1], relative.stem)
        yield Path(*parts[-depth:])
    yield relative


def _absolute(path: Path) -> str:
    return os.path.abspath(path)  # noqa: PTH100 (a link keeps its own name)


def _folded(path: Path) -> str:
    return unicodedata.normalize("NFC", str(path)).casefold()
