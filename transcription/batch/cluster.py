"""A batch on a Dask cluster. Recordings travel inside their tasks, so no disk has to be shared.

The scheduler keeps each task until its result is here, and gives it to another worker if one dies.
"""

import io
import logging
import os
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cochlea.io.decoding.sources import AudioSource, open_seekable, require_size
from cochlea.support.errors import CochleaError, FileError, ParameterError
from transcription.batch.job import Recipe, run_job
from transcription.batch.plan import input_source
from transcription.batch.writing import Outcome, Outcomes
from transcription.recording.spans import Progress

CONNECT_S = 10
TASKS_PER_THREAD = 2  # tasks are sent ahead, so that no worker waits for the network
SENT_AHEAD_BYTES = 1e9  # bounds the recordings that the scheduler holds at once
LARGEST_BYTES = 2e9  # the limit for one recording, which travels as a single message
POLL_S = 2  # how often newly joined workers are looked for


def run_on_cluster(
    address: str,
    tell: Callable[[str], object],
    recipe: Recipe,
    paths: Sequence[Path],
    progress: Progress,
) -> Outcomes:
    with _connect(address) as client:
        from distributed import wait

        if not client.nthreads():
            tell(f"{address} has no workers yet; waiting for one")
        waiting, running, done = deque(range(len(paths))), dict[Any, tuple[int, int]](), 0
        while waiting or running:
            room = TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1)
            finished = []
            while waiting and len(running) < room and _bytes_in_flight(running) < SENT_AHEAD_BYTES:
                source, name = input_source(paths[number := waiting.popleft()])
                try:
                    data = _read(source, name)
                except FileError as error:
                    finished.append((number, Outcome(error=str(error))))
                else:
                    task = client.submit(
                        _transcribe, recipe, data, name.encode(errors="replace"), pure=False
                    )
                    running[task] = number, len(data)
            try:
                ready = wait(list(running), POLL_S, "FIRST_COMPLETED").done if running else ()
            except TimeoutError:
                ready = ()
            for task in ready:
                number = running.pop(task)[0]
                finished.append((number, _collect_outcome(task, paths[number])))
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


def _read(source: AudioSource, name: str) -> bytes:
    try:
        with open_seekable(source, name, LARGEST_BYTES) as file:
            require_size(name, os.fstat(file.fileno()).st_size, LARGEST_BYTES)
            return file.read()
    except OSError as error:
        raise FileError(f"{name}: {error.strerror or error}") from error


def _transcribe(recipe: Recipe, data: bytes, name: bytes) -> Outcome:
    return run_job(recipe, io.BytesIO(data), name.decode(), jobs=1)


def _collect_outcome(task: Any, path: Path) -> Outcome:
    from distributed import KilledWorker

    error = task.exception()
    if isinstance(error, KilledWorker):
        return Outcome(error=f"{path}: every worker that tried it died")
    if error is not None:
        return Outcome(error=f"{path}: the cluster failed ({error!r}); is this package on it?")
    return task.result()
