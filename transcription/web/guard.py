"""Keeping other sites from using the server through the user's browser."""

import re
from ipaddress import ip_address

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' blob:; media-src blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-cache",  # otherwise a browser could mix scripts of two releases
}


class Guard:
    """Checks `Host` and `Origin`, because another site can point its name at loopback."""

    def __init__(self, app: ASGIApp, loopback: bool) -> None:
        self._app, self._loopback = app, loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        cause = self._reason_to_refuse(Headers(scope=scope)) if scope["type"] == "http" else None
        answer = self._app if cause is None else JSONResponse({"error": cause}, 403)
        await answer(scope, receive, send_with_headers)

    def _reason_to_refuse(self, headers: Headers) -> str | None:
        host = headers.get("host", "").lower()
        if self._loopback and not is_loopback(re.sub(r":\d+$", "", host)):
            return "this server answers only as localhost"
        own = f"http://{host}", f"https://{host}"
        if any(origin.lower() not in own for origin in headers.getlist("origin")):
            return "pages from elsewhere may not use this server"
        return None


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.removeprefix("[").removesuffix("]")).is_loopback
    except ValueError:
        return host == "localhost"
