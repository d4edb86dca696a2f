"""From one recording to the bytes of its results."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cochlea.decoding import AudioFile, AudioSource
from cochlea.errors import CochleaError, FileError
from transcription.ensemble import Voices
from transcription.formats import UNWRITTEN_FORMATS, encode
from transcription.notation.score import Score, notate
from transcription.pipeline import Method, transcribed
from transcription.settings import Settings
from transcription.sources import Part, Recording
from transcription.spans import Progress


@dataclass(frozen=True)
class Recipe:
    """What is done to every input."""

    formats: tuple[str, ...]
    voices: Voices
    method: Method
    settings: Settings | None = None
    part: Part = field(default_factory=Part)
    notation: dict[str, Any] = field(default_factory=dict)  # the options of `notate`
    title: str | None = None
    quantize: bool = False
    pitch_bends: bool = False
    with_original: bool = False

    def score(self, performance: Any, name: str) -> Score:
        title = Path(name).stem if self.title is None else self.title
        return notate(performance, **self.notation, title=title)


@dataclass(frozen=True)
class Outcome:
    files: tuple[bytes, ...] = ()  # one for each format
    warnings: tuple[str, ...] = ()
    error: str = ""


Outcomes = Generator[tuple[int, Outcome], None, None]
# Gives each path's number and outcome as it is ready, and tells how many inputs' worth is done.
Runner = Callable[[Recipe, Sequence[Path], Progress], Outcomes]


def outcome_of(
    recipe: Recipe,
    source: AudioSource,
    name: str,
    jobs: int,
    progress: Progress | None = None,
    draw: Callable[[Score], object] | None = None,
) -> Outcome:
    """Whatever goes wrong with one input, the others go on."""
    try:
        recording = Recording(AudioFile(source, name), recipe.part)
        result = transcribed(
            recording, recipe.voices, recipe.method, recipe.settings, jobs, bool(draw), progress
        )
        plain = draw is None and set(recipe.formats) <= set(UNWRITTEN_FORMATS)
        score = result if plain else recipe.score(result, name)
        original = recording if recipe.with_original else None
        files = tuple(
            encode(score, format, recipe.quantize, recipe.pitch_bends, original)
            for format in recipe.formats
        )
        if draw is not None and isinstance(score, Score):
            draw(score)
    except FileError as error:
        return Outcome(error=str(error))
    except CochleaError as error:
        return Outcome(error=f"{name}: {error}")
    except MemoryError:
        return Outcome(error=f"{name}: out of memory")
    except Exception as error:
        return Outcome(error=f"{name}: a fault of this program ({error!r})")
    empty = "" if result.notes else f"{name}: no notes found"
    return Outcome(files, tuple(filter(None, [recording.damage, empty])))
