"""The application, and running it on a socket."""

import mimetypes
import socket
from contextlib import closing, suppress
from pathlib import Path
from types import FrameType
from typing import Any

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.staticfiles import StaticFiles

from cochlea.support.cores import usable_cores
from cochlea.support.errors import CochleaError
from transcription.library import Library
from transcription.web import api, limits
from transcription.web.bodies import first_cause
from transcription.web.guard import Guard, is_loopback
from transcription.web.pool import Pool
from transcription.web.refusals import error_response

STATIC = Path(__file__).with_name("static")
SHUTDOWN_S = 5  # how long open requests may go on after Ctrl-C


def application(pool: Pool, library: Library | None, loopback: bool) -> FastAPI:
    # Browsers refuse modules of any other type, and the Windows registry may map .js to one.
    mimetypes.add_type("text/javascript", ".js")
    app = FastAPI(openapi_url=None)  # its documentation pages would load scripts from other sites
    app.include_router(api.build_router(pool, library))
    app.add_api_route("/", lambda: FileResponse(STATIC / "index.html"), methods=["GET", "HEAD"])
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_middleware(Guard, loopback=loopback)
    for kind in (CochleaError, limits.RefusalError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _as_json)
    return app


def _as_json(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        return JSONResponse({"error": first_cause(list(error.errors()))}, 400)
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    return error_response(error)


class Server(uvicorn.Server):
    """The HTTP server. Its socket listens as soon as it is constructed."""

    def __init__(self, library: Library | None, host: str, port: int) -> None:
        try:
            addresses: Any = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
            family, *_, address = min(addresses, key=lambda each: each[0] != socket.AF_INET)
            self._socket = socket.create_server(address, family=family)
        except (OSError, UnicodeError) as error:
            cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
            raise CochleaError(f"cannot listen on {host}, port {port}: {cause}") from error
        bound, port = self._socket.getsockname()[:2]
        self.url = f"http://{f'[{bound}]' if ':' in bound else bound}:{port}/"
        self.loopback = is_loopback(bound)
        self._pool = Pool(min(usable_cores(), limits.MOST_WORKERS), limits.MOST_REQUESTS)
        config = uvicorn.Config(
            application(self._pool, library, self.loopback),
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        super().__init__(config)

    def serve_until_stopped(self) -> None:
        with self._socket, closing(self._pool.processes), suppress(KeyboardInterrupt):
            self._pool.processes.prepare()
            self.run([self._socket])

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._pool.stopping = True
        super().handle_exit(sig, frame)
