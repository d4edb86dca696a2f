"""Writing files so that a reader finds the old one or the whole new one, never a part."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cochlea.errors import FileError, ParameterError

FIGURE_FORMATS = ("png", "svg", "pdf")


@contextmanager
def written(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` when the block ends without an error."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".cochlea-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():
            raise FileError(f"{path}: cannot write it (not a regular file)")
        file = partial.open("xb")
        try:
            with file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path}: cannot write it ({error.strerror or error})") from error


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path}: cannot make the folder ({error.strerror})") from error


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail now rather than after the work, and never put a result in an input's place."""
    if not path.parent.is_dir():
        raise FileError(f"{path}: cannot write it (there is no folder {path.parent})")
    if path.is_dir():
        raise FileError(f"{path}: cannot write it (it is a folder)")
    if not os.access(path.parent, os.W_OK):
        raise FileError(f"{path}: cannot write it (permission denied)")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise FileError(f"{path}: it is an input, and is not overwritten")


def ending_of(path: str | os.PathLike[str], endings: Iterable[str]) -> str:
    """The longest of `endings` (without their dot) that the file's name has, in any case."""
    known = list(endings)
    name = "." + Path(path).name.lower()
    found = [ending for ending in known if name.endswith(f".{ending}")]
    if not found:
        raise ParameterError(f"{path}: the name must end in .{', .'.join(known)}")
    return max(found, key=len)
