"""A batch on a Dask cluster. Inputs travel inside their tasks, so no disk has to be shared.

The scheduler keeps each task until its result is here, and gives it to another worker if one dies.
"""

import logging
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from cochlea.support.batch.outcomes import Outcome, Outcomes, Progress
from cochlea.support.errors import CochleaError, FileError, ParameterError

CONNECT_S = 10
TASKS_PER_THREAD = 2  # tasks are sent ahead, so that no worker waits for the network
SENT_AHEAD_BYTES = 1e9  # bounds the inputs that the scheduler holds at once
POLL_S = 2  # how often newly joined workers are looked for

Input = TypeVar("Input")


@dataclass(frozen=True)
class Parcel:
    """One input's work, with all that it needs."""

    work: Callable[..., Outcome]
    arguments: tuple[object, ...]
    size: int  # in bytes


def run_on_cluster(
    address: str,
    tell: Callable[[str], object],
    pack: Callable[[Input], Parcel],
    inputs: Sequence[Input],
    progress: Progress,
) -> Outcomes:
    """An input's `str` names it in messages."""
    with _connect(address) as client:
        from distributed import wait

        lack, had_workers = "no workers yet", True
        waiting, running, done = deque(range(len(inputs))), dict[Any, tuple[int, int]](), 0
        while waiting or running:
            threads, finished = sum(client.nthreads().values()), []
            if had_workers and not threads:
                tell(f"{address} has {lack}; waiting for one")
            lack, had_workers = "lost its last worker", bool(threads)
            room = TASKS_PER_THREAD * max(threads, 1)
            while waiting and len(running) < room and _bytes_in_flight(running) < SENT_AHEAD_BYTES:
                number = waiting.popleft()
                try:
                    parcel = pack(inputs[number])
                except FileError as error:
                    finished.append((number, Outcome(error=str(error))))
                else:
                    task = client.submit(parcel.work, *parcel.arguments, pure=False)
                    running[task] = number, parcel.size
            try:
                ready = wait(list(running), POLL_S, "FIRST_COMPLETED").done if running else ()
            except TimeoutError:
                ready = ()
            for task in ready:
                number = running.pop(task)[0]
                finished.append((number, _collect_outcome(task, str(inputs[number]))))
            yield from finished
            progress(done := done + len(finished))


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from distributed.client import FutureCancelledError, FuturesCancelledError
    except ImportError as error:
        raise CochleaError(
            "--scheduler needs Dask: install the package with its 'cluster' extra"
        ) from error
    _require_address(address)
    # Failures are reported by this module, in one line each.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, RuntimeError) as error:
            raise CochleaError(f"no Dask scheduler answers at {address}") from error
        try:
            with client, client.as_current():
                yield client
        except (OSError, FutureCancelledError, FuturesCancelledError) as error:
            raise CochleaError(
                f"the scheduler at {address} is lost; --skip-existing resumes the batch"
            ) from error


def _require_address(address: str) -> None:
    """Check the address early: a client with a wrong one takes twenty seconds to close."""
    from distributed import Security
    from distributed.comm import get_address_host_port, parse_address

    try:
        scheme = parse_address(address)[0]
        get_address_host_port(address)
    except (ValueError, NotImplementedError):
        scheme = ""
    if scheme not in ("tcp", "tls"):
        raise ParameterError(f"--scheduler must be like tcp://HOST:8786, not {address!r}")
    if scheme == "tls" and Security().get_connection_args("client")["ssl_context"] is None:
        raise ParameterError("tls:// needs certificates in Dask's distributed.comm.tls settings")


def _bytes_in_flight(running: dict[Any, tuple[int, int]]) -> int:
    return sum(size for _, size in running.values())


def _collect_outcome(task: Any, name: str) -> Outcome:
    from distributed import KilledWorker

    error = task.exception()
    if isinstance(error, KilledWorker):
        return Outcome(error=f"{name}: every worker that tried it died")
    if error is not None:
        return Outcome(error=f"{name}: the cluster failed ({error!r}); is this package on it?")
    return task.result()
