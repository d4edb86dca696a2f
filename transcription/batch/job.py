"""From one recording to the bytes of its results."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import AudioSource
from cochlea.support.errors import CochleaError, FileError
from transcription.formats import SCORELESS_FORMATS, encode
from transcription.hearing.cues import RunOptions
from transcription.methods.choice import MethodChoice
from transcription.notation.score import Score, notate
from transcription.pipeline import transcribe_recording
from transcription.recording.source import Recording, Selection
from transcription.recording.spans import Progress


@dataclass(frozen=True)
class Recipe:
    """What is done to every input."""

    formats: tuple[str, ...]
    choice: MethodChoice
    selection: Selection = field(default_factory=Selection)
    notation: dict[str, Any] = field(default_factory=dict)  # the options of `notate`
    title: str | None = None
    quantize: bool = False
    pitch_bends: bool = False
    with_original: bool = False
    draw: Callable[[Score], object] | None = None  # saves a figure; only for a single input

    def score(self, performance: Any, name: str) -> Score:
        title = Path(name).stem if self.title is None else self.title
        return notate(performance, **self.notation, title=title)


@dataclass(frozen=True)
class Outcome:
    files: tuple[bytes, ...] = ()  # one for each format
    warnings: tuple[str, ...] = ()
    error: str = ""
    hint: str = ""  # nothing is wrong, but the user may have wanted something else


Outcomes = Generator[tuple[int, Outcome], None, None]
# A runner yields each path's index and outcome. Its progress counts inputs, with fractions.
Runner = Callable[[Recipe, Sequence[Path], Progress], Outcomes]


def run_job(
    recipe: Recipe,
    source: AudioSource,
    name: str,
    jobs: int,
    progress: Progress | None = None,
) -> Outcome:
    """Transcribe one input. A failure becomes the outcome's error, so that other inputs go on."""
    try:
        recording = Recording(AudioFile(source, name), recipe.selection)
        run = RunOptions(jobs, progress, keep_cues=recipe.draw is not None)
        result = transcribe_recording(recording, recipe.choice, run)
        needs_no_score = recipe.draw is None and set(recipe.formats) <= set(SCORELESS_FORMATS)
        score = result if needs_no_score else recipe.score(result, name)
        original = recording if recipe.with_original else None
        files = tuple(
            encode(score, format, recipe.quantize, recipe.pitch_bends, original)
            for format in recipe.formats
        )
        if recipe.draw is not None and isinstance(score, Score):
            recipe.draw(score)
    except FileError as error:
        return Outcome(error=str(error))
    except CochleaError as error:
        return Outcome(error=f"{name}: {error}")
    except MemoryError:
        return Outcome(error=f"{name}: out of memory")
    except Exception as error:
        return Outcome(error=f"{name}: a fault of this program ({error!r})")
    empty = "" if result.notes else f"{name}: no notes found"
    hint = accompaniment_hint(name) if result.accompanied and recipe.choice.voices == 1 else ""
    return Outcome(files, tuple(filter(None, [recording.damage, empty])), hint=hint)


def accompaniment_hint(name: str, way: str = "--voices auto") -> str:
    return f"{name}: this is the melody, and more is sounding; {way} gives all the notes"
