"""Processes that write and engrave scores.

Verovio holds Python's lock, so in a thread it would freeze the server, and could not be stopped.
"""

import multiprocessing
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import Empty, LifoQueue

from starlette.responses import Response

from transcription.web import limits
from transcription.web.limits import RefusalError
from transcription.web.refusals import error_response

POLL_S = 0.05
GRACE_S = 1.0  # for work that nobody waits for: about what a new process takes to start


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


class Workers:
    """As many are started as there are threads that call `run` at once."""

    def __init__(self) -> None:
        self._idle: LifoQueue[_Worker] = LifoQueue()

    def prepare(self) -> None:
        """Starts one ahead, so that the first score does not wait for it."""
        self._idle.put(_Worker())

    def run(self, work: Callable[[], Response], is_wanted: Callable[[], bool]) -> Response:
        """`work` has to be picklable."""
        worker = self._take()
        try:
            worker.pipe.send(work)
            _wait(worker.pipe, is_wanted)
            answer: Response = worker.pipe.recv()
        except (EOFError, OSError) as error:
            worker.kill()
            raise RefusalError(
                500, "the score's process died, perhaps for lack of memory"
            ) from error
        except BaseException:
            worker.kill()
            raise
        self._idle.put(worker)
        return answer

    def close(self) -> None:
        with suppress(Empty):
            while True:
                self._idle.get_nowait().kill()

    def _take(self) -> _Worker:
        with suppress(Empty):
            while not (worker := self._idle.get_nowait()).is_alive:
                worker.kill()
            return worker
        return _Worker()


def _wait(pipe: Connection, is_wanted: Callable[[], bool]) -> None:
    start = wanted = time.monotonic()
    while not pipe.poll(POLL_S):
        now = time.monotonic()
        wanted = now if is_wanted() else wanted
        if now - wanted > GRACE_S:
            raise RefusalError(503, "the server is stopping")
        if now - start > limits.SCORE_S:
            raise RefusalError(
                413, f"the score takes over the limit of {limits.SCORE_S} s to write"
            )


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server handles Ctrl-C
    warnings.simplefilter("ignore")
    import transcription.web.scores  # noqa: F401 (ahead of the first request)

    with suppress(EOFError, OSError):  # the server is gone
        while True:
            work = pipe.recv()
            try:
                answer = work()
            except Exception as error:
                answer = error_response(error)
            pipe.send(answer)
