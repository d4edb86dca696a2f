"""Correcting a transcription on the page, in Chromium."""

import json
import re
import shutil
import subprocess

import mido
import numpy as np
import pytest

from tests import bands
from tests.signals import performed, played, song
from tests.transcription.web.conftest import MARKUP
from tests.transcription.web.pages import choose, expect, picture
from transcription import notate, save

KEYS = [60, 62, 64, 65, 67, 65, 64, 60]
TUNE = [(0.5 + 0.5 * n, 0.93 + 0.5 * n, key) for n, key in enumerate(KEYS)]
NEEDS_POPPLER = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
# Where the roll has a time and a pitch, by the layout in timeline.js and roll.js.
PLACE = """([time, pitch]) => {
  const timeline = document.getElementById("timeline");
  timeline.scrollIntoView({block: "center"});
  const {left, top, width, height} = timeline.getBoundingClientRect();
  const rollTop = Math.round(0.24 * height) + 32;
  const y = pitch ? rollTop + (height - 24 - rollTop) * (0.5 - (pitch - 63.5) / 14) : rollTop - 13;
  return [left + 46 + (width - 46) * time / timeline.getAttribute("aria-valuemax"), top + y];
}"""


def take(opened, **options):
    page = opened(**{"viewport": {"width": 1400, "height": 1000}} | options)
    choose(page, 3 * played(TUNE).pascals, "Mine.wav")
    expect(page.locator("#score .note")).to_have_count(8)
    return page


@pytest.fixture
def page(opened):
    return take(opened)


def at(page, time, pitch=None):
    """Without a pitch, the place is in the row of bar numbers."""
    return page.evaluate(PLACE, [time, pitch])


def drag(page, start, end):
    page.mouse.move(*at(page, *start))
    page.mouse.down()
    page.mouse.move(*at(page, *end), steps=4)
    page.mouse.up()


def press(page, keys):
    page.locator("#timeline").focus()
    for key in keys.split():
        page.keyboard.press(key)


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, name):
    with page.expect_download() as started:
        click(page, f"Download {name}")
    return started.value.path()


def saved(page):
    return json.loads(download(page, "JSON").read_text())


def column(page, name):
    return [note[name] for note in saved(page)["notes"]]


def settled(page):
    expect(page.locator("#paper")).to_have_attribute("aria-busy", "false")


def test_by_mouse(page):
    page.mouse.click(*at(page, 1.2, 62))
    expect(page.locator("#selection")).to_contain_text(re.compile(r"D4, 0:0(0\.99|1\.0)"))
    expect(page.locator("#score .selected")).to_have_count(1)
    drag(page, (1.2, 62), (1.2, 59))
    assert page.evaluate("sounded").pop() == 59
    drag(page, (4.2, 60), (4.35, 60))
    drag(page, (2.42, 65), (2.25, 65))
    notes = saved(page)["notes"]
    assert [note["pitch"] for note in notes] == [60, 59, *KEYS[2:]]
    assert (notes[1]["onset"], notes[7]["onset"]) == pytest.approx((1, 4.15), abs=0.04)
    assert (notes[3]["onset"], notes[3]["offset"]) == pytest.approx((2, 2.26), abs=0.04)

    drag(page, (2.4, 69), (3.7, 63))
    expect(page.locator("#selection")).to_have_text("3 notes selected")
    page.keyboard.down("Shift")
    page.mouse.click(*at(page, 0.7, 60))
    page.keyboard.up("Shift")
    page.get_by_label("Voice of the selected notes").select_option("2")
    assert column(page, "voice") == [2, 1, 1, 1, 2, 2, 2, 1]
    click(page, "Delete")
    expect(page.locator("#summary")).to_contain_text("4 notes")
    expect(page.locator("#score [id^=note-4-]")).to_have_count(0)
    for _ in range(5):
        click(page, "Undo")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert column(page, "pitch") == KEYS
    click(page, "Redo")
    assert column(page, "pitch") == [60, 59, *KEYS[2:]]


def test_by_keyboard(page):
    press(page, "Enter ArrowRight ArrowUp Shift+ArrowUp")
    assert page.evaluate("sounded") == [60, 62, 63, 75]
    press(page, "Shift+ArrowDown ArrowRight s")
    assert column(page, "pitch") == [60, 63, 64, 64, *KEYS[3:]]
    press(page, "j ArrowRight Shift+ArrowRight Delete")
    assert column(page, "pitch") == [60, 63, 64, *KEYS[5:]]
    press(page, "Enter Shift+W e e 2")
    first = saved(page)["notes"][0]
    assert (first["onset"], first["offset"], first["voice"]) == pytest.approx((0.6, 1, 2), abs=0.04)
    press(page, "Control+a Delete")
    expect(page.locator("#summary")).to_contain_text("0 notes")
    settled(page)
    press(page, "End n")
    assert len(column(page, "pitch")) == 1
    press(page, "Control+z " * 12)
    assert column(page, "pitch") == KEYS
    press(page, "Control+Shift+z")
    assert column(page, "pitch")[1] == 63


def test_by_touch_at_phone_width(opened):
    page = take(opened, viewport={"width": 375, "height": 740}, has_touch=True, is_mobile=True)
    page.touchscreen.tap(*at(page, 2.7, 67.8))
    expect(page.locator("#selection")).to_contain_text("G4")
    touch, (x, y) = page.context.new_cdp_session(page), at(page, 2.7, 67)
    row = y - at(page, 2.7, 68)[1]
    for kind, rise in (("touchStart", 0), ("touchMove", 1), ("touchMove", 2), ("touchEnd", None)):
        points = [] if rise is None else [{"x": x, "y": y - rise * row}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(page.locator("#selection")).to_contain_text("A4")
    page.get_by_text("Draw", exact=True).tap()
    page.touchscreen.tap(*at(page, 4.5, 67))
    assert column(page, "pitch") == [*KEYS[:4], 69, *KEYS[5:], 67]
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_drawn_note_snaps_to_what_was_heard(page):
    before = saved(page)["notes"]
    press(page, "Enter ArrowRight ArrowRight Delete")
    page.mouse.dblclick(*at(page, 1.8, 65.1))
    again = saved(page)["notes"][2]
    assert all(again[name] == before[2][name] for name in ("onset", "offset", "frequency"))
    press(page, "Delete")
    page.get_by_text("Draw", exact=True).click()
    drag(page, (1.55, 63.2), (1.72, 63.2))
    drag(page, (3.1, 69.2), (3.4, 69.2))
    notes = {note["pitch"]: note for note in saved(page)["notes"][:7]}
    assert (notes[64]["onset"], notes[64]["frequency"]) == (
        before[2]["onset"],
        before[2]["frequency"],
    )
    assert notes[64]["offset"] == pytest.approx(1.72, abs=0.02)
    assert (notes[69]["onset"], notes[69]["frequency"]) == pytest.approx((3.1, 440), rel=0.01)


def test_bars_and_the_controls_of_the_notation(page):
    summary = page.locator("#summary")
    page.select_option("#meter", "4/4")
    settled(page)
    page.select_option("#pickup", "0")
    settled(page)
    before = picture(page)
    page.mouse.click(*at(page, 1.02))
    expect(summary).to_contain_text("4/4 · a pickup of 1 quarter · 120 quarters a minute")
    assert picture(page) != before
    click(page, "Double")
    expect(summary).to_contain_text(re.compile("a pickup of 2 quarters · (239|240|241) quarters"))
    assert column(page, "length") == [2] * 8
    click(page, "Halve")
    page.fill("#tempo", "60")
    page.keyboard.press("Tab")
    expect(summary).to_contain_text(" 60 quarters")
    settled(page)
    page.select_option("#meter", "3/4")
    page.select_option("#key", "F major")
    page.select_option("#transpose", "2")
    page.select_option("#layout", "piano")
    expect(summary).to_contain_text(
        re.compile(r"G major · transposed by \+2 · 3/4 .* 60 quarters.* grand")
    )
    assert page.locator("#score .measure").first.locator(".staff").count() == 2
    keys = [each.note for each in mido.MidiFile(download(page, "MIDI")) if each.type == "note_on"]
    assert keys == [key + 2 for key in KEYS]
    assert "<staves>2</staves>" in download(page, "MusicXML").read_text()


def test_space_plays_a_fresh_result_and_the_score_follows(page):
    scrolled = page.evaluate("scrollY")
    page.keyboard.press("Space")
    expect(page.locator("#score .playing")).to_have_count(1)
    assert page.evaluate("scrollY") == scrolled
    page.keyboard.press("Space")
    expect(page.locator("#score .playing")).to_have_count(0)
    page.locator("#score .notehead").nth(4).click()
    expect(page.locator("#selection")).to_contain_text("G4")
    expect(page.locator("#score .note").nth(4)).to_have_class(re.compile("selected"))


def test_a_selection_loops_slower_at_the_same_pitch(page):
    press(page, "Enter ArrowRight Shift+ArrowRight l")
    page.select_option("#speed", "0.5")
    page.evaluate("sounded.length = 0")
    click(page, "Play")
    while len(page.evaluate("sounded")) < 4:
        page.wait_for_timeout(100)
    assert page.evaluate("sounded")[:4] == [62, 64, 62, 64]
    assert page.evaluate("[media.playbackRate, media.preservesPitch]") == [0.5, True]
    assert 0.9 < page.evaluate("media.currentTime") < 2.2


def test_melody_and_all_notes_come_from_one_upload_and_keep_their_edits(opened):
    page, uploads = opened(), []
    page.on("request", lambda sent: "/transcribe" in sent.url and uploads.append(sent))
    choose(page, song().pascals)
    expect(page.locator("#summary")).to_contain_text("notes")
    press(page, "Enter Delete")
    melody = column(page, "pitch")
    page.locator("#version").get_by_text("All notes").click()
    expect(page.locator("#summary")).to_contain_text("voices")
    assert len(column(page, "pitch")) > len(melody) + 2
    page.locator("#version").get_by_text("Melody").click()
    assert (column(page, "pitch"), len(uploads)) == (melody, 1)


def test_edits_survive_a_reload_until_they_are_discarded(page):
    press(page, "Enter ArrowUp")
    page.select_option("#key", "Bb major")
    before = saved(page)
    page.reload()
    expect(page.locator("#status")).to_contain_text("latest take")
    assert saved(page) == before
    page.once("dialog", lambda dialog: dialog.dismiss())
    click(page, "Discard this take")
    expect(page.locator("#result")).to_be_visible()
    page.once("dialog", lambda dialog: dialog.accept())
    click(page, "Discard this take")
    expect(page.locator("#status")).to_contain_text("discarded")
    restored = "import('/static/storage.js').then(storage => storage.restore()).then(Boolean)"
    assert page.evaluate(restored) is False


def test_a_saved_json_opens_again(page):
    press(page, "Enter Delete ArrowRight Enter b")
    path = download(page, "JSON")
    page.once("dialog", lambda dialog: dialog.accept())
    choose(page, path.read_bytes(), "Other.json")
    expect(page.locator("#version")).to_be_hidden()
    assert saved(page) == json.loads(path.read_text())
    assert saved(page)["title"] == "Mine" and max(saved(page)["f0"]["frequency"]) > 390


def test_a_failed_request_loses_no_edit(page):
    page.route("**/api/**", lambda route: route.abort())
    press(page, "Enter Delete")
    page.select_option("#meter", "3/4")
    expect(page.locator("#score-status")).to_contain_text(
        "does not answer. Is it still running? Your edits"
    )
    click(page, "Download MIDI")
    expect(page.locator("#status")).to_contain_text("The download failed")
    page.unroute("**/api/**")
    for data, name, cause in (
        (b"%PDF", "a.wav", "not a recording"),
        (b"{}", "a.json", "not a transcription"),
    ):
        choose(page, data, name)
        expect(page.locator("#status")).to_contain_text(cause)
    click(page, "Try again")
    expect(page.locator("#summary")).to_contain_text(re.compile("7 notes.* 3/4"))
    expect(page.locator("#score-status")).to_be_empty()


def open_long_take(opened, tmp_path):
    keys = np.resize(KEYS, 600)
    save(
        notate(performed(keys, [0.5] * 600), meter="4/4", pickup=0, title=MARKUP),
        tmp_path / "a.json",
    )
    page = opened()
    choose(page, (tmp_path / "a.json").read_bytes(), "a.json")
    expect(page.locator("#sheet")).to_have_text("Sheet 1 of 5")
    return page


def test_a_long_score_turns_to_the_selected_note(opened, tmp_path):
    page = open_long_take(opened, tmp_path)
    press(page, "End Enter")
    expect(page.locator("#sheet")).to_have_text("Sheet 5 of 5")
    expect(page.locator("#score .selected")).to_have_attribute("id", re.compile("note-599-"))
    click(page, "Earlier sheet")
    expect(page.locator("#sheet")).to_have_text("Sheet 4 of 5")


@NEEDS_POPPLER
def test_printing_and_the_pdf_give_the_whole_titled_score_alone(opened, tmp_path):
    page = open_long_take(opened, tmp_path)
    page.pdf(path=tmp_path / "printed.pdf", format="Letter")
    for path in (tmp_path / "printed.pdf", download(page, "PDF")):
        text = subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True).stdout
        assert text.startswith(MARKUP) and text.count("\f") == 2
        assert not re.search("Play|Cochlea|Sheet|notes", text)
        assert max(map(int, re.findall(r"^\d\d$", text, re.MULTILINE))) > 70


def test_tunes_that_are_nothing_alike_are_no_matches(page):
    hit = {"name": "a", "title": "a", "score": 0.001, "start": 0, "end": 1, "notes": []}
    page.evaluate("hits => import('/static/hits.js').then(module => module.showHits(hits))", [hit])
    expect(page.get_by_text("No tune matches")).to_be_visible()
    expect(page.locator("#hits li")).to_have_count(0)


def test_chords_are_heard_and_corrected_and_a_note_is_left_out(opened, tmp_path):
    save(notate(bands.song()), tmp_path / "song.json")
    page = opened(viewport={"width": 1400, "height": 1000})
    page.set_input_files("#file", tmp_path / "song.json")
    expect(page.locator("#score .harm")).to_have_count(8)
    before = saved(page)
    press(page, "Enter")
    expect(page.locator("#chord-root")).to_have_value("Bb")
    page.select_option("#chord-root", "G")
    page.select_option("#chord-quality", "m7")
    assert page.evaluate("sounded.slice(-5)") == [43, 55, 58, 62, 53]
    expect(page.locator("#score .harm").nth(2)).to_have_text("Gm7")
    press(page, "ArrowRight o")
    expect(page.locator("#omit")).to_have_text("Put in")
    settled(page)
    after = saved(page)
    assert [each["symbol"] for each in after["chords"][:4]] == ["F", "Dm7", "Gm7", "C7"]
    assert after["beats"] == before["beats"] and after["notes"][1]["omitted"]
    assert after["notes"][2:] == before["notes"][2:]
    click(page, "New chord here")
    page.select_option("#chord-root", "Eb")
    expect(page.locator("#score .harm").nth(3)).to_have_text("E♭")
    click(page, "Remove it")
    expect(page.locator("#score .harm")).to_have_count(8)
    page.check("#hear-chords")
    page.evaluate("sounded.length = 0")
    page.click("#play")
    page.wait_for_function("() => sounded.some((key) => key < 48)")
    page.uncheck("#chord-symbols")
    expect(page.locator("#score .harm")).to_have_count(0)
