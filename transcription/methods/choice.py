"""A user's choice of method, voices and settings, checked once for every face of the product."""

from dataclasses import dataclass
from typing import Any

from cochlea.support.errors import ParameterError, require_choice, require_integer
from transcription.methods.interface import Method
from transcription.methods.settings import Settings
from transcription.methods.table import DEFAULT_METHOD, METHODS
from transcription.notes import MOST_VOICES, Voices


@dataclass(frozen=True)
class MethodChoice:
    name: str
    voices: Voices
    settings: Settings | None

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def thresholds(self) -> Any:
        return self.method.thresholds() if self.settings is None else self.settings._thresholds


def choose_method(
    voices: object = 1, method: str | None = None, settings: Settings | None = None
) -> MethodChoice:
    """Raises a ParameterError for what is unknown or does not go together."""
    if settings is not None:
        if not isinstance(settings, Settings):
            raise ParameterError(f"settings must be Settings, not {type(settings).__name__}")
        if method not in (None, settings.method) or voices != 1:
            raise ParameterError(f"the settings are for one voice by the method {settings.method}")
        method = settings.method
    method = DEFAULT_METHOD if method is None else method
    require_choice("method", method, METHODS)
    if isinstance(voices, str) and voices != "auto":
        raise ParameterError(f"voices must be a number or 'auto', not {voices!r}")
    most: Voices = "auto" if voices == "auto" else require_integer("voices", voices, 1, MOST_VOICES)
    if most != 1 and not METHODS[method].is_polyphonic:
        raise ParameterError(f"the method {method} hears one voice, not {voices!r}")
    return MethodChoice(method, most, settings)


def parse_voices(text: str) -> int | str:
    """A typed number as a number. Any other text is left for `choose_method` to judge."""
    return int(text) if text.isdecimal() and len(text) < 10 else text
