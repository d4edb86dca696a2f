"""The stages in order: file, sound, ear, cues, melody or roll, notes, streams."""

from typing import Literal, cast, get_args

import numpy as np

from cochlea.errors import ParameterError, require_choice, require_integer
from transcription.cores import checked_jobs
from transcription.ensemble import Voices, several_voices
from transcription.frames import FRAME_S
from transcription.notes import Transcription
from transcription.polyphony.voices import MOST_VOICES
from transcription.settings import Settings
from transcription.solo import decider
from transcription.sources import Part, Recording, Source, recording_of
from transcription.spans import Progress
from transcription.stages import Stages

Method = Literal["auditory", "rules", "periodogram", "summary-spectrum"]
DEFAULT_METHOD: Method = "auditory"
POLYPHONIC_METHODS = ("auditory", "summary-spectrum")


def transcribe(
    source: Source,
    *,
    voices: Voices = 1,
    method: Method | None = None,
    settings: Settings | None = None,
    start: float = 0.0,
    end: float | None = None,
    channel: int | None = None,
    jobs: int | None = None,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    """The notes of a recording, whatever its gain and length.

    `source` is a path, a binary file or a `cochlea.Sound`. `voices` is the most notes that may
    sound at once, or "auto" to find that out. `method` is "auditory" unless `settings` from
    `adapt` are for another: "rules" and "periodogram" hear one voice, "summary-spectrum" several.

    `start` and `end` (s) pick a part, whose times still count from the recording's beginning.
    `channel` picks one, from 1; else they are mixed. Over a minute of sound is heard on `jobs`
    cores, by default all, with the same result. `keep_stages` keeps what `transcription.figures`
    draws. `progress` is called with the share done, from 0 to 1.

    >>> from cochlea import Sound
    >>> time = np.arange(8000) / 16_000
    >>> result = transcribe(Sound(0.1 * np.sin(2 * np.pi * 440 * time), 16_000))
    >>> [note.name for note in result.notes]
    ['A4']
    """
    voices, method = checked_choices(voices, method, settings)
    jobs = checked_jobs(jobs)
    recording = recording_of(source, Part(start, end, channel))
    return transcribed(recording, voices, method, settings, jobs, keep_stages, progress)


def transcribed(
    recording: Recording,
    voices: Voices,
    method: Method = DEFAULT_METHOD,
    settings: Settings | None = None,
    jobs: int | None = None,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    if voices == 1 and method != "summary-spectrum":
        decide = decider(method, recording, progress, jobs, keep_stages)
        found = decide((settings or Settings(method, {}))._thresholds)
    else:
        found = several_voices(method, recording, voices, progress, jobs, keep_stages)
    return Transcription(
        notes=tuple(note._later(recording.start) for note in found.notes),
        times=recording.start + np.arange(len(found.f0)) * FRAME_S,
        f0=found.f0,
        duration=recording.duration,
        method=method,
        start=recording.start,
        _stages=Stages(recording, found.cues, found.melody, found.cleft) if keep_stages else None,
    )


def spelled_voices(text: str) -> int | str:
    return int(text) if text.isdecimal() and len(text) < 10 else text


def checked_choices(
    voices: object, method: str | None, settings: Settings | None
) -> tuple[Voices, Method]:
    if settings is not None:
        if not isinstance(settings, Settings):
            raise ParameterError(f"settings must be Settings, not {type(settings).__name__}")
        if method not in (None, settings.method) or voices != 1:
            raise ParameterError(f"the settings are for one voice by the method {settings.method}")
        method = settings.method
    method = DEFAULT_METHOD if method is None else method
    require_choice("method", method, get_args(Method))
    if isinstance(voices, str) and voices != "auto":
        raise ParameterError(f"voices must be a number or 'auto', not {voices!r}")
    most: Voices = "auto" if voices == "auto" else require_integer("voices", voices, 1, MOST_VOICES)
    if most != 1 and method not in POLYPHONIC_METHODS:
        raise ParameterError(f"the method {method} hears one voice, not {voices!r}")
    return most, cast(Method, method)
