"""Decoding a pipe while it is still being written."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from cochlea.decoding import by_ffmpeg, require_limits
from cochlea.decoding.headers import is_wav
from cochlea.decoding.stream import NotAudioError, Stream
from cochlea.errors import FileError

HEAD_BYTES = 12


@contextmanager
def live_stream(pipe: io.BufferedIOBase, name: str) -> Iterator[Stream]:
    head = pipe.read(HEAD_BYTES)
    if not head:
        raise FileError(f"{name}: it is empty")
    reader = _Reader(head, pipe)
    try:
        with by_ffmpeg.opened(reader, endless=is_wav(head), live=True) as stream:
            require_limits(name, stream.rate, stream.channels)
            yield stream
    except NotAudioError as error:
        if reader.interrupted:
            raise KeyboardInterrupt from error
        raise FileError(f"{name}: not readable as audio ({error})") from error


class _Reader:
    """Hands on what has arrived, without waiting for more. Ctrl-C ends the stream."""

    def __init__(self, head: bytes, pipe: io.BufferedIOBase) -> None:
        self._head, self._pipe, self.interrupted = head, pipe, False

    def read(self, count: int) -> bytes:
        if self._head:
            data, self._head = self._head[:count], self._head[count:]
            return data
        try:
            return b"" if self.interrupted else self._pipe.read1(count)
        except KeyboardInterrupt:  # it could not pass through FFmpeg
            self.interrupted = True
            return b""
