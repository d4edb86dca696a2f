"""From files of notes to the bytes of their results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from cochlea.support.batch.outcomes import Outcome, Outcomes, Progress, outcome_of
from cochlea.support.batch.plan import InputKind
from transcription.batch.writing import Writing
from transcription.formats.reading import NOTE_ENDINGS, read_performance
from transcription.frames import FRAME_S
from transcription.grouping.streams import first_voice_f0
from transcription.notation.voices import with_voices

NOTES = InputKind("files of notes", NOTE_ENDINGS)


def notate_files(writing: Writing, paths: Sequence[Path], progress: Progress) -> Outcomes:
    for number, path in enumerate(paths):
        yield number, outcome_of(partial(_notate_file, writing, path), str(path))
        progress(number + 1)


def _notate_file(writing: Writing, path: Path) -> Outcome:
    performance, known = read_performance(path)
    if "f0.csv" in writing.formats and not len(performance.times):
        performance = with_voices(performance, known)
        f0 = first_voice_f0(performance.notes, performance.duration)
        performance = replace(performance, times=np.arange(len(f0)) * FRAME_S, f0=f0)
    files = writing.encode(writing.outputs(performance, NOTES.stem(path), known))
    return Outcome(files, () if performance.notes else (f"{path}: it has no notes",))
