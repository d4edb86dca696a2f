"""The web page in Chromium, on a server of its own."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright

PROGRAM = [sys.executable, "-c", "from transcription.cli import main; main()"]


@contextmanager
def opened_page(width: int) -> Iterator[Page]:
    call = [*PROGRAM, "serve", "--port", "0"]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as driver:
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": width, "height": 900})
                page.goto(re.findall(r"http\S+", server.stderr.readline())[0])
                page.wait_for_selector("#record:enabled")
                yield page
        finally:
            server.terminate()
