"""Turning Ctrl-C into the end of a pipe, in place of an exception that could strike anywhere."""

import os
import select
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import BinaryIO

from cochlea.support.errors import FileError

PIPE_BYTES = 1 << 20  # the most that Linux lets a pipe hold by default


@contextmanager
def end_at_interrupt(pipe: BinaryIO) -> Iterator[None]:
    """Inside the `with`, Ctrl-C makes `pipe` end after the bytes that have already arrived.

    The handler raises nothing, so no block of sound and no note is dropped halfway.
    """
    interrupted = False

    def end_pipe(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        if not interrupted:
            interrupted = True
            _replace_with_arrived_bytes(pipe.fileno())

    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # a background job
        yield
        return
    previous = signal.signal(signal.SIGINT, end_pipe)
    try:
        yield
    except FileError as error:
        if interrupted:  # Ctrl-C cut the header short; the stream is not at fault
            raise KeyboardInterrupt from error
        raise
    finally:
        signal.signal(signal.SIGINT, previous)


def _replace_with_arrived_bytes(descriptor: int) -> None:
    """Point the descriptor at a file that holds the bytes waiting in its pipe.

    Python retries a read that a signal interrupted, and the retry reads that file to its end.
    """
    with tempfile.TemporaryFile(buffering=0) as arrived:
        with suppress(OSError):  # Windows cannot ask a pipe whether it has bytes
            if select.select([descriptor], [], [], 0)[0]:
                arrived.write(os.read(descriptor, PIPE_BYTES))
        arrived.seek(0)
        os.dup2(arrived.fileno(), descriptor)
