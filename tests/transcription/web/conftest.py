import shutil
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from tests.encoding import written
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
SUNG = "tune 7"  # into the microphone
# Notes what is sounded, as the test has no ears.
SPY = """window.sounded = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) {
  sounded.push(Math.round(69 + 12 * Math.log2(this.frequency.value / 440)));
  start.call(this, when);
};
const play = HTMLMediaElement.prototype.play;
HTMLMediaElement.prototype.play = function () {
  window.media = this;
  return play.call(this);
};"""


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


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    """Chromium, whose microphone plays a WAV file."""
    playwright = pytest.importorskip("playwright.sync_api")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("needs Chromium")
    samples = np.pad(sung(SUNG, 48_000), (48_000, 0))
    voice = written(tmp_path_factory.mktemp("microphone") / "voice.wav", samples, 48_000)
    flags = (
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={voice}%noloop",
    )
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def opened(browser, url):
    """Opens the page. Afterwards there must be no script error, and no request to elsewhere."""
    contexts, faults = [], []

    def open_page(**options):
        contexts.append(context := browser.new_context(**options))
        context.add_init_script(SPY)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda sent: url in sent.url or faults.append(sent.url))
        page.goto(url)
        page.wait_for_selector("#record:enabled")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
