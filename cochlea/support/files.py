"""Writing files so that a reader finds the old one or the whole new one, never a part."""

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cochlea.support.errors import FileError, ParameterError

FIGURE_FORMATS = ("png", "svg", "pdf")


@contextmanager
def write_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that replaces `path` when the `with` statement ends without an error."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".cochlea-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():
            raise FileError(f"{path}: cannot write it (not a regular file)")
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()
    except OSError as error:
        raise FileError(f"{path}: cannot write it ({error.strerror or error})") from error


def files_under(folder: Path, endings: tuple[str, ...]) -> Iterator[Path | FileError]:
    """The files with these endings at any depth, in order and without hidden ones.

    After them comes an error for each folder that could not be read.
    """
    errors: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            if name.lower().endswith(endings) and not name.startswith("."):
                yield Path(parent, name)
    yield from (FileError(f"{error.filename}: {error.strerror}") for error in errors)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path}: cannot make the folder ({error.strerror})") from error


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    require_all_writable([path], inputs)


def require_all_writable(paths: Iterable[Path], inputs: Iterable[Path | int]) -> None:
    """Raise before any work if a path cannot be written, or would overwrite an input.

    An input is a path or a file descriptor.
    """
    input_identities, tested_folders = set(filter(None, map(_identity, inputs))), set()
    for path in paths:
        try:
            if not path.parent.is_dir():
                raise OSError(f"there is no folder {path.parent}")
            if _identity(path) in input_identities:
                raise FileError(f"{path}: it is an input, and is not overwritten")
            if path.exists() and not path.is_file():
                raise OSError("it is a folder" if path.is_dir() else "not a regular file")
            if path.exists() and not os.access(path, os.W_OK):
                raise OSError("it is read-only")
            if (folder := Path(os.path.realpath(path)).parent) not in tested_folders:
                tempfile.TemporaryFile(dir=folder).close()
                tested_folders.add(folder)
        except OSError as error:
            raise FileError(f"{path}: cannot write it ({error.strerror or error})") from error


def _identity(file: Path | int) -> tuple[int, int] | None:
    try:
        status = os.stat(file)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def ending_of(path: str | os.PathLike[str], endings: Iterable[str]) -> str:
    """The longest of `endings` (without their dot) that the file's name has, in any case."""
    known = list(endings)
    name = "." + Path(path).name.lower()
    matches = [ending for ending in known if name.endswith(f".{ending}")]
    if not matches:
        raise ParameterError(f"{path}: the name must end in .{', .'.join(known)}")
    return max(matches, key=len)
