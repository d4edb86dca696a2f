"""The page in Chromium, whose microphone plays a WAV file."""

import base64
import re

import mido
import numpy as np

from tests.encoding import tune
from tests.signals import plucked, song
from tests.transcription.web.conftest import MARKUP, SUNG, TUNES, sung
from tests.transcription.web.pages import choose, expect, picture, wav


def test_sing_see_the_notes_find_the_tune_and_download_midi(opened):
    page = opened(permissions=["microphone"])
    page.get_by_role("button", name="Record").click()
    expect(page.locator("#recorded")).to_have_text(re.compile("0:0[5-9]"))
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#summary")).to_contain_text("9 notes")
    expect(page.locator("#hits .name").first).to_have_text(SUNG)
    expect(page.get_by_role("img", name="The engraved score")).to_be_visible()

    page.get_by_role("button", name=f"Play the matched passage of {SUNG}", exact=True).click()
    assert page.evaluate("sounded")[:3] == TUNES[SUNG][:3]
    with page.expect_download() as download:
        page.get_by_role("button", name="Download MIDI").click()
    assert download.value.suggested_filename == "Your recording.mid"
    keys = [each.note for each in mido.MidiFile(download.value.path()) if each.type == "note_on"]
    assert keys == [key - 2 for key in TUNES[SUNG]]


def test_a_dropped_file_by_keyboard_with_names_as_text(opened):
    page = opened()
    drop = """([data, name]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(data), c => c.charCodeAt())], name));
      document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, [base64.b64encode(wav(sung(MARKUP))).decode(), f"{MARKUP}.wav"])
    expect(page.locator("#title")).to_have_text(MARKUP)
    expect(page.locator("#title")).to_be_focused()
    expect(page.locator("#hits .name").first).to_have_text(MARKUP)
    assert page.evaluate("window.broken") is None

    for start in (b"MThd", b"<?xml", b"onset,"):
        page.keyboard.press("Tab")
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        assert download.value.path().read_bytes().startswith(start)
    for _ in range(9):
        page.keyboard.press("Tab")
    timeline, whole = page.locator("#timeline"), picture(page)
    expect(timeline).to_be_focused()
    page.keyboard.press("+")
    assert picture(page) != whole
    page.keyboard.press("-")
    assert picture(page) == whole
    page.keyboard.press("Space")
    expect(timeline).to_have_attribute("aria-valuenow", re.compile(r"^[12]\."))
    assert page.evaluate("sounded")[:3] == [key - 2 for key in TUNES[MARKUP][:3]]
    expect(page.locator("#play")).to_have_text("Play")


def test_plain_messages(opened):
    page = opened(permissions=[])
    status = page.locator("#status")
    page.get_by_role("button", name="Record").click()
    expect(status).to_contain_text("The microphone is blocked")
    for samples, message in (
        (np.zeros(9999), "The recording is silent"),
        (np.random.default_rng(0).normal(0, 0.1, 9999), "No notes were heard"),
        (b"%PDF-1.4", "not a recording"),
        (b"", "is empty"),
    ):
        choose(page, samples)
        expect(status).to_contain_text(message)
        expect(page.locator("#result")).to_be_hidden()


def test_long_work_shows_progress_and_can_be_cancelled(opened):
    page = opened()
    choose(page, np.tile(tune(), 100))
    expect(page.get_by_role("progressbar")).to_have_attribute("value", re.compile(r"0\.\d"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    expect(page.locator("#status")).to_have_text("Cancelled.")


def test_two_voices_and_the_ear_at_phone_width(opened):
    page = opened(viewport={"width": 340, "height": 700})
    page.locator("#voices").select_option("2")
    duet = [(0.2, 1.6, 48), (0.2, 0.8, 64), (0.9, 1.6, 67)]
    choose(page, plucked(duet, 2).pascals, f"{'long' * 30}.wav")
    expect(page.locator("#legend")).to_contain_text("Voice 2")
    expect(page.get_by_role("img", name="The engraved score")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 340

    page.get_by_role("tab", name="Notes").press("ArrowRight")
    expect(page.locator("#ear-status")).to_contain_text("fires most")
    healthy = picture(page, "#firing")
    page.locator("[name=ear]").select_option("dead")
    expect(page.locator("#ear-status")).to_contain_text("A normal ear reaches")
    assert picture(page, "#firing") != healthy
    page.locator("[name=model]").select_option("human")
    expect(page.locator("#ramp")).to_contain_text("600 spikes/s")
    assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_a_recording_is_played_as_an_audiogram_hears_it(opened):
    page = opened(viewport={"width": 340, "height": 700})
    page.get_by_role("tab", name="The ear").click()
    page.locator("[name=ear]").select_option("own")
    page.get_by_label("4 kHz").fill("40")
    file = {"name": f"{MARKUP}.wav", "mimeType": "audio/wav", "buffer": wav(song().pascals[:9000])}
    with page.expect_request("**/imitate?*") as request:
        page.set_input_files("#imitated-file", file)
    assert "4000%22%3A40" in request.value.url
    expect(page.locator("#imitation-status")).to_have_text(
        f"{MARKUP}.wav: your audiogram.", timeout=60_000
    )
    page.get_by_role("button", name="With a normal ear").click()
    expect(page.locator("#imitation-status")).to_contain_text("normal")
    assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_the_page_says_when_more_than_the_melody_is_sounding(opened):
    page = opened()
    choose(page, song().pascals)
    expect(page.locator("#status")).to_contain_text("more is sounding. Choose “All notes”")
    page.select_option("#voices", label="All notes")
    expect(page.locator("#summary")).to_contain_text("voices")
    expect(page.locator("#status")).to_be_empty()
