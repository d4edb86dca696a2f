"""Which files a batch reads, and a name of its own for each result."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from cochlea.support.errors import FileError
from cochlea.support.files import files_under

STANDARD_INPUT, STANDARD_INPUT_NAME = Path("-"), "stdin"


@dataclass(frozen=True)
class InputKind:
    name: str
    endings: tuple[str, ...]

    def stem(self, path: Path) -> str:
        """The file's name without its ending, which may have two parts."""
        own = (each for each in self.endings if path.name.lower().endswith(each))
        return path.name[: -len(next(own, ""))] or path.stem


def find_inputs(
    given: Sequence[Path], out_dir: Path, kind: InputKind
) -> tuple[dict[Path, Path], list[str]]:
    """Find the inputs among the given files and folders.

    Returns each input once, mapped to its path below the folder that was given, and the error
    messages.
    """
    inputs: dict[str, tuple[Path, Path]] = {}
    errors, results = [], Path(os.path.realpath(out_dir))
    for path in given:
        if path == STANDARD_INPUT or not os.path.isdir(path):  # noqa: PTH112 (it never raises)
            name = STANDARD_INPUT_NAME if path == STANDARD_INPUT else path.name
            inputs.setdefault(_absolute(path), (path, Path(name)))
            continue
        # An earlier run's results are not inputs.
        files = list(files_under(path, kind.endings, without=results))
        for each in files or [FileError(f"{path}: the folder has no {kind.name}")]:
            if isinstance(each, FileError):
                errors.append(str(each))
            else:
                inputs.setdefault(_absolute(each), (each, each.relative_to(path)))
    return dict(inputs.values()), errors


def result_names(
    inputs: dict[Path, Path], formats: Sequence[str], kind: InputKind
) -> list[list[Path]]:
    """NAME.FORMAT for each input and format. Names that would collide are made longer."""
    choices = [
        _candidate_stems(path, relative, kind.stem(relative)) for path, relative in inputs.items()
    ]
    stems = [next(each) for each in choices]
    while True:
        names = [[Path(f"{stem}.{format}") for format in formats] for stem in stems]
        counts = Counter(key for each in names for key in set(map(_comparable_name, each)))
        shared = [
            n for n, each in enumerate(names) if any(counts[_comparable_name(f)] > 1 for f in each)
        ]
        if not shared:
            return names
        ranks = Counter[str]()
        for number in shared:
            stem = next(choices[number], None)
            if stem is None:  # they differ only in case, which some disks ignore
                ranks[_comparable_name(stems[number])] += 1
                stem = Path(f"{stems[number]}-{ranks[_comparable_name(stems[number])]}")
            stems[number] = stem


def _candidate_stems(path: Path, relative: Path, stem: str) -> Iterator[Path]:
    """Ever longer names for an input's results: with its ending, then with its parent folders."""
    yield relative.parent / stem
    yield relative
    parts = Path(_absolute(path)).parts[1:]
    for depth in range(len(relative.parts) + 1, len(parts) + 1):
        yield Path(*parts[-depth:-1], stem)
        yield Path(*parts[-depth:])
    yield relative


def _absolute(path: Path) -> str:
    return os.path.abspath(path)  # noqa: PTH100 (a link keeps its own name)


def _comparable_name(path: Path) -> str:
    return unicodedata.normalize("NFC", str(path)).casefold()
