"""The stages in order: file, sound, ear, cues, melody, notes."""

import os
from collections.abc import Callable, Iterator
from typing import Literal, get_args

import numpy as np

from cochlea import Sound, load
from cochlea.errors import ParameterError, require_choice
from transcription.auditory import by_network
from transcription.cues import gather
from transcription.frames import FRAME_S, hertz
from transcription.hearing import Heard, hear
from transcription.notes import Transcription
from transcription.performance import performed_notes
from transcription.rules import by_rule
from transcription.stages import Stages, outline

Method = Literal["auditory", "rules"]
DEFAULT_METHOD: Method = "auditory"
Progress = Callable[[float], object]


def transcribe(
    source: str | os.PathLike[str] | Sound,
    *,
    voices: int = 1,
    method: Method = DEFAULT_METHOD,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    """The notes of a recording of one voice or instrument, whatever its gain.

    `source` is a file or a `cochlea.Sound`; its channels are mixed. `method` is "auditory", which
    is fitted, or "rules". `keep_stages` keeps what `transcription.figures` draws. `progress` is
    called with the share done, from 0 to 1.

    >>> time = np.arange(8000) / 16_000
    >>> result = transcribe(Sound(0.1 * np.sin(2 * np.pi * 440 * time), 16_000))
    >>> [note.name for note in result.notes]
    ['A4']
    """
    require_choice("method", method, get_args(Method))
    if voices != 1:
        raise ParameterError(f"only one voice can be transcribed, not {voices!r}")
    if not isinstance(source, str | os.PathLike | Sound):
        raise ParameterError(f"transcribe takes a path or a Sound, not {type(source).__name__}")
    sound = source if isinstance(source, Sound) else load(source, mono=True)

    cues = gather(_reporting(hear(sound), sound.duration, progress))
    melody = by_rule(cues) if method == "rules" else by_network(cues)
    return Transcription(
        notes=performed_notes(melody, cues, sound.duration),
        times=np.arange(len(melody.pitch)) * FRAME_S,
        f0=np.where(melody.voiced, hertz(melody.pitch), 0),
        duration=sound.duration,
        method=method,
        _stages=Stages(outline(sound), cues, melody) if keep_stages else None,
    )


def _reporting(
    chunks: Iterator[Heard], duration: float, progress: Progress | None
) -> Iterator[Heard]:
    seconds = 0.0
    for heard in chunks:
        yield heard
        seconds += len(heard.envelopes) * FRAME_S
        if progress is not None:
            progress(seconds / max(duration, seconds))
