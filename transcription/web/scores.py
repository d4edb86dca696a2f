"""The routes that take notes: /export, /score and /open."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from starlette.responses import JSONResponse, Response

from cochlea.io.decoding.sources import Spool
from transcription.formats import json_file, svg
from transcription.formats.outputs import Outputs, Style
from transcription.formats.text import plain_title
from transcription.recording.spans import Progress
from transcription.web import limits, sheets
from transcription.web.bodies import (
    LONGEST_TITLE,
    Notation,
    NotesBody,
    parse_body,
    require_within_limits,
)
from transcription.web.limits import RefusalError
from transcription.web.pool import JSON_LINES, Pool

Format = Literal["mid", "musicxml", "notes.csv", "ly", "svg", "pdf", "beats.csv", "mp7.xml", "json"]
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
WIDTHS = Query(ge=240, le=4000)  # pixels


def build_router(pool: Pool) -> APIRouter:
    router = APIRouter()

    @router.post("/export")
    async def export(
        request: Request,
        notation: Notation,
        format: Format,
        paper: str | None = None,
        width: Annotated[int, WIDTHS] = svg.WIDTH_PIXELS,
    ) -> Response:
        style = Style(paper=paper)
        style.check((format,))
        if JSON_LINES in request.headers.get("accept", ""):
            raise RefusalError(406, "an export is a file, not lines of JSON")

        def work(body: Spool, _: Progress) -> Response:
            given = parse_body(NotesBody, body)
            outputs = Outputs(given.performance(), notation, given.title)
            data = (
                svg.encode(outputs.score, width)
                if format == "svg"
                else outputs.encode(format, style)
            )
            saved_as = {"content-disposition": f'attachment; filename="transcription.{format}"'}
            return Response(data, headers=saved_as, media_type=MEDIA_TYPES[format])

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    @router.post("/score")
    async def score(
        request: Request,
        notation: Notation,
        width: Annotated[int | None, WIDTHS] = None,
        time: float = 0,
        paper: Literal["a4", "letter"] | None = None,
    ) -> Response:
        def work(body: Spool, progress: Progress) -> Response:
            given = parse_body(NotesBody, body)
            written = Outputs(given.performance(), notation, given.title).score
            progress(0.5)  # the page gives up a request when a newer edit has come
            engraved = (
                sheets.for_print(written, paper) if paper else sheets.around(written, time, width)
            )
            return JSONResponse(json_file.document(written) | engraved)

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    @router.post("/open")
    async def open_saved(request: Request) -> Response:
        def work(body: Spool, _: Progress) -> Response:
            with body.reopen() as file:
                performance, title = json_file.decode(file.read(), "this file")
            outputs = Outputs(
                require_within_limits(performance), title=plain_title(title)[:LONGEST_TITLE]
            )
            return JSONResponse(json_file.document(outputs.score))

        return await pool.answer(request, limits.LARGEST_JSON_BYTES, work)

    return router
