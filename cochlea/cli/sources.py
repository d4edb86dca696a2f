"""The sound that the argument IN names: a recording at a stated level, or a sum of stimuli."""

import inspect
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, cast

import numpy as np
import typer

from cochlea import stimuli
from cochlea.cli.options import Track, parse_number, parse_pairs, parse_whole_numbers
from cochlea.io.audio import (
    DEFAULT_CALIBRATION,
    DEFAULT_LEVEL_DB,
    ONE_PASCAL_DB,
    Calibration,
    read_sound,
)
from cochlea.io.decoding.sources import AudioSource
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_choice

STIMULI: dict[str, Callable[..., Sound]] = {
    name: getattr(stimuli, name) for name in stimuli.__all__
}
HIGHEST_HARMONIC = 10_000


@dataclass(frozen=True)
class RecordingOptions:
    level: Annotated[
        float | None, typer.Option(help="A recording's level in dB SPL.  [default: 90]")
    ] = None
    level_of: Annotated[
        str | None,
        typer.Option(help="What has that level: peak, rms or full-scale.  [default: peak]"),
    ] = None
    calibrated: Annotated[
        bool, typer.Option("--calibrated", help="Its samples are pascals: do not scale them.")
    ] = False
    channel: Annotated[int | None, typer.Option(min=1, help="Hear only this one, from 1.")] = None
    track: Track = None


def sound_from(
    text: str, given: RecordingOptions, source: AudioSource | None = None
) -> tuple[Sound, str]:
    """The sound, and a description that states its level. `source` is read in place of the file."""
    (sound,), (description,), _ = sounds_from([text], given, source)
    return sound, description


def sounds_from(
    texts: list[str], given: RecordingOptions, source: AudioSource | None = None
) -> tuple[list[Sound], list[str], float | None]:
    """Sounds that can be compared: at one rate, and with the first recording's gain for all.

    The last result is that gain, as the dB SPL of a file's full scale.
    """
    level, level_of, calibrated = given.level, given.level_of, given.calibrated
    if calibrated and (level is not None or level_of is not None):
        raise ParameterError("--calibrated goes without --level and --level-of")
    if given != RecordingOptions() and not any(map(is_recording, texts)):
        name = _terms(texts[0])[0][0]
        raise ParameterError(f"a stimulus has one channel and its own level: write {name}:level=70")
    read = partial(read_sound, channel=given.channel, track=given.track)
    level = DEFAULT_LEVEL_DB if level is None else level
    measure = cast(Calibration, level_of or DEFAULT_CALIBRATION)
    full_scale_db, scaling = (ONE_PASCAL_DB, "in pascals") if calibrated else (None, "")
    sounds, descriptions = [], []
    for text in texts:
        if not is_recording(text):
            sound, description = _mix_stimuli(text)
        elif full_scale_db is None:
            sound, full_scale_db = read(source or text, name=text, level=level, measure=measure)
            description = f"{text} scaled to {level:g} dB SPL ({measure}){_levels(sound)}"
            scaling = "scaled alike"
        else:
            sound = read(source or text, name=text, level=full_scale_db, measure="full-scale")[0]
            description = f"{text} {scaling}{_levels(sound)}"
        sounds.append(sound)
        descriptions.append(description)
    return _made_alike(sounds), descriptions, full_scale_db


def _levels(sound: Sound) -> str:
    sides = [""] if sound.channels == 1 else ["left ", "right "]
    levels = (f"{side}{level:.1f}" for side, level in zip(sides, sound.levels, strict=True))
    return f", which gives {' and '.join(levels)} dB SPL RMS"


def _made_alike(sounds: list[Sound]) -> list[Sound]:
    rate, channels = max(s.rate for s in sounds), max(s.channels for s in sounds)

    def convert(sound: Sound) -> Sound:
        sound = sound.resampled(rate)
        if sound.channels != channels:
            sound = Sound(np.column_stack([sound.pascals] * channels), rate)
        return sound

    return [convert(sound) for sound in sounds]


def _terms(text: str) -> list[tuple[str, str]]:
    """The name and the options of each stimulus."""
    terms = [term.strip().partition(":") for term in re.split(r"\+(?=\s*[A-Za-z])", text)]
    return [(name.replace("-", "_"), given) for name, _, given in terms]


def is_recording(text: str) -> bool:
    is_written_out = _terms(text)[0][0] in STIMULI or re.match(r"\w\w+:\w+=", text)
    return os.path.isfile(text) or not is_written_out  # noqa: PTH113


def _mix_stimuli(text: str) -> tuple[Sound, str]:
    described_sounds = [_make_stimulus(name, parse_pairs(given)) for name, given in _terms(text)]
    sounds, descriptions = zip(*described_sounds, strict=True)
    return sum(sounds[1:], sounds[0]), " + ".join(descriptions)


def list_stimuli() -> None:
    """List the stimuli that IN can name, with their defaults."""
    for name, make in STIMULI.items():
        print(
            f"{_format_stimulus(name, _defaults(make))}\n    {(make.__doc__ or '').splitlines()[0]}"
        )
    print("\nJoin stimuli with + to mix them. Write harmonics=3-8/10 and mistuned=4:8 (percent).")


def _defaults(make: Callable[..., Sound]) -> dict[str, object]:
    return {name: each.default for name, each in inspect.signature(make).parameters.items()}


def _format_stimulus(name: str, values: dict[str, object]) -> str:
    spelled = []
    for key, value in values.items():
        if isinstance(value, range):
            value = f"{value[0]}-{value[-1]}"
        elif isinstance(value, float):
            value = f"{value:g}"
        if value is not None:
            spelled.append(f"{key}={str(value).lower()}")
    return f"{name}:{','.join(spelled)}"


def _make_stimulus(name: str, given: dict[str, str]) -> tuple[Sound, str]:
    require_choice("a stimulus", name, STIMULI)
    defaults = _defaults(STIMULI[name])
    for key in given:
        require_choice(f"an option of {name}", key, defaults)
    sound = STIMULI[name](**{key: _parse_value(key, text) for key, text in given.items()})
    return sound, _format_stimulus(name, defaults | given)


def _parse_value(key: str, text: str) -> object:
    if key == "harmonics":
        return parse_whole_numbers("a harmonic", text, "/", HIGHEST_HARMONIC)
    if key == "mistuned":
        shifts = (item.partition(":") for item in text.split("/"))
        return {
            parse_number("a harmonic", harmonic): parse_number("mistuning", percent)
            for harmonic, _, percent in shifts
        }
    if key == "logarithmic":
        require_choice(key, text.lower(), ("true", "false"))
        return text.lower() == "true"
    return parse_number(key, text)
