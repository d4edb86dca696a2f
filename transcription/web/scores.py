"""The routes that take notes: /export, /score and /open."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Query, Request
from starlette.responses import JSONResponse, Response

from transcription.formats import json_file, svg
from transcription.formats.json_reading import decode
from transcription.formats.outputs import Outputs, Style
from transcription.formats.text import plain_title
from transcription.notation.beats.known import with_values_times
from transcription.notation.lyrics import split_syllables
from transcription.notation.sketch import Sketch, estimated_again, updated
from transcription.notation.writing import transposed, write_score
from transcription.web import sheets
from transcription.web.bodies import (
    LONGEST_TITLE,
    Notation,
    parse_score,
    require_within_limits,
)
from transcription.web.limits import RefusalError
from transcription.web.pool import JSON_LINES, Pool

Format = Literal[
    "mid", "musicxml", "notes.csv", "ly", "svg", "pdf", "beats.csv", "chords.lab", "mp7.xml", "json"
]
MEDIA_TYPES = {
    "mid": "audio/midi",
    "musicxml": "application/vnd.recordare.musicxml+xml",
    "notes.csv": "text/csv",
    "ly": "text/x-lilypond",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "beats.csv": "text/csv",
    "chords.lab": "text/plain",
    "mp7.xml": "application/xml",
    "json": "application/json",
}
FACTORS = {"halve": 0.5, "double": 2}  # of every note value
WIDTHS = Query(ge=240, le=4000)  # pixels


class _View(NamedTuple):
    width: int | None
    time: float
    paper: str | None


def build_router(pool: Pool) -> APIRouter:
    router = APIRouter()

    @router.post("/export")
    async def export(
        request: Request,
        notation: Notation,
        format: Format,
        paper: str | None = None,
        width: Annotated[int, WIDTHS] = svg.WIDTH_PIXELS,
        chord_track: bool = False,
    ) -> Response:
        style = Style(paper=paper, chord_track=chord_track)
        style.check((format,))
        if JSON_LINES in request.headers.get("accept", ""):
            raise RefusalError(406, "an export is a file, not lines of JSON")

        return await pool.answer_apart(request, partial(_export, notation, format, style, width))

    @router.post("/score")
    async def score(
        request: Request,
        notation: Notation,
        width: Annotated[int | None, WIDTHS] = None,
        time: float = 0,
        paper: Literal["a4", "letter"] | None = None,
        values: Literal["halve", "double"] | None = None,
        estimate_again: bool = False,
    ) -> Response:
        view = _View(width, time, paper)
        return await pool.answer_apart(
            request, partial(_score, notation, values, estimate_again, view)
        )

    @router.post("/open")
    async def open_saved(request: Request) -> Response:
        return await pool.answer_apart(request, _open)

    return router


def _export(notation: Sketch, format: Format, style: Style, width: int, body: bytes) -> Response:
    # The first release read only the notes and the title, and its answers had no `beat`.
    performance, known = parse_score(body, needs_beat=True)
    outputs = Outputs(performance, updated(known, notation))
    data = svg.encode(outputs.score, width) if format == "svg" else outputs.encode(format, style)
    saved_as = {"content-disposition": f'attachment; filename="transcription.{format}"'}
    return Response(data, headers=saved_as, media_type=MEDIA_TYPES[format])


def _score(
    notation: Sketch, values: str | None, estimates_again: bool, view: _View, body: bytes
) -> Response:
    performance, known = parse_score(body)
    if estimates_again:
        performance, known = estimated_again(performance, known)
    elif values:
        known = with_values_times(write_score(performance, known).sketch, FACTORS[values])
    played = write_score(performance, replace(updated(known, notation), transpose=0))
    written = transposed(played, notation.transpose)
    if view.paper:
        engraved = sheets.for_print(written, view.paper)
    else:
        engraved = sheets.around(written, view.time, view.width)
    untransposed = {} if written is played else {"played": json_file.document(played)}
    sung = sum(bool(note.lyric) for note in written.notes)
    unsung = {"unsung": max(len(split_syllables(known.lyrics or "")) - sung, 0)}
    return JSONResponse(json_file.document(written) | engraved | untransposed | unsung)


def _open(body: bytes) -> Response:
    performance, known = require_within_limits(*decode(body, "this file"))
    known = replace(known, title=plain_title(known.title or "")[:LONGEST_TITLE])
    return JSONResponse(json_file.document(write_score(performance, known)))
