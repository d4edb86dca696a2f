"""cochlea serve"""

from pathlib import Path
from typing import Annotated

import typer

from cochlea.support.errors import CochleaError, require_integer
from cochlea.support.terminal import say
from transcription.library import Library


def serve(
    library: Annotated[
        Path | None, typer.Argument(metavar="[LIBRARY]", help="Tunes to search by humming.")
    ] = None,
    port: Annotated[int, typer.Option(help="0 takes any that is free.")] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any other lets the network in.")
    ] = "127.0.0.1",
) -> None:
    """Serve a page to sing into, and its JSON API."""
    require_integer("--port", port, 0, 65_535)
    tunes = None if library is None else Library(library, create=False)
    try:
        from transcription.web.server import Server
    except ImportError as error:
        raise CochleaError(
            f"serve needs {error.name}: install the package with its 'web' extra"
        ) from error
    server = Server(tunes, host, port)
    if not server.loopback:
        say("warning: anyone who can reach this address can use the server, without a password")
    say(f"Open {server.url} in a browser. Ctrl-C stops the server.")
    server.serve_until_stopped()
