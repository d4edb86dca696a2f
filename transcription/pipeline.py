"""The stages in order: file, sound, ear, cues, melody or roll, notes, streams."""

from dataclasses import replace
from typing import Literal, cast, get_args

import numpy as np

from cochlea import Sound
from cochlea.errors import ParameterError, require_choice, require_integer
from transcription.frames import FRAME_S, frame_count
from transcription.hearing import Progress
from transcription.notes import Transcription
from transcription.polyphony.cleft import listen
from transcription.polyphony.iterative import iterative_roll
from transcription.polyphony.roll import fitted_roll
from transcription.polyphony.streams import in_streams, split_if_alternating
from transcription.polyphony.tones import Tone, tones_of, voice_count
from transcription.polyphony.voices import MOST_VOICES, is_solo, top_line, voiced_notes
from transcription.settings import Settings
from transcription.solo import Found, decider
from transcription.sources import Source, sound_of
from transcription.stages import Stages
from transcription.thresholds import AuditoryThresholds

Method = Literal["auditory", "rules", "periodogram", "summary-spectrum"]
Voices = int | Literal["auto"]
DEFAULT_METHOD: Method = "auditory"
POLYPHONIC_METHODS = ("auditory", "summary-spectrum")


def transcribe(
    source: Source,
    *,
    voices: Voices = 1,
    method: Method | None = None,
    settings: Settings | None = None,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    """The notes of a recording, whatever its gain.

    `source` is a file or a `cochlea.Sound`; its channels are mixed. `voices` is the most notes
    that may sound at once, or "auto" to find that out. `method` is "auditory" unless `settings`
    from `adapt` are for another: "rules" and "periodogram" hear one voice, "summary-spectrum"
    several. `keep_stages` keeps what `transcription.figures` draws. `progress` is called with
    the share done, from 0 to 1.

    >>> time = np.arange(8000) / 16_000
    >>> result = transcribe(Sound(0.1 * np.sin(2 * np.pi * 440 * time), 16_000))
    >>> [note.name for note in result.notes]
    ['A4']
    """
    voices, method = checked_choices(voices, method, settings)
    sound, cleft = sound_of(source), None
    if method == "summary-spectrum":
        roll = iterative_roll(sound, MOST_VOICES if voices == "auto" else voices, progress)
        found = _in_voices(tones_of(roll, frame_count(sound.duration)), voices, sound)
    elif voices == 1:
        found = decider(method, sound, progress)((settings or Settings(method, {}))._thresholds)
    else:
        cues, cleft = listen(sound, progress)
        tones = tones_of(fitted_roll(cues, cleft), len(cues.salience))
        if is_solo(tones, expected=voices == "auto"):
            found = decider(method, sound, cues=cues)(AuditoryThresholds())
            line = found.notes
            line = split_if_alternating(line) if voices == "auto" else in_streams(line, voices)
            found = replace(found, notes=line)
        else:
            found = replace(_in_voices(tones, voices, sound), cues=cues)
    return Transcription(
        notes=found.notes,
        times=np.arange(len(found.f0)) * FRAME_S,
        f0=found.f0,
        duration=sound.duration,
        method=method,
        _stages=Stages(sound, found.cues, found.melody, cleft) if keep_stages else None,
    )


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


def _in_voices(tones: list[Tone], voices: Voices, sound: Sound) -> Found:
    count = min(voice_count(tones), MOST_VOICES) if voices == "auto" else voices
    notes = voiced_notes(tones, count, sound.duration)
    return Found(notes, top_line(notes, sound.duration))
