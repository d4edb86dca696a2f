"""The routes under /api/v1. Each checks its options, and hands the pool a call to the library."""

from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request
from starlette.responses import JSONResponse, Response

from cochlea.io.decoding import AudioFile
from cochlea.io.decoding.sources import Spool
from cochlea.support.batch.outcomes import Progress
from cochlea.support.errors import FileError, require_choice
from cochlea.support.text import split_words
from transcription import pipeline
from transcription.formats import json_file
from transcription.formats.text import plain_title
from transcription.hearing.cues import RunOptions
from transcription.library import Library
from transcription.library.library import DEFAULT_TOP
from transcription.methods.choice import choose_method, parse_voices
from transcription.notation.score import Score
from transcription.notation.writing import for_other_notes, transposed, write_score
from transcription.recording.source import Recording, Selection
from transcription.web import ear, limits, scores, views
from transcription.web.bodies import LONGEST_TITLE, Notation, parse_body, parse_json
from transcription.web.limits import RefusalError
from transcription.web.pool import JSON_LINES, Pool

EXTRAS = ("cochleagram", "audio", "hits", "melody")

Top = Annotated[int, Query(ge=1, le=limits.MOST_HITS)]
EntryNumber = Annotated[int, Path(ge=1, lt=2**63)]


def build_router(pool: Pool, library: Library | None) -> APIRouter:
    router = APIRouter(prefix="/api/v1")
    router.include_router(scores.build_router(pool))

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
            run, melody = RunOptions(1, progress, keep_cues=keep), None
            if "melody" in extras:
                result, melody = pipeline.transcribe_with_melody(recording, choice, run)
            else:
                result = pipeline.transcribe_recording(recording, choice, run)
            given = replace(notation, title=plain_title(title))
            played = write_score(result, replace(given, transpose=0))
            document = _document(played, given.transpose)
            if melody is not None:
                shared = for_other_notes(played, given)
                document["melody"] = _document(write_score(melody, shared), given.transpose)
                del document["melody"]["f0"]  # it is the same
            document["accompanied"] = result.accompanied
            if keep:
                document["cochleagram"] = views.cochleagram(result)
            if "audio" in extras:
                document["audio"] = views.audio(recording)
            if "hits" in extras:
                document["hits"] = views.hits(opened_library().search(melody or result, top=top))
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

    @router.get("/recordings/{number}")
    async def play(
        request: Request, number: EntryNumber, start: float = 0, name: str | None = None
    ) -> Response:
        if JSON_LINES in request.headers.get("accept", ""):
            raise RefusalError(406, "a recording cannot be sent in lines of JSON")
        tunes = opened_library()
        selection = Selection(start, start + limits.PLAYED_S)

        def work(_: Spool, __: Progress) -> Response:
            entry = tunes._store.entry(number)
            if entry is None or not entry.is_recording or name not in (None, entry.name):
                raise RefusalError(404, "the library has no such recording")
            try:
                if not entry.path.is_file():
                    raise FileError("it is gone")
                return Response(
                    views.wav(Recording(AudioFile(entry.path), selection)), media_type="audio/wav"
                )
            except FileError as error:  # its message would tell where the server keeps its files
                raise RefusalError(404, "the recording's file cannot be read there") from error

        return await pool.answer(request, 0, work)

    @router.post("/simulate")
    async def simulate(request: Request) -> Response:
        def work(body: Spool, _: Progress) -> Response:
            return JSONResponse(ear.respond(parse_body(ear.Experiment, body)))

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    @router.post("/imitate")
    async def imitate(request: Request, hearing: str = "{}") -> Response:
        chosen = parse_json(ear.Hearing, hearing.encode())

        def work(body: Spool, _: Progress) -> Response:
            recording = _open_upload(body, Selection(0, limits.IMITATED_S))
            return JSONResponse(ear.imitate(recording, chosen) | _recording_status(recording))

        return await pool.answer(request, limits.LARGEST_UPLOAD_BYTES, work)

    return router


def _document(score: Score, transpose: int) -> views.Json:
    return json_file.document(transposed(score, transpose))


def _open_upload(body: Spool, selection: Selection | None = None) -> Recording:
    file = AudioFile(body, "the recording")
    if file.rate * file.channels > limits.MOST_SAMPLES_PER_S:
        raise RefusalError(413, f"{file.channels} channels at {file.rate} Hz are over the limit")
    return Recording(file, selection or Selection(), longest_s=limits.LONGEST_S)


def _recording_status(recording: Recording) -> views.Json:
    return {
        "silent": not recording.levels.loudest,
        "warnings": list(recording.warnings),
    }
