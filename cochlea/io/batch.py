"""A batch of recordings, on this machine or on a cluster."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from cochlea.io.decoding import AUDIO_ENDINGS
from cochlea.io.decoding.sources import AudioSource, open_seekable, require_size
from cochlea.support.batch.cluster import Parcel, run_on_cluster
from cochlea.support.batch.outcomes import Outcome, Outcomes, Progress, Runner
from cochlea.support.batch.plan import STANDARD_INPUT, STANDARD_INPUT_NAME, InputKind
from cochlea.support.batch.processes import run_on_this_machine
from cochlea.support.errors import FileError, ParameterError
from cochlea.support.terminal import say

RECORDINGS = InputKind("recordings", tuple(AUDIO_ENDINGS))
LARGEST_BYTES = 2e9  # the limit for one recording on a cluster, where it travels as one message

# It takes a recording, its name, a number of threads, and a progress. It has to be picklable.
Job = Callable[[AudioSource, str, int, Progress | None], Outcome]


def runner_of(job: Job, jobs: int, scheduler: str | None) -> Runner:
    if scheduler is None:
        return partial(run_on_this_machine, jobs, partial(_run_on_path, job))

    def run(paths: Sequence[Path], progress: Progress) -> Outcomes:
        return run_on_cluster(scheduler, say, partial(_pack, job), paths, progress)

    return run


def input_source(path: Path) -> tuple[AudioSource, str]:
    """The source to read for a path or "-", and its name for messages."""
    if path != STANDARD_INPUT:
        return path, str(path)
    if sys.stdin is None or sys.stdin.isatty():
        raise ParameterError("- reads a recording from a pipe, and there is none")
    return sys.stdin.buffer, STANDARD_INPUT_NAME


def _run_on_path(job: Job, path: Path, threads: int, progress: Progress) -> Outcome:
    return job(*input_source(path), threads, progress)


def _pack(job: Job, path: Path) -> Parcel:
    source, name = input_source(path)
    try:
        with open_seekable(source, name, LARGEST_BYTES) as file:
            require_size(name, os.fstat(file.fileno()).st_size, LARGEST_BYTES)
            data = file.read()
    except OSError as error:
        raise FileError(f"{name}: {error.strerror or error}") from error
    return Parcel(_run_on_bytes, (job, data, name.encode(errors="replace")), len(data))


def _run_on_bytes(job: Job, data: bytes, name: bytes) -> Outcome:
    return job(io.BytesIO(data), name.decode(), 1, None)
