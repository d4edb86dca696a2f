"""What the routes read from a request: the notation's options, and bodies of JSON."""

from dataclasses import replace
from typing import Annotated, Any, TypeVar

from fastapi import Depends
from pydantic import BaseModel, Field, ValidationError

from cochlea.io.decoding.sources import Spool
from cochlea.support.errors import ParameterError
from transcription.formats import json_file
from transcription.notation.overrides import Overrides, check_overrides
from transcription.notes import MOST_VOICES, Note, Transcription
from transcription.web import limits
from transcription.web.limits import RefusalError

LONGEST_TITLE = 300

Model = TypeVar("Model", bound=BaseModel)


class NotesBody(BaseModel):
    notes: Annotated[list[Note], Field(max_length=limits.MOST_NOTES)]
    title: Annotated[str, Field(max_length=LONGEST_TITLE)] = ""
    # The other fields of a transcription in JSON, so that nothing need be estimated again.
    method: str | None = None
    start: float = 0
    duration: float = 0
    meter: str | None = None
    beat: float | None = None
    beats: Annotated[list[float], Field(max_length=limits.MOST_NOTES)] = []
    key: str | None = None
    key_changes: list[dict[str, Any]] = []
    fermatas: list[float] = []
    layout: str | None = None
    attacks: Annotated[list[list[float]], Field(max_length=limits.MOST_NOTES)] = []
    f0: dict[str, list[float]] = {}

    def performance(self) -> Transcription:
        details = self.model_dump(exclude={"notes"})
        return require_within_limits(json_file.with_details(self.notes, details))


async def _overrides(
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    pickup: float | None = None,
    transpose: int = 0,
    layout: str = "auto",
) -> Overrides:
    return check_overrides(
        tempo=tempo, meter=meter, key=key, pickup=pickup, transpose=transpose, layout=layout
    )


Notation = Annotated[Overrides, Depends(_overrides)]


def require_within_limits(performance: Transcription) -> Transcription:
    """What lies beyond the longest recording, and is no note, is left out."""
    notes, attacks = performance.notes, performance._attacks
    if len(notes) > limits.MOST_NOTES:
        raise ParameterError(f"there may be at most {limits.MOST_NOTES} notes")
    if any(note.offset > limits.LONGEST_S for note in notes):
        raise RefusalError(413, f"the notes go on past the limit of {limits.LONGEST_S} s")
    if any(note.voice > MOST_VOICES for note in notes):
        raise ParameterError(f"a voice must be at most {MOST_VOICES}")
    if attacks is not None:
        attacks = attacks[attacks[:, 0] <= limits.LONGEST_S][: limits.MOST_NOTES]
    return replace(performance, _attacks=attacks)


def parse_body(model: type[Model], body: Spool) -> Model:
    try:
        with body.reopen() as file:
            return model.model_validate_json(file.read())
    except ValidationError as error:
        raise ParameterError(first_cause(error.errors())) from error


def first_cause(errors: list) -> str:
    """The first of pydantic's validation errors, as a one-line message."""
    return f"{'.'.join(map(str, errors[0]['loc'])) or 'the body'}: {errors[0]['msg']}"
