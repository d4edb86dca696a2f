"""The sound that the argument IN names: a recording at a stated level, or a sum of stimuli."""

import inspect
import os
import re
from collections.abc import Callable
from typing import cast

from cochlea import stimuli
from cochlea.cli.options import parse_number, parse_pairs, parse_whole_numbers
from cochlea.io.audio import DEFAULT_CALIBRATION, DEFAULT_LEVEL_DB, Calibration, load
from cochlea.sound import Sound
from cochlea.support.errors import ParameterError, require_choice

STIMULI: dict[str, Callable[..., Sound]] = {
    name: getattr(stimuli, name) for name in stimuli.__all__
}
HIGHEST_HARMONIC = 10_000


def sound_from(text: str, level: float | None, level_of: str | None) -> tuple[Sound, str]:
    """The sound, and a description that states its level."""
    terms = [term.strip().partition(":") for term in re.split(r"\+(?=\s*[A-Za-z])", text)]
    names = [name.replace("-", "_") for name, _, _ in terms]
    if os.path.isfile(text) or not (names[0] in STIMULI or re.match(r"\w\w+:\w+=", text)):  # noqa: PTH113
        level = DEFAULT_LEVEL_DB if level is None else level
        measure = cast(Calibration, level_of or DEFAULT_CALIBRATION)
        return load(text, level=level, measure=measure), f"{text} at {level:g} dB SPL ({measure})"
    if level is not None or level_of is not None:
        raise ParameterError(f"a stimulus has its own level: write {names[0]}:level=70")
    described_sounds = [
        _make_stimulus(name, parse_pairs(term[2])) for name, term in zip(names, terms, strict=True)
    ]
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
