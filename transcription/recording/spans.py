"""A recording is heard in overlapping spans, each by a fresh ear, and on several cores.

The spans depend on its length alone, so the number of cores does not change the result.
"""

import math
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
import soxr

from cochlea.support.batch.outcomes import Progress
from cochlea.support.cores import one_blas_thread, usable_cores
from cochlea.support.memory import release_freed
from transcription.frames import FRAME_S, Floats, fill_rows, take_rows, to_frames
from transcription.recording.hum import remove_hum
from transcription.recording.level import CEILING_PASCALS, LISTENING_PASCALS
from transcription.recording.source import Recording

RATE_HZ = 16_000  # of the ear: a sixth of its usual rate, and enough for phase locking
WHOLE_S = 60  # a recording up to this long is a single span
SPAN_S = 40  # the longest span of a recording that is longer than WHOLE_S
MARGIN_S = 1  # on each side: the networks look 0.7 s each way, and the hair cells need the rest
MOST_THREADS = 4  # more would only wait for the GIL, and each keeps a span in memory
REPORT_S = 0.1  # between two calls of `progress`

T = TypeVar("T")


@dataclass(frozen=True)
class Span:
    """A piece of a recording, at the level and the rate at which the ear hears it."""

    pascals: Floats
    first: int  # the recording's frame at which it starts
    frames: int
    own: slice  # its frames without the margins
    lifts: Floats  # each frame's extra gain; see level.Levels

    @property
    def is_whole(self) -> bool:
        return self.own.stop - self.own.start == self.frames

    def trim(self, value: T, stride: int = 1) -> T:
        """`value` without the rows that lie in the margins; see `take_rows`."""
        return value if self.is_whole else take_rows(value, self.own, stride)


class FrameCollector(Generic[T]):
    """Puts the spans' own frames in their places as they come, from any thread.

    Joining them at the end would hold them all twice.
    """

    def __init__(self, recording: Recording) -> None:
        self._frames, self._lock = recording.frames, threading.Lock()
        self._whole: T | None = None

    def add(self, span: Span, value: T) -> None:
        with self._lock:
            first = span.first + span.own.start
            self._whole = fill_rows(self._whole, span.trim(value), first, self._frames)

    @property
    def whole(self) -> T:
        assert self._whole is not None
        return self._whole


def single_span(recording: Recording, start_s: float = 0, end_s: float | None = None) -> Span:
    """The recording between two times as one span, whatever its length."""
    end_s = recording.duration + MARGIN_S if end_s is None else end_s
    samples = next(recording.excerpts([_sample_range(recording, start_s, end_s)]))
    return _prepare_span(recording, samples, start_s, end_s, slice(0, None))


def map_spans(
    recording: Recording,
    analyse: Callable[[Span, Progress], T],
    progress: Progress | None = None,
    jobs: int | None = None,
    most_threads: int = MOST_THREADS,
) -> list[T]:
    """What `analyse` makes of each span, in order. `progress` is called in this thread."""
    seams = _seams_s(recording.duration)
    bounds = [(max(start - MARGIN_S, 0), stop + MARGIN_S) for start, stop in pairwise(seams)]
    excerpts = recording.excerpts(_sample_range(recording, *each) for each in bounds)
    shares, stopped = [0.0] * len(bounds), threading.Event()
    waiting_samples: dict[int, Floats] = {}  # `work` pops its samples, so they are freed early
    threads = min(jobs or usable_cores(), most_threads, len(bounds))

    def report() -> None:
        if progress is not None:
            progress(sum(shares) / len(shares))

    def work(number: int) -> T:
        def advance(share: float) -> None:
            shares[number] = share
            if stopped.is_set():
                raise InterruptedError
            if threads == 1:
                report()

        start, stop = (to_frames(each - bounds[number][0]) for each in seams[number : number + 2])
        own = slice(start, stop if number + 1 < len(bounds) else None)
        return analyse(
            _prepare_span(recording, waiting_samples.pop(number), *bounds[number], own), advance
        )

    def read(number: int) -> int:
        waiting_samples[number] = next(excerpts)
        return number

    def await_result(future: Future[T]) -> T:
        while not wait([future], REPORT_S).done:
            report()
        return future.result()

    with one_blas_thread():
        if threads == 1:
            return [work(read(number)) for number in range(len(bounds))]
        results, running = [], deque[Future[T]]()
        with ThreadPoolExecutor(threads) as pool:
            try:
                for number in range(len(bounds)):
                    running.append(pool.submit(work, read(number)))
                    if len(running) > threads:
                        results.append(await_result(running.popleft()))
                        release_freed()
                results += map(await_result, running)
            finally:
                stopped.set()
    release_freed()
    report()
    return results


def _seams_s(duration: float) -> list[float]:
    """The times between the spans, with the start and the end.

    They are whole seconds, where frames and samples meet. An even number of spans suits two cores.
    """
    count = 1 if duration <= WHOLE_S else 2 * math.ceil(duration / SPAN_S / 2)
    return [*(round(duration * number / count) for number in range(count)), duration]


def _sample_range(recording: Recording, start_s: float, end_s: float) -> tuple[int, int]:
    return round(start_s * recording.rate), round(end_s * recording.rate)


def _prepare_span(
    recording: Recording, samples: Floats, start_s: float, end_s: float, own: slice
) -> Span:
    levels, first = recording.levels, to_frames(start_s)
    frames = min(to_frames(end_s) + 1, recording.frames) - first
    samples /= levels.loudest or np.inf
    pascals = samples.astype(np.float32, copy=False)
    pascals *= LISTENING_PASCALS
    # Clicks are clipped before the resampler too, which would smear them.
    pascals.clip(-CEILING_PASCALS, CEILING_PASCALS, out=pascals)
    if recording.rate != RATE_HZ:
        pascals = soxr.resample(pascals, recording.rate, RATE_HZ)
    pascals = remove_hum(pascals, RATE_HZ, LISTENING_PASCALS)
    lifts = levels.lift_at(start_s + np.arange(frames) * FRAME_S)
    if (lifts > 1).any():
        places = np.arange(len(pascals), dtype=np.float32) / (RATE_HZ * FRAME_S)
        pascals *= np.interp(places, np.arange(frames), lifts)
        pascals.clip(-CEILING_PASCALS, CEILING_PASCALS, out=pascals)
    return Span(pascals, first, frames, slice(*own.indices(frames)[:2]), lifts)
