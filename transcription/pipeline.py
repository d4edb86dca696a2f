"""The stages in order: file, sound, ear, cues, melody or roll, notes, streams."""

from typing import Literal, get_args

import numpy as np

from cochlea import Sound
from cochlea.errors import ParameterError, require_choice, require_integer
from transcription.auditory import by_network
from transcription.cues import Cues, Melody, gather
from transcription.frames import FRAME_S, Floats, frame_count, hertz
from transcription.hearing import Progress, hear
from transcription.notes import Note, Transcription
from transcription.performance import performed_notes
from transcription.polyphony.cleft import listen
from transcription.polyphony.iterative import iterative_roll
from transcription.polyphony.roll import fitted_roll
from transcription.polyphony.streams import split_if_alternating
from transcription.polyphony.tones import Tone, tones_of, voice_count
from transcription.polyphony.voices import MOST_VOICES, is_solo, top_line, voiced_notes
from transcription.rules import by_rule
from transcription.sources import Source, sound_of
from transcription.stages import Stages

Method = Literal["auditory", "rules", "summary-spectrum"]
Voices = int | Literal["auto"]
DEFAULT_METHOD: Method = "auditory"
POLYPHONIC_METHODS = ("auditory", "summary-spectrum")


def transcribe(
    source: Source,
    *,
    voices: Voices = 1,
    method: Method = DEFAULT_METHOD,
    keep_stages: bool = False,
    progress: Progress | None = None,
) -> Transcription:
    """The notes of a recording, whatever its gain.

    `source` is a file or a `cochlea.Sound`; its channels are mixed. `voices` is the most notes
    that may sound at once, or "auto" to find that out. `method` is "auditory", which is fitted,
    "rules" (one voice) or "summary-spectrum". `keep_stages` keeps what `transcription.figures`
    draws. `progress` is called with the share done, from 0 to 1.

    >>> time = np.arange(8000) / 16_000
    >>> result = transcribe(Sound(0.1 * np.sin(2 * np.pi * 440 * time), 16_000))
    >>> [note.name for note in result.notes]
    ['A4']
    """
    voices = require_voices(voices, method)
    sound = sound_of(source)
    cues = cleft = melody = None
    if method == "summary-spectrum":
        roll = iterative_roll(sound, MOST_VOICES if voices == "auto" else voices, progress)
        notes, f0 = _several(tones_of(roll, frame_count(sound.duration)), voices, sound)
    elif voices == 1:
        cues = gather(hear(sound, progress))
        melody = by_rule(cues) if method == "rules" else by_network(cues)
        notes, f0 = _one(melody, cues, sound)
    else:
        cues, cleft = listen(sound, progress)
        tones = tones_of(fitted_roll(cues, cleft), len(cues.salience))
        if voices == "auto" and is_solo(tones):
            notes, f0 = _one(melody := by_network(cues), cues, sound)
            notes = split_if_alternating(notes)
        else:
            notes, f0 = _several(tones, voices, sound)
    return Transcription(
        notes=notes,
        times=np.arange(len(f0)) * FRAME_S,
        f0=f0,
        duration=sound.duration,
        method=method,
        _stages=Stages(sound, cues, melody, cleft) if keep_stages else None,
    )


def require_voices(voices: object, method: object) -> Voices:
    require_choice("method", method, get_args(Method))
    if isinstance(voices, str) and voices != "auto":
        raise ParameterError(f"voices must be a number or 'auto', not {voices!r}")
    if voices != 1 and method not in POLYPHONIC_METHODS:
        raise ParameterError(f"the method {method} hears one voice, not {voices!r}")
    return "auto" if voices == "auto" else require_integer("voices", voices, 1, MOST_VOICES)


def _one(melody: Melody, cues: Cues, sound: Sound) -> tuple[tuple[Note, ...], Floats]:
    f0 = np.where(melody.voiced, hertz(melody.pitch), 0)
    return performed_notes(melody, cues, sound.duration), f0


def _several(tones: list[Tone], voices: Voices, sound: Sound) -> tuple[tuple[Note, ...], Floats]:
    count = min(voice_count(tones), MOST_VOICES) if voices == "auto" else voices
    notes = voiced_notes(tones, count, sound.duration)
    return notes, top_line(notes, sound.duration)
