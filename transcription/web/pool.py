"""A request's way through the bounded queue: a place, the upload, a worker, and the answer."""

import asyncio
import json
import logging
import tempfile
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, aclosing
from dataclasses import dataclass
from threading import BoundedSemaphore
from typing import BinaryIO

from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse

from cochlea.decoding import TooLongError
from cochlea.errors import CochleaError, FileError, ParameterError
from transcription.spans import Progress
from transcription.web import limits
from transcription.web.limits import RefusalError

LINES = "application/x-ndjson"
REPORT_S = 0.2
STATUSES = {TooLongError: 413, ParameterError: 400, FileError: 422, CochleaError: 500}

Work = Callable[[BinaryIO, Progress], Response]  # is given the request's body


@dataclass
class _Job:
    share: float | None = None  # None while it waits
    abandoned: bool = False


class Pool:
    def __init__(self, workers: int, places: int) -> None:
        self._workers, self._places = ThreadPoolExecutor(workers), BoundedSemaphore(places)
        self.stopping = False

    async def answer(self, request: Request, most_bytes: int, work: Work) -> Response:
        _require_acceptable(request, most_bytes)
        if not self._places.acquire(blocking=False):
            raise RefusalError(503, "the server is busy; try again in a moment")
        job = _Job()
        with ExitStack() as stack:
            stack.callback(self._places.release)
            body = stack.enter_context(tempfile.TemporaryFile())  # nameless, so never left behind
            await _receive(request, body, most_bytes)
            future = self._workers.submit(self._run, job, work, body, stack.pop_all())
        if LINES in request.headers.get("accept", ""):
            return StreamingResponse(_lines(job, future), media_type=LINES)
        async with aclosing(_shares(job, future)) as shares:
            async for _ in shares:
                if await request.is_disconnected():
                    raise RefusalError(400, "the request was given up")
        return future.result()

    def _run(self, job: _Job, work: Work, body: BinaryIO, held: ExitStack) -> Response:
        def advance(share: float) -> None:
            job.share = share
            if job.abandoned or self.stopping:
                raise RefusalError(503, "the server is stopping")

        with held:
            try:
                advance(0)
                body.seek(0)
                return work(body, advance)
            except Exception as error:
                return refusal(error)


def refusal(error: Exception) -> Response:
    status = next((code for kind, code in STATUSES.items() if isinstance(error, kind)), None)
    status = error.status if isinstance(error, RefusalError) else status
    if status is None:
        logging.getLogger(__name__).error("error: a request failed (%r)", error)
        return JSONResponse({"error": "the server failed on this request"}, 500)
    message = str(error).encode(errors="replace").decode()
    return JSONResponse({"error": message}, status, {"retry-after": "2"} if status == 503 else {})


def _require_acceptable(request: Request, most_bytes: int) -> None:
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise RefusalError(415, "send the file itself as the body, not a form")
    _require_size(int(request.headers.get("content-length", 0)), most_bytes)


def _require_size(size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise RefusalError(413, f"the upload is over the limit of {most_bytes / 1e6:g} MB")


async def _receive(request: Request, body: BinaryIO, most_bytes: int) -> None:
    clock = asyncio.get_running_loop().time
    latest = clock() + limits.UPLOAD_S
    try:
        async with asyncio.timeout(limits.STALL_S) as timeout:
            async for data in request.stream():
                _require_size(body.tell() + len(data), most_bytes)
                body.write(data)
                timeout.reschedule(min(clock() + limits.STALL_S, latest))
    except (TimeoutError, ClientDisconnect) as error:
        raise RefusalError(408, "the upload did not finish") from error
    except OSError as error:
        raise RefusalError(503, f"the server cannot hold the upload ({error.strerror})") from error


async def _shares(job: _Job, future: Future[Response]) -> AsyncGenerator[float | None, None]:
    """Until the work is done. Closing this abandons the work."""
    waited = asyncio.wrap_future(future)
    try:
        while not (await asyncio.wait([waited], timeout=REPORT_S))[0]:
            yield job.share
    finally:
        job.abandoned = True


async def _lines(job: _Job, future: Future[Response]) -> AsyncIterator[bytes]:
    async with aclosing(_shares(job, future)) as shares:
        async for share in shares:
            yield f"{json.dumps({'progress': share and round(share, 3)})}\n".encode()
    yield bytes(future.result().body) + b"\n"
