import json

import mido
import numpy as np
import pytest

from cochlea import CochleaError
from transcription import Note, Transcription, read_notes, save

NOTES = (Note(0, 0.5, 442.0, 1, 0.75, 100, 5.5, 30.0), Note(0.5, 1.25, 438.5, 1, 0.5, 30))
RESULT = Transcription(
    notes=NOTES, times=np.array([0, 0.01]), f0=np.array([0, 442.0]), duration=2, method="rules"
)


def test_midi_releases_a_key_before_it_repeats(tmp_path):
    save(RESULT, tmp_path / "a.MID")
    now, events = 0, []
    for message in mido.MidiFile(tmp_path / "a.MID"):
        now += message.time
        if not message.is_meta:
            events.append((round(now, 3), message.type, message.note, message.velocity))
    assert events == [
        (0, "note_on", 69, 100),
        (0.5, "note_off", 69, 0),
        (0.5, "note_on", 69, 30),
        (1.25, "note_off", 69, 0),
    ]


def test_notes_csv_reads_back(tmp_path):
    save(RESULT, tmp_path / "a.notes.csv")
    assert (tmp_path / "a.notes.csv").read_text().startswith("onset,offset,frequency,voice")
    assert read_notes(tmp_path / "a.notes.csv") == NOTES


def test_a_note_that_ends_before_it_starts_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("onset,offset,frequency\n1,0.5,440\n")
    with pytest.raises(CochleaError, match="line 2: offset"):
        read_notes(tmp_path / "a.csv")


def test_f0_csv(tmp_path):
    save(RESULT, tmp_path / "a.f0.csv")
    assert (tmp_path / "a.f0.csv").read_text() == "time,frequency\n0.000,0\n0.010,442\n"


def test_json_has_a_version(tmp_path):
    save(RESULT, tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_text())
    assert (document["format"], document["version"]) == ("cochlea-transcription", 1)
    assert [(note["name"], note["frequency"]) for note in document["notes"]] == [
        ("A4", 442),
        ("A4", 438.5),
    ]
    assert document["f0"] == {"time": [0, 0.01], "frequency": [0, 442]}
