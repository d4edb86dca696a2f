"""Helpers for the tests that drive the page."""

import io

import pytest

from tests.encoding import written

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)


def choose(page, samples, name="song.wav"):
    data = samples if isinstance(samples, bytes) else wav(samples)
    page.set_input_files("#file", {"name": name, "mimeType": "audio/wav", "buffer": data})


def wav(samples):
    return written(io.BytesIO(), samples, format="WAV").getvalue()


def picture(page, selector="#timeline canvas"):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.locator(selector).evaluate("canvas => canvas.toDataURL()")
