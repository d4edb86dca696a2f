"""Many queries to one library, on all cores. Each worker is a process that opens it for itself."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, TypeVar

from cochlea.support.batch.processes import can_worker_open, interrupts_ignored
from cochlea.support.cores import one_blas_thread
from cochlea.support.errors import FileError
from cochlea.support.terminal import show_warnings_plainly

LEAST_QUERIES = 2  # for each worker, which takes about as long as that to start

T = TypeVar("T")
Answer = list[T] | FileError

_find: Any = None  # in a worker, so that its library stays loaded from one query to the next


def answer_queries(
    find: Callable[[str], list[T]], queries: Sequence[str], jobs: int
) -> Iterator[Answer[T]]:
    """In the order of the queries. `find` has to be picklable."""
    workers = min(jobs, len(queries) // LEAST_QUERIES)
    if workers < 2 or not all(can_worker_open(Path(query)) for query in queries):
        yield from (_answer(find, query) for query in queries)
        return
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (find,))
    try:
        with interrupts_ignored():
            futures = [pool.submit(_answer_in_worker, query) for query in queries]
        for query, future in zip(queries, futures, strict=True):
            try:
                yield future.result()
            except BrokenProcessPool:
                yield FileError(f"{query}: a worker died, perhaps for lack of memory")
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(find: Callable) -> None:
    global _find
    _find = find
    show_warnings_plainly()


def _answer_in_worker(query: str) -> Answer:
    with one_blas_thread():
        return _answer(_find, query)


def _answer(find: Callable[[str], list[T]], query: str) -> Answer[T]:
    try:
        return find(query)
    except FileError as error:
        return error
