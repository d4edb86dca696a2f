"""What the routes read from a request: the notation's options, and bodies of JSON."""

from dataclasses import replace
from typing import Annotated, Any, TypeVar, cast

from fastapi import Depends
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cochlea.io.decoding.sources import Spool
from cochlea.support.errors import ParameterError
from transcription.formats.json_reading import read_document
from transcription.frames import COARSE_FRAME_S
from transcription.notation.sketch import Layout, Sketch, parse_clefs
from transcription.notes import Note, Transcription
from transcription.web import limits
from transcription.web.limits import RefusalError

LONGEST_TITLE = 300

Model = TypeVar("Model", bound=BaseModel)


class NotesBody(BaseModel):
    model_config = ConfigDict(extra="allow")

    notes: Annotated[list[Note], Field(max_length=limits.MOST_NOTES)]
    title: Annotated[str, Field(max_length=LONGEST_TITLE)] = ""


class ScoreBody(BaseModel):
    """A transcription in JSON. These fields are converted, and json_reading checks all."""

    model_config = ConfigDict(extra="allow")

    notes: list[dict[str, Any]]
    start: float | None = None
    duration: float | None = None
    beat: float | None = None
    beats: Annotated[list[float], Field(max_length=limits.MOST_NOTES)] | None = None
    attacks: Annotated[list[list[float]], Field(max_length=limits.MOST_NOTES)] | None = None


def parse_score(body: bytes, needs_beat: bool = False) -> tuple[Transcription, Sketch]:
    """With `needs_beat`, a body that lacks the field `beat` gives only its notes and its title."""
    given = parse_json(NotesBody, body)
    if needs_beat and "beat" not in (given.model_extra or {}):
        return require_within_limits(Transcription._of(given.notes), Sketch(title=given.title))
    return require_within_limits(
        *read_document(parse_json(ScoreBody, body).model_dump(), given.notes)
    )


async def _options(
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    pickup: float | None = None,
    transpose: int = 0,
    layout: str = "auto",
    a4: float | None = None,
    shortest: int | None = None,
    swing: bool | None = None,
    clef: str | None = None,
    chords: bool | None = None,
) -> Sketch:
    return Sketch(
        tempo=tempo,
        meter=meter,
        key=key,
        pickup=pickup,
        transpose=transpose,
        layout=cast(Layout, layout),
        a4=a4,
        shortest=shortest,
        swing=swing,
        chord_symbols=chords,
        clefs=parse_clefs(clef),
    )


Notation = Annotated[Sketch, Depends(_options)]


def require_within_limits(
    performance: Transcription, sketch: Sketch
) -> tuple[Transcription, Sketch]:
    """What lies beyond the longest recording, and is no note, is left out or refused."""
    notes, attacks = performance.notes, performance._cues.attacks
    chords, band = sketch.chords or (), performance._cues.band
    if max(map(len, (notes, sketch.pins, sketch.marks, chords))) > limits.MOST_NOTES:
        raise ParameterError(
            f"there may be at most {limits.MOST_NOTES} notes, pins and marks, and as many chords"
        )
    if band and (
        len(band.melody) > limits.MOST_NOTES
        or band.melody[:, 1].max(initial=band.start + len(band.beat) * COARSE_FRAME_S)
        > limits.LONGEST_S + 1
    ):
        raise RefusalError(413, f"the band goes on past the limit of {limits.LONGEST_S} s")
    if any(note.offset > limits.LONGEST_S for note in notes):
        raise RefusalError(413, f"the notes go on past the limit of {limits.LONGEST_S} s")
    times = [*(pin.time for pin in sketch.pins), *(time for time, _ in sketch.meter_changes)]
    times += [chord.time for chord in chords]
    if any(abs(time) > 2 * limits.LONGEST_S for time in times):
        raise RefusalError(
            413, f"a chord, a pin or a meter lies far past the limit of {limits.LONGEST_S} s"
        )
    if max([len(sketch.parts), *(note.voice for note in notes)]) > limits.MOST_VOICES:
        raise ParameterError(f"a voice must be at most {limits.MOST_VOICES}")
    if attacks is not None:
        attacks = attacks[attacks[:, 0] <= limits.LONGEST_S][: limits.MOST_NOTES]
    return replace(performance, _cues=replace(performance._cues, attacks=attacks)), sketch


def parse_body(model: type[Model], body: Spool) -> Model:
    with body.reopen() as file:
        return parse_json(model, file.read())


def parse_json(model: type[Model], text: bytes) -> Model:
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        raise ParameterError(first_cause(error.errors())) from error


def first_cause(errors: list) -> str:
    """The first of pydantic's validation errors, as a one-line message."""
    return f"{'.'.join(map(str, errors[0]['loc'])) or 'the body'}: {errors[0]['msg']}"
