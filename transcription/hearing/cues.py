"""The cues of a whole recording, span by span."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from transcription.frames import Floats, fill_rows, with_precision
from transcription.hearing.listener import CueFrames, Listener
from transcription.hearing.spectra import Detail
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.recording.source import Recording
from transcription.recording.spans import (
    MOST_THREADS,
    RATE_HZ,
    FrameCollector,
    Progress,
    Span,
    map_spans,
)

MOST_THREADS_WITH_SPECTRA = 3  # each takes more memory to find several voices

T = TypeVar("T")


@dataclass(frozen=True)
class RunOptions:
    """How a recording is worked through. Only other `weights` change the notes."""

    jobs: int | None = None  # threads; by default one for each core
    progress: Progress | None = None
    keep_cues: bool = False  # of the whole recording, for figures
    detail: Detail = Detail.ONE_VOICE  # that the kept cues need, if the method needs less
    weights: WeightFiles = SHIPPED


def hear_recording(
    recording: Recording,
    analyse: Callable[[CueFrames, Span], T],
    run: RunOptions,
    *,
    detail: Detail = Detail.ONE_VOICE,
) -> tuple[list[T], CueFrames | None]:
    """What `analyse` makes of each span's cues, and all the cues if `run` keeps them."""
    detail, kept = max(detail, run.detail), FrameCollector[CueFrames](recording)

    def work(span: Span, progress: Progress) -> T:
        cues = hear_span(span, progress, detail)
        if run.keep_cues:
            kept.add(span, compact_cues(cues))
        return analyse(cues, span)

    threads = MOST_THREADS_WITH_SPECTRA if detail else MOST_THREADS
    results = map_spans(recording, work, run.progress, run.jobs, threads)
    return results, kept.whole if run.keep_cues else None


def hear_span(
    span: Span, progress: Progress | None = None, detail: Detail = Detail.ONE_VOICE
) -> CueFrames:
    """The cues of one span, margins included, from one pass of a fresh ear."""
    listener, cues, heard = Listener(detail), None, 0
    seconds = np.split(span.pascals, range(RATE_HZ, len(span.pascals), RATE_HZ))
    for block in (*seconds, listener.pause):
        if new := listener.push(block, span.frames - heard):
            cues = fill_rows(cues, new, heard, span.frames)
            heard += len(new.salience)
            if progress is not None:
                progress(heard / span.frames)
    assert cues is not None and heard == span.frames
    return cues


def compact_cues(cues: CueFrames) -> CueFrames:
    """With the maps in half precision, to be kept."""
    return replace(with_precision(cues, np.float16), raw=cues.raw)


def total_activity(cues: CueFrames) -> Floats:
    """The transmitter summed over the sections. Like velocity, it grows as amplitude's root."""
    return cues.envelopes.clip(0).sum(axis=1, dtype=float)
