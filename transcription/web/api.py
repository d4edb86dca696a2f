"""The routes under /api/v1. Each checks its options, and hands the pool a call to the library."""

from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Depends, Query, Request
from pydantic import BaseModel, Field, ValidationError
from starlette.responses import JSONResponse, Response

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import Spool
from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.text import split_words
from transcription import pipeline
from transcription.formats import json_file, svg
from transcription.formats.outputs import Outputs, Style
from transcription.formats.text import plain_title
from transcription.hearing.cues import RunOptions
from transcription.library import Library
from transcription.library.library import DEFAULT_TOP
from transcription.methods.choice import choose_method, parse_voices
from transcription.notation.overrides import Overrides, check_overrides
from transcription.notes import MOST_VOICES, Note, Transcription
from transcription.recording.source import Recording
from transcription.recording.spans import Progress
from transcription.web import ear, limits, views
from transcription.web.limits import RefusalError
from transcription.web.pool import JSON_LINES, Pool

EXTRAS = ("cochleagram", "audio", "hits")
MEDIA_TYPES = {
    "mid": "audio/midi",
    "musicxml": "application/vnd.recordare.musicxml+xml",
    "notes.csv": "text/csv",
    "ly": "text/x-lilypond",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "beats.csv": "text/csv",
    "mp7.xml": "application/xml",
    "json": "application/json",
}
LONGEST_TITLE = 300

Top = Annotated[int, Query(ge=1, le=limits.MOST_HITS)]
Model = TypeVar("Model", bound=BaseModel)


class ExportRequest(BaseModel):
    notes: Annotated[list[Note], Field(max_length=limits.MOST_NOTES)]
    title: Annotated[str, Field(max_length=LONGEST_TITLE)] = ""
    # What /transcribe said of the score, so that an export need not estimate it again.
    meter: str | None = None
    beat: float | None = None
    beats: Annotated[list[float], Field(max_length=limits.MOST_NOTES)] = []
    key: str | None = None
    key_changes: list[dict[str, Any]] = []
    layout: str | None = None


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


def build_router(pool: Pool, library: Library | None) -> APIRouter:
    router = APIRouter(prefix="/api/v1")

    def opened_library() -> Library:
        if library is None:
            raise RefusalError(404, "this server was started without a library")
        return library

    @router.get("/info")
    def info() -> Response:
        return JSONResponse(
            {
                "version": version("cochlea-transcription"),
                "library": library is not None,
                "engraving": find_spec("verovio") is not None,
                "limits": {"bytes": limits.LARGEST_UPLOAD_BYTES, "seconds": limits.LONGEST_S},
            }
        )

    @router.post("/transcribe")
    async def transcribe(
        request: Request,
        notation: Notation,
        voices: str = "1",
        title: Annotated[str, Query(max_length=LONGEST_TITLE)] = "",
        include: str = "",
        top: Top = DEFAULT_TOP,
    ) -> Response:
        choice = choose_method(parse_voices(voices))
        extras = split_words(include) if include else []
        for extra in extras:
            require_choice("include", extra, EXTRAS)
        if "hits" in extras:
            opened_library()

        def work(body: Spool, progress: Progress) -> Response:
            recording, keep = _open_upload(body), "cochleagram" in extras
            result = pipeline.transcribe_recording(
                recording, choice, RunOptions(1, progress, keep_cues=keep)
            )
            document = json_file.document(Outputs(result, notation, plain_title(title)).score)
            document["accompanied"] = result.accompanied
            if keep:
                document["cochleagram"] = views.cochleagram(result)
            if "audio" in extras:
                document["audio"] = views.audio(recording)
            if "hits" in extras:
                document["hits"] = views.hits(opened_library().search(result, top=top))
            return JSONResponse(document | _recording_status(recording))

        return await pool.answer(request, limits.LARGEST_UPLOAD_BYTES, work)

    @router.post("/search")
    async def search(request: Request, top: Top = DEFAULT_TOP) -> Response:
        tunes = opened_library()

        def work(body: Spool, progress: Progress) -> Response:
            recording = _open_upload(body)
            hits = tunes.search(
                pipeline.transcribe_recording(recording, choose_method(), RunOptions(1, progress)),
                top=top,
            )
            return JSONResponse({"hits": views.hits(hits)} | _recording_status(recording))

        return await pool.answer(request, limits.LARGEST_UPLOAD_BYTES, work)

    @router.post("/export")
    async def export(
        request: Request,
        notation: Notation,
        format: Literal[
            "mid", "musicxml", "notes.csv", "ly", "svg", "pdf", "beats.csv", "mp7.xml", "json"
        ],
        paper: str | None = None,
        width: Annotated[int, Query(ge=240, le=4000)] = svg.WIDTH_PIXELS,
    ) -> Response:
        style = Style(paper=paper)
        style.check((format,))
        if JSON_LINES in request.headers.get("accept", ""):
            raise RefusalError(406, "an export is a file, not lines of JSON")

        def work(body: Spool, _: Progress) -> Response:
            given = _parse_body(ExportRequest, body)
            if any(note.offset > limits.LONGEST_S for note in given.notes):
                raise RefusalError(413, f"the notes go on past the limit of {limits.LONGEST_S} s")
            if any(note.voice > MOST_VOICES for note in given.notes):
                raise ParameterError(f"a voice must be at most {MOST_VOICES}")
            source = json_file.written_source(given.model_dump(exclude={"notes"}))
            performance = replace(Transcription._of(given.notes), _source=source)
            outputs = Outputs(performance, notation, given.title)
            data = (
                svg.encode(outputs.score, width)
                if format == "svg"
                else outputs.encode(format, style)
            )
            saved_as = {"content-disposition": f'attachment; filename="transcription.{format}"'}
            return Response(data, headers=saved_as, media_type=MEDIA_TYPES[format])

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    @router.post("/simulate")
    async def simulate(request: Request) -> Response:
        def work(body: Spool, _: Progress) -> Response:
            return JSONResponse(ear.respond(_parse_body(ear.Experiment, body)))

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    return router


def first_cause(errors: list) -> str:
    """The first of pydantic's validation errors, as a one-line message."""
    return f"{'.'.join(map(str, errors[0]['loc'])) or 'the body'}: {errors[0]['msg']}"


def _parse_body(model: type[Model], body: Spool) -> Model:
    try:
        with body.reopen() as file:
            return model.model_validate_json(file.read())
    except ValidationError as error:
        raise ParameterError(first_cause(error.errors())) from error


def _open_upload(body: Spool) -> Recording:
    file = AudioFile(body, "the recording")
    if file.rate * file.channels > limits.MOST_SAMPLES_PER_S:
        raise RefusalError(413, f"{file.channels} channels at {file.rate} Hz are over the limit")
    return Recording(file, longest_s=limits.LONGEST_S)


def _recording_status(recording: Recording) -> views.Json:
    return {
        "silent": not recording.levels.loudest,
        "warnings": [recording.damage] * bool(recording.damage),
    }
