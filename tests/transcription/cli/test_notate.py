"""cochlea notate"""

import json
import shutil
from pathlib import Path

import mido
import pytest
import soundfile

from tests.signals import performed, played
from tests.transcription.notation.test_layouts import LEFT, RIGHT
from tests.transcription.notation.test_notation import GRACE, GRACE_LENGTHS, JOY, JOY_LENGTHS
from transcription import notate, save
from transcription.formats.outputs import FORMATS
from transcription.notation import writing

DATA = Path(__file__).parents[2] / "data"


def document(command, *words):
    code, out, err = command("notate", *words, "--format", "json")
    assert code == 0, err
    return json.loads(out)


def column(stored, name):
    return [note[name] for note in stored["notes"]]


@pytest.mark.parametrize("ending", ["notes.csv", "json", "mid"])
def test_every_output_from_every_input(command, ending):
    Path("in").mkdir()
    save(notate(performed(GRACE, GRACE_LENGTHS)), f"in/Grace v1.2.{ending}")
    assert command("notate", "in", "--out-dir", "out", "--format", ",".join(FORMATS))[0] == 0
    assert {path.name for path in Path("out").iterdir()} == {f"Grace v1.2.{f}" for f in FORMATS}
    stored = json.loads(Path("out/Grace v1.2.json").read_text())
    assert (stored["title"], stored["meter"], stored["pickup"]) == ("Grace v1.2", "3/4", 1)
    assert (column(stored, "pitch"), column(stored, "length")) == (GRACE, GRACE_LENGTHS)
    assert "\n0.600,293.665\n" in Path("out/Grace v1.2.f0.csv").read_text()


def test_a_json_keeps_what_the_user_had_said_until_they_say_otherwise(command):
    notes = performed(JOY, JOY_LENGTHS)
    save(notate(notes, meter="3/4", pickup=2, key="F", layout="piano", title="Mine"), "a.json")
    assert document(command, "a.json") == json.loads(Path("a.json").read_text())
    moved = document(command, "a.json", "--pickup", "1", "--transpose", "-2", "--layout", "staff")
    assert [moved[name] for name in ("meter", "pickup", "key", "layout")] == [
        "3/4",
        1,
        "Eb major",
        "staff",
    ]
    assert column(moved, "length") == JOY_LENGTHS
    assert document(command, "a.json", "--meter", "4/4")["pickup"] == 0


def test_the_json_of_the_first_release_opens_whole(command):
    shutil.copy(DATA / "version-1" / "tune.json", "old.json")
    old, new = json.loads(Path("old.json").read_text()), document(command, "old.json")
    for name in ("title", "key", "meter", "method", "start", "duration", "f0"):
        assert new[name] == old[name]
    for name in (
        "onset",
        "offset",
        "frequency",
        "confidence",
        "loudness",
        "name",
        "start",
        "length",
    ):
        assert column(new, name) == column(old, name)


@pytest.mark.parametrize(
    ("before", "after", "key", "warns"),
    [
        (",G4,67,", ",A4,67,", 69, False),
        (",G4,67,", ",G4,65,", 65, False),
        ("391.9954", "440", 69, True),
    ],
)
def test_a_pitch_is_corrected_by_its_name_its_key_or_its_frequency(
    command, before, after, key, warns
):
    save(performed(JOY, JOY_LENGTHS), "a.notes.csv")
    Path("b.csv").write_text(Path("a.notes.csv").read_text().replace(before, after, 1))
    _, out, err = command("notate", "b.csv", "--format", "json")
    assert column(json.loads(out), "pitch") == [*JOY[:3], key, *JOY[4:]]
    assert ("b.csv, line 5: the frequency is read" in err) == warns


def test_a_table_without_voices_is_polyphony(command):
    rows = "".join(f"{n.onset},{n.offset},{n.frequency}\n" for n in RIGHT + LEFT)
    Path("a.csv").write_text(f"onset,offset,frequency\n{rows}")
    stored = document(command, "a.csv")
    assert stored["layout"] == "piano" and min(column(stored, "length")) == 0.5
    assert set(column(document(command, "a.csv", "--layout", "parts"), "staff")) == {1, 2, 3, 4}


def write_midi(notes, meter):
    track, now = [mido.MetaMessage("time_signature", numerator=meter)], 0
    for note in notes:
        for kind, tick in (
            ("note_on", round(960 * note.onset)),
            ("note_off", round(960 * note.offset)),
        ):
            track.append(mido.Message(kind, note=round(note.pitch), time=tick - now))
            now = tick
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save("a.MID")


def test_the_grid_of_a_midi_file_counts_only_if_the_notes_lie_on_it(command):
    write_midi(performed(JOY, JOY_LENGTHS, tempo=120, start=1), meter=5)
    stored = document(command, "a.MID")
    assert (stored["meter"], stored["pickup"], column(stored, "length")) == ("5/4", 3, JOY_LENGTHS)
    write_midi(performed(GRACE, GRACE_LENGTHS, tempo=97, start=0.31), meter=4)
    stored = document(command, "a.MID")
    assert (stored["meter"], column(stored, "length")) == ("3/4", GRACE_LENGTHS)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.json", "{", "not readable as JSON"),
        ("a.json", "[1]", "not a transcription"),
        ("a.json", '{"format": "cochlea-transcription", "version": 3}', "needs a newer release"),
        ("a.json", {"notes": [{"onset": 1}]}, "note 1: it needs onset, offset"),
        ("a.json", {"notes": [{"onset": 1, "offset": "2", "frequency": 3}]}, "note 1: offset must"),
        ("a.json", {"notes": [], "beats": [2, 1]}, "beats must rise"),
        ("a.json", {"notes": [], "meter": 4}, "meter must be like"),
        ("a.json", {"notes": [], "f0": {"time": [None]}}, "must be a list of numbers"),
        ("a.csv", "onset,offset,frequency,name,pitch\n0,1,440,H4,69", "line 2: a note's name"),
        ("a.mid", "MThd", "not readable as MIDI"),
        ("a.wav", "RIFF", "`cochlea transcribe` hears a recording"),
    ],
)
def test_a_bad_input_is_named_and_the_others_go_on(command, name, content, cause):
    if isinstance(content, dict):
        content = json.dumps({"format": "cochlea-transcription", "version": 1} | content)
    Path(name).write_text(content)
    save(performed(JOY), "good.notes.csv")
    code, _, err = command("notate", name, "good.notes.csv", "--out-dir", "out")
    assert code == 1 and f"error: {name}" in err and cause in err
    assert [path.name for path in Path("out").iterdir()] == ["good.mid"]


@pytest.mark.parametrize("words", ["--layout tab", "--pickup 9", "--paper a4", "--quantize", "-"])
def test_a_wrong_call(command, words):
    save(performed(JOY), "a.notes.csv")
    assert command("notate", "a.notes.csv", *words.split())[0] == 2


def test_an_input_is_never_replaced(command):
    save(performed(JOY), "a.notes.csv")
    before = Path("a.notes.csv").read_bytes()
    call = "notate a.notes.csv --out-dir . --format notes.csv --transpose 2"
    assert command(*call.split())[0] != 0 and Path("a.notes.csv").read_bytes() == before


def test_a_score_is_made_only_when_an_output_needs_one(command, monkeypatch):
    calls, find_rhythm = [], writing.find_rhythm
    monkeypatch.setattr(writing, "find_rhythm", lambda *a: calls.append(a) or find_rhythm(*a))
    soundfile.write("song.wav", played([(0.2, 0.7, 58), (0.8, 1.3, 65)]).pascals, 16_000)
    call = [
        "transcribe",
        "song.wav",
        "--key",
        "Bb",
        "--transpose",
        "2",
        "--out-dir",
        "out",
        "--format",
    ]
    assert command(*call, "txt,labels.txt,f0.csv,wav")[0] == 0 and not calls
    assert Path("out/song.labels.txt").read_text().split()[2::3] == ["C4", "G4"]
    assert command(*call, "mid,musicxml,beats.csv")[0] == 0 and len(calls) == 1
