"""The page keeps what it is told."""

import re

import numpy as np
import pytest

from tests.signals import performed, song
from tests.transcription.notation.test_layouts import LEFT, RIGHT
from tests.transcription.notation.test_sketch import drifting_singer
from tests.transcription.web.conftest import sung
from tests.transcription.web.pages import choose, expect
from tests.transcription.web.test_editing import (
    at,
    click,
    column,
    download,
    drag,
    press,
    saved,
    take,
)
from transcription import notate, save

PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


def with_score(opened, tmp_path, score):
    save(score, tmp_path / "a.json")
    page = opened(viewport={"width": 1400, "height": 1000})
    choose(page, (tmp_path / "a.json").read_bytes(), "a.json")
    page.wait_for_selector("#score .note")
    return page


def written(page):
    return {n["onset"]: (n["name"], n["start"], n["staff"]) for n in saved(page)["notes"]}


def test_each_edit_changes_only_its_own_note(opened, tmp_path):
    page, random = (
        with_score(opened, tmp_path, notate(drifting_singer(0))),
        np.random.default_rng(0),
    )
    before = written(page)
    for key in ("Delete", "ArrowUp", "Shift+W", "s", "x", "Delete", "Shift+E"):
        press(page, "Escape Home Enter " + "ArrowRight " * random.integers(20) + key)
        after = written(page)
        assert len(before.items() - after.items()) <= 1 >= len(after.items() - before.items())
        assert after != before or key == "Shift+E"
        before = after


def test_pins_add_up_move_and_go(opened):
    page = take(opened)
    for time in (1.0, 2.5):
        page.mouse.click(*at(page, time))
    expect(page.locator("#summary")).to_contain_text("3/4 · a pickup of 1 quarter")
    stored = saved(page)
    assert [pin["time"] for pin in stored["pins"]] == stored["beats"][3:7:3]
    drag(page, (2.5,), (3.0,))
    expect(page.locator("#summary")).to_contain_text("4/4 · a pickup of 1 quarter")
    page.mouse.click(*at(page, 1.0))
    assert [pin["time"] for pin in saved(page)["pins"]] == pytest.approx([3], abs=0.03)
    click(page, "Estimate everything again")
    assert (saved(page)["pins"], saved(page)["pickup"]) == ([], 0)


def test_taps_pin_the_beats_without_stopping_the_sound(opened):
    page = take(opened)
    click(page, "Play")
    expect(page.locator("#timeline")).to_have_attribute("aria-valuenow", re.compile(r"^[1-3]\."))
    page.keyboard.press("t")
    sounded = page.evaluate("sounded")
    assert sounded == [60, 62, 64, 65, 67, 65, 64, 60][: len(sounded)]
    stored = saved(page)
    ((time, beat),) = (pin.values() for pin in stored["pins"])
    assert beat is None and time > 0.4 and time in stored["beats"]


def test_hands_spelling_and_the_settings(opened, tmp_path):
    page = with_score(opened, tmp_path, notate([*RIGHT, *LEFT]))
    expect(page.locator("#legend li")).to_have_text(
        ["Right hand", "Left hand", "Pitch of the melody"]
    )
    before = written(page)
    press(page, "Enter h x")
    assert saved(page)["notes"][0] | {"name": "Fb5", "staff": 2} == saved(page)["notes"][0]
    page.select_option("#clef", "alto")
    page.fill("#title-field", "Joy <b>")
    page.fill("#lyrics", "Freu-de _")
    page.select_option("#swing", "true")
    text = download(page, "MusicXML").read_text()
    assert all(each in text for each in ("<sign>C</sign>", "Joy &lt;b&gt;", ">Freu<", "Swing"))
    assert [start for _, start, _ in written(page).values()] == [s for _, s, _ in before.values()]
    page.select_option("#shortest", "4")
    assert all(start % 1 == 0 for start in column(page, "start"))
    page.fill("#tuning", "415")
    page.keyboard.press("Tab")
    expect(page.locator("#summary")).to_contain_text("D♭ major")


def test_the_meter_changes_from_the_selected_bar(opened, tmp_path):
    score = notate(performed([60, 62, 64, 65] * 2 + [67, 64, 60] * 3), meter="4/4", pickup=0)
    page = with_score(opened, tmp_path, score)
    press(page, "Enter " + "ArrowRight " * 9)
    page.select_option("#meter-here", "3/4")
    expect(page.locator("#summary")).to_contain_text("4/4, then 3/4")
    assert [(each["start"], each["meter"]) for each in saved(page)["meter_changes"]] == [(8, "3/4")]
    assert column(page, "start") == [*range(17)]


def test_the_versions_share_key_beats_and_transposition(opened):
    def shared():
        stored = saved(page)
        return stored["key"], stored["meter"], stored["beats"][:9]

    page = opened()
    choose(page, song().pascals)
    page.wait_for_selector("#score .note")
    for changes in ({}, {"#key": "F major", "#meter": "3/4", "#transpose": "2"}):
        for control, value in changes.items():
            page.select_option(control, value)
        melody = shared()
        page.locator("#version").get_by_text("All notes").click()
        assert shared() == melody
        page.locator("#version").get_by_text("Melody").click()
    assert melody[:2] == ("G major", "3/4")


def test_a_phone_shows_the_answer_and_then_the_score_with_its_buttons(opened):
    page = opened(**PHONE)
    choose(page, sung("tune 3"))
    expect(page.locator("#best-hit")).to_contain_text("tune 3")
    expect(page.locator("#best-hit")).to_be_in_viewport(ratio=1)
    page.wait_for_selector("#score .note")
    page.locator("#paper").evaluate("paper => paper.scrollIntoView()")
    for selector in ("#paper", "#note-tools"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)
