import threading
from contextlib import contextmanager

import numpy as np
import pytest

from tests.processes import until
from tests.signals import performed, played
from transcription import save
from transcription.library import Library

MARKUP = '<img src=x onerror="window.broken=1">&amp;'
TUNES = {
    MARKUP if number == 0 else f"tune {number}": (
        57 + np.random.default_rng(number).permutation(14)[:9]
    ).tolist()
    for number in range(20)
}


def sung(name, rate=16_000):
    """Two semitones lower than in the library, and faster."""
    notes = [(0.3 + 0.3 * n, 0.54 + 0.3 * n, key - 2) for n, key in enumerate(TUNES[name])]
    return 3 * played(notes, rate=rate).pascals


@contextmanager
def served(library=None, host="127.0.0.1"):
    from transcription.web.server import Server

    server = Server(library, host, 0)
    thread = threading.Thread(target=server.serve_until_stopped)
    thread.start()
    try:
        until(lambda: server.started)
        yield server.url
    finally:
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="package")
def url(tmp_path_factory):
    pytest.importorskip("fastapi")
    folder = tmp_path_factory.mktemp("tunes")
    for name, keys in TUNES.items():
        save(performed(keys), folder / f"{name}.notes.csv")
    library = Library(folder / "tunes.db")
    library.add(folder)
    with served(library) as address:
        yield address
