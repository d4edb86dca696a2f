"""The bounded queue: each request takes a place, uploads, waits for a worker and is answered."""

import asyncio
import json
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, aclosing, closing
from dataclasses import dataclass
from functools import partial
from threading import BoundedSemaphore

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse

from cochlea.io.decoding.sources import Spool, require_size
from cochlea.support.batch.outcomes import Progress
from transcription.web import limits
from transcription.web.limits import RefusalError
from transcription.web.refusals import error_response
from transcription.web.workers import Workers

JSON_LINES = "application/x-ndjson"
REPORT_S = 0.2
UPLOAD_NAME = "the upload"

Work = Callable[[Spool, Progress], Response]  # is given the request's body


@dataclass
class _Job:
    share: float | None = None  # None while it waits
    abandoned: bool = False


class Pool:
    def __init__(self, workers: int, places: int) -> None:
        self._workers, self._places = ThreadPoolExecutor(workers), BoundedSemaphore(places)
        self.processes, self.stopping = Workers(), False

    async def answer_apart(self, request: Request, work: Callable[[bytes], Response]) -> Response:
        """In a process, for a body of JSON. `work` has to be picklable."""
        job = _Job()

        def is_wanted() -> bool:
            return not (job.abandoned or self.stopping)

        def hand_over(body: Spool, _: Progress) -> Response:
            with body.reopen() as file:
                return self.processes.run(partial(work, file.read()), is_wanted)

        return await self.answer(request, limits.LARGEST_JSON_BYTES, hand_over, job)

    async def answer(
        self, request: Request, most_bytes: int, work: Work, job: _Job | None = None
    ) -> Response:
        _require_acceptable(request, most_bytes)
        if not self._places.acquire(blocking=False):
            raise RefusalError(503, "the server is busy; try again in a moment")
        job = job or _Job()
        with ExitStack() as stack:
            stack.callback(self._places.release)
            body = stack.enter_context(closing(Spool(UPLOAD_NAME, most_bytes)))
            await _receive(request, body)
            future = self._workers.submit(self._run, job, work, body, stack.pop_all())
        if JSON_LINES in request.headers.get("accept", ""):
            return StreamingResponse(_progress_lines(job, future), media_type=JSON_LINES)
        async with aclosing(_progress_shares(job, future)) as shares:
            async for _ in shares:
                if await request.is_disconnected():
                    raise RefusalError(400, "the request was given up")
        return future.result()

    def _run(self, job: _Job, work: Work, body: Spool, resources: ExitStack) -> Response:
        def advance(share: float) -> None:
            job.share = share
            if job.abandoned or self.stopping:
                raise RefusalError(503, "the server is stopping")

        with resources:
            try:
                advance(0)
                return work(body, advance)
            except Exception as error:
                return error_response(error)


def _require_acceptable(request: Request, most_bytes: int) -> None:
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise RefusalError(415, "send the file itself as the body, not a form")
    require_size(UPLOAD_NAME, int(request.headers.get("content-length", 0)), most_bytes)


async def _receive(request: Request, body: Spool) -> None:
    clock = asyncio.get_running_loop().time
    latest = clock() + limits.UPLOAD_S
    try:
        async with asyncio.timeout(limits.STALL_S) as timeout:
            async for data in request.stream():
                body.write(data)
                timeout.reschedule(min(clock() + limits.STALL_S, latest))
    except (TimeoutError, ClientDisconnect) as error:
        raise RefusalError(408, "the upload did not finish") from error
    except OSError as error:
        raise RefusalError(503, f"the server cannot hold the upload ({error.strerror})") from error


async def _progress_shares(
    job: _Job, future: Future[Response]
) -> AsyncGenerator[float | None, None]:
    """Yield the share done at intervals until the work ends. Closing this abandons the work."""
    waited = asyncio.wrap_future(future)
    try:
        while not (await asyncio.wait([waited], timeout=REPORT_S))[0]:
            yield job.share
    finally:
        job.abandoned = True


async def _progress_lines(job: _Job, future: Future[Response]) -> AsyncIterator[bytes]:
    async with aclosing(_progress_shares(job, future)) as shares:
        async for share in shares:
            yield f"{json.dumps({'progress': share and round(share, 3)})}\n".encode()
    yield bytes(future.result().body) + b"\n"
