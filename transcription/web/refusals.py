"""From an error to the answer that names it."""

import logging

from starlette.responses import JSONResponse, Response

from cochlea.io.decoding import TooLongError
from cochlea.io.decoding.sources import TooManyBytesError
from cochlea.support.errors import CochleaError, FileError, ParameterError
from transcription.web.limits import RefusalError

STATUSES = {
    TooLongError: 413,
    TooManyBytesError: 413,
    ParameterError: 400,
    FileError: 422,
    CochleaError: 500,
}


def error_response(error: Exception) -> Response:
    status = next((code for kind, code in STATUSES.items() if isinstance(error, kind)), None)
    status = error.status if isinstance(error, RefusalError) else status
    if status is None:
        logging.getLogger(__name__).error("error: a request failed (%r)", error)
        return JSONResponse({"error": "the server failed on this request"}, 500)
    message = str(error).encode(errors="replace").decode()
    return JSONResponse({"error": message}, status, {"retry-after": "2"} if status == 503 else {})
