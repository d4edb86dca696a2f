"""From one recording to the bytes of its results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import AudioSource
from cochlea.support.batch.outcomes import Outcome, Progress, outcome_of
from transcription.batch.writing import Writing
from transcription.hearing.cues import RunOptions
from transcription.hearing.spectra import Detail
from transcription.methods.choice import MethodChoice
from transcription.notation.score import Score
from transcription.pipeline import transcribe_recording
from transcription.recording.source import Recording, Selection


@dataclass(frozen=True)
class Recipe:
    """What is done to every recording."""

    writing: Writing
    choice: MethodChoice
    selection: Selection = field(default_factory=Selection)
    with_original: bool = False
    draw: Callable[[Score], object] | None = None  # saves a figure; only for a single input
    detail: Detail = Detail.ONE_VOICE  # that the figure needs of the cues


def run_job(
    recipe: Recipe,
    source: AudioSource,
    name: str,
    jobs: int,
    progress: Progress | None = None,
) -> Outcome:
    def work() -> Outcome:
        recording = Recording(AudioFile(source, name, recipe.selection.track), recipe.selection)
        run = RunOptions(jobs, progress, keep_cues=recipe.draw is not None, detail=recipe.detail)
        result = transcribe_recording(recording, recipe.choice, run)
        outputs = recipe.writing.outputs(result, Path(name).stem)
        files = recipe.writing.encode(outputs, recording if recipe.with_original else None)
        if recipe.draw is not None:
            recipe.draw(outputs.score)
        empty = "" if result.notes else f"{name}: no notes found"
        hint = accompaniment_hint(name) if result.accompanied and recipe.choice.voices == 1 else ""
        return Outcome(files, tuple(filter(None, [*recording.warnings, empty])), hint=hint)

    return outcome_of(work, name)


def accompaniment_hint(name: str, way: str = "--voices auto") -> str:
    return f"{name}: this is the melody, and more is sounding; {way} gives all the notes"
