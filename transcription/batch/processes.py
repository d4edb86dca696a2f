"""A batch on this machine's cores. Each worker is a process, so a crash costs only its file."""

import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import cast

from cochlea.decoding import AudioSource
from cochlea.errors import ParameterError
from transcription.batch.job import Outcome, Outcomes, Recipe, outcome_of
from transcription.batch.plan import STANDARD_INPUT, STANDARD_INPUT_NAME
from transcription.spans import Progress


@dataclass
class _Worker:
    process: BaseProcess
    number: int = -1  # of its input
    share: float = 0.0


def on_this_machine(
    jobs: int, recipe: Recipe, paths: Sequence[Path], progress: Progress
) -> Outcomes:
    # A worker cannot open a pipe of this process.
    if min(jobs, len(paths)) > 1 and all(map(_is_anyones, paths)):
        yield from _in_workers(min(jobs, len(paths)), jobs, recipe, paths, progress)
        return
    for number, path in enumerate(paths):

        def advance(share: float, done: int = number) -> None:
            progress(done + share)

        yield number, outcome_of(recipe, *opened(path), jobs, advance)


def opened(path: Path) -> tuple[AudioSource, str]:
    """What to read, and what to call it."""
    if path != STANDARD_INPUT:
        return path, str(path)
    if sys.stdin is None or sys.stdin.isatty():
        raise ParameterError("- reads a recording from a pipe, and there is none")
    return sys.stdin.buffer, STANDARD_INPUT_NAME


def _is_anyones(path: Path) -> bool:
    return path != STANDARD_INPUT and not str(path).startswith(("/dev/", "/proc/"))


def _in_workers(
    count: int, jobs: int, recipe: Recipe, paths: Sequence[Path], progress: Progress
) -> Outcomes:
    context, waiting, done = multiprocessing.get_context("spawn"), deque(range(len(paths))), 0
    workers: dict[Connection, _Worker] = {}

    def start() -> Connection:
        ours, theirs = context.Pipe()
        process = context.Process(target=_work, args=(theirs, recipe), daemon=True)
        # It inherits this, and so leaves Ctrl-C to its parent even while it is starting.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            workers[ours] = _Worker(process)
        finally:
            signal.signal(signal.SIGINT, previous)
        theirs.close()
        return ours

    def assign(pipe: Connection) -> None:
        workers[pipe].number, workers[pipe].share = waiting.popleft(), 0.0
        with suppress(OSError):  # its death shows when the pipe is read
            pipe.send((paths[workers[pipe].number], jobs // count))

    def dismiss(pipe: Connection) -> None:
        process = workers.pop(pipe).process
        process.kill()
        process.join()
        pipe.close()

    try:
        for _ in range(count):
            assign(start())
        while workers:
            for pipe in cast(list[Connection], wait(list(workers))):
                number, alive = workers[pipe].number, True
                try:
                    message = pipe.recv()
                except (EOFError, OSError):
                    cause = "its worker died, perhaps for lack of memory"
                    message, alive = Outcome(error=f"{paths[number]}: {cause}"), False
                if isinstance(message, Outcome):
                    done += 1
                    if not (alive and waiting):
                        dismiss(pipe)
                    if waiting:
                        assign(pipe if alive else start())
                    yield number, message
                else:
                    workers[pipe].share = message
                progress(done + sum(worker.share for worker in workers.values()))
    finally:
        for pipe in list(workers):
            dismiss(pipe)


def _work(pipe: Connection, recipe: Recipe) -> None:
    with suppress(EOFError, OSError):  # the parent is gone
        while True:
            path, threads = pipe.recv()
            pipe.send(outcome_of(recipe, path, str(path), threads, pipe.send))
