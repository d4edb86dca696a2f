"""A batch on this machine's cores. Each worker is a process, so a crash costs only its file."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import cast

from cochlea.support.batch.outcomes import Outcome, Outcomes, Progress
from cochlea.support.batch.plan import STANDARD_INPUT
from cochlea.support.terminal import show_warnings_plainly

# It takes an input, a number of threads, and a progress. It has to be picklable.
Work = Callable[[Path, int, Progress], Outcome]


@dataclass
class _Worker:
    process: BaseProcess
    number: int = -1  # the index of the input that it is working on
    share: float = 0.0  # how much of that input is done


def run_on_this_machine(
    jobs: int, work: Work, paths: Sequence[Path], progress: Progress
) -> Outcomes:
    # A worker cannot open a pipe of this process.
    if min(jobs, len(paths)) > 1 and all(map(can_worker_open, paths)):
        yield from _run_in_workers(min(jobs, len(paths)), jobs, work, paths, progress)
        return
    for number, path in enumerate(paths):

        def advance(share: float, done: int = number) -> None:
            progress(done + share)

        yield number, work(path, jobs, advance)


@contextmanager
def interrupts_ignored() -> Iterator[None]:
    """A worker that starts meanwhile inherits that, so only the parent ever handles Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def can_worker_open(path: Path) -> bool:
    return path != STANDARD_INPUT and not str(path).startswith(("/dev/", "/proc/"))


def _run_in_workers(
    count: int, jobs: int, work: Work, paths: Sequence[Path], progress: Progress
) -> Outcomes:
    context, waiting, done = multiprocessing.get_context("spawn"), deque(range(len(paths))), 0
    workers: dict[Connection, _Worker] = {}

    def start() -> Connection:
        ours, theirs = context.Pipe()
        process = context.Process(target=_worker_loop, args=(theirs, work), daemon=True)
        with interrupts_ignored():
            process.start()
            workers[ours] = _Worker(process)
        theirs.close()
        return ours

    def assign(pipe: Connection) -> None:
        workers[pipe].number, workers[pipe].share = waiting.popleft(), 0.0
        with suppress(OSError):  # a dead worker is noticed when its pipe is read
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


def _worker_loop(pipe: Connection, work: Work) -> None:
    show_warnings_plainly()
    with suppress(EOFError, OSError):  # the parent is gone
        while True:
            path, threads = pipe.recv()
            pipe.send(work(path, threads, pipe.send))
