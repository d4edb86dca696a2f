"""How many cores there are to use, and keeping numpy's own threads off them."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

from cochlea.support.errors import require_integer

MOST_JOBS = 1024

_lock, _limit, _holders = threading.Lock(), ExitStack(), 0


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_jobs(jobs: object) -> int:
    return usable_cores() if jobs is None else require_integer("jobs", jobs, 1, MOST_JOBS)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread: on small matrices its threads only spin on the spans' cores.

    The limit holds for the whole process, so the last thread to leave lifts it.
    """
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
