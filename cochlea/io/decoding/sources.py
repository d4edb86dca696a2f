"""Opening a path, a pipe or an upload as a file that the decoders can seek in."""

import os
import re
import stat
import tempfile
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from cochlea.support.errors import FileError, ParameterError

LARGEST_PIPE_BYTES = 16e9  # twelve hours of 24-bit stereo
COPY_BYTES = 1 << 20

AudioSource = str | os.PathLike[str] | BinaryIO


class TooManyBytesError(FileError):
    """A file, pipe or upload is over its limit of size."""


class Spool:
    """A temporary file that takes bytes up to a limit. It has no name, so none is left behind."""

    def __init__(self, name: str, most_bytes: float) -> None:
        self.name, self._most_bytes = name, most_bytes
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (see `close`)

    def write(self, data: bytes) -> None:
        require_size(self.name, self._file.tell() + len(data), self._most_bytes)
        self._file.write(data)

    def reopen(self) -> BinaryIO:
        """The bytes so far, from the start, in a file that stays open after `close`."""
        self._file.seek(0)
        return _duplicate(self._file)

    def close(self) -> None:
        self._file.close()


def require_size(name: str, size: float, most_bytes: float) -> None:
    if size > most_bytes:
        limit = f"{most_bytes / 1e9:g} GB" if most_bytes >= 1e9 else f"{most_bytes / 1e6:g} MB"
        raise TooManyBytesError(f"{name}: it is over the limit of {limit}")


def name_of(source: object) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if not hasattr(source, "read"):
        raise ParameterError(
            f"a recording is a path, a binary file or a Sound, not {type(source).__name__}"
        )
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the recording"


def open_seekable(
    source: AudioSource | Spool, name: str, most_copied_bytes: float = LARGEST_PIPE_BYTES
) -> BinaryIO:
    """Open the source as an unbuffered file that the caller owns.

    Anything but a regular file is copied first, because decoding MP4 has to seek.
    """
    if isinstance(source, Spool):
        return source.reopen()
    if not isinstance(source, str | os.PathLike):
        return _copy(source, name, most_copied_bytes)
    if "\0" in name:
        raise FileError(f"{name}: No such file or directory")
    if re.match(r"\w{2,}:/", name) and not os.path.lexists(source):
        raise FileError(f"{name}: no such file; addresses on a network are not fetched")
    with Path(source).open("rb", buffering=0) as file:
        mode = os.fstat(file.fileno()).st_mode
        if stat.S_ISREG(mode):
            return _duplicate(file)
        if stat.S_ISCHR(mode) or stat.S_ISBLK(mode):
            raise FileError(f"{name}: it is a device, not a recording")
        return _copy(file, name, most_copied_bytes)


def _copy(source: BinaryIO, name: str, most_bytes: float) -> BinaryIO:
    with closing(Spool(name, most_bytes)) as spool:
        while data := source.read(COPY_BYTES):
            if not isinstance(data, bytes):
                raise ParameterError(f"{name} must be opened as binary")
            spool.write(data)
        return spool.reopen()


def _duplicate(file: BinaryIO) -> BinaryIO:
    return os.fdopen(os.dup(file.fileno()), "rb", buffering=0)
