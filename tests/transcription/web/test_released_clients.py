"""Requests as the clients of each release send them, and takes as its page kept them."""

import json
from pathlib import Path

import pytest

from tests.transcription.web.pages import expect
from tests.transcription.web.test_api import post
from tests.transcription.web.test_editing import column, saved

DATA = Path(__file__).parents[2] / "data" / "version-1"
FIRST, SECOND = (json.loads((DATA / name).read_text()) for name in ("tune.json", "piano.json"))
# Edits of SECOND, with what the second release answered.
EXPORTS = list(map(json.loads, (DATA / "piano-exports.jsonl").read_text().splitlines()))


def exported(url, body, **query):
    answer = post(url, "export", json=body, params={"format": "json"} | query)
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_the_first_releases_client_gets_a_score_of_its_notes_alone(url):
    notes = [note | {"frequency": 1.06 * note["frequency"]} for note in FIRST["notes"]]
    stale = FIRST | {"notes": notes, "duration": None, "meter": "5/4", "beats": "none", "f0": 0}
    answer = exported(url, stale)
    assert answer == exported(url, {"notes": notes, "title": "Tune"})
    assert (answer["key"], answer["title"]) == ("B major", "Tune") and answer["meter"] != "5/4"


@pytest.mark.parametrize("case", EXPORTS, ids=lambda case: case["name"])
@pytest.mark.parametrize("origin", ["its own release", "this one"])
def test_the_second_releases_client_gets_what_it_got(url, case, origin):
    body = SECOND if origin == "its own release" else exported(url, SECOND)
    notes = [note | case["notes"].get(str(n), {}) for n, note in enumerate(body["notes"])]
    answer = exported(url, body | case["changes"] | {"notes": notes}, **case["query"])
    assert {name: answer[name] for name in case["answer"]} == case["answer"]
    written = [[note[n] for n in ("name", "start", "length", "staff")] for note in answer["notes"]]
    assert written == case["written"]


def test_a_null_stands_for_a_missing_field(url):
    assert exported(url, SECOND | {"duration": None, "attacks": None})["meter"] == "3/4"


KEEP = """([recording, edits]) => new Promise((resolve) => {
  indexedDB.open("cochlea", 1).onsuccess = ({target}) => {
    const transaction = target.result.transaction("latest", "readwrite");
    const store = transaction.objectStore("latest");
    store.put(recording.id, "id"), store.put(recording, "recording"), store.put(edits, "edits");
    transaction.oncomplete = resolve;
  };
})"""


def test_a_take_that_the_second_release_kept_opens_whole(opened):
    version = {name: value for name, value in SECOND.items() if name != "f0"}
    recording = {name: SECOND[name] for name in ("title", "start", "duration", "method", "f0")}
    first, *others = SECOND["notes"]
    state = {
        "notes": [first | {"frequency": 329.63, "pitch": 64, "name": None}, *others[:-1]],
        "grid": {"meter": "3/4", "beat": 1, "beats": SECOND["beats"][1:]},
        "heard": {name: SECOND[name] for name in ("key", "key_changes", "fermatas", "layout")},
        "choices": {"key": "E minor", "transpose": "-2", "layout": "staff"},
        "ask": {},
    }
    page = opened()
    page.evaluate("import('/static/storage.js').then(storage => storage.restore())")
    edits = {"view": "all", "states": {"all": state}, "edited": True}
    page.evaluate(KEEP, [recording | {"id": "1", "versions": {"all": version}}, edits])
    page.reload()
    summary = (
        "18 notes in 2 voices · D minor · transposed by \u22122 · 3/4 · a pickup of 2 quarters"
    )
    expect(page.locator("#summary")).to_contain_text(summary)
    assert (saved(page)["title"], saved(page)["layout"]) == ("Grace", "staff")
    assert column(page, "pitch") == [62, *(note["pitch"] - 2 for note in others[:-1])]
