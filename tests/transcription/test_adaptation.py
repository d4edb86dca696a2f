import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.signals import played
from transcription import Note, Settings, read_notes, save, transcribe
from transcription.adaptation import f_measure

LATE_S = 0.07  # this singer's notes count from well into their sound
RELEASED = """{"format": "cochlea-settings", "version": 1, "method": "auditory",
"values": {"onset_bias": 0.5, "sounding_bias": -1.0, "delay_s": 0.02}}"""


def sing(name, pitches):
    tune = [(0.2 + 0.4 * n, 0.5 + 0.4 * n, pitch) for n, pitch in enumerate(pitches)]
    soundfile.write(f"{name}.wav", played(tune).pascals, 16_000)
    save([Note(a + LATE_S, b, 440 * 2 ** ((p - 69) / 12)) for a, b, p in tune], f"{name}.csv")


@pytest.mark.parametrize("method", ["auditory", "rules"])
def test_settings_fitted_on_one_song_help_on_another(command, method):
    sing("first", [60, 62, 64, 60, 65, 67, 64, 62, 60, 55])
    sing("second", [57, 59, 62, 66, 64])
    assert command("adapt", "first.wav", "first.csv", "-o", "me.json", "--method", method)[0] == 0
    assert command("transcribe", "second.wav", "--settings", "me.json", "-o", "found.csv")[0] == 0
    truth = read_notes("second.csv")
    assert f_measure(transcribe("second.wav", method=method).notes, truth) < 0.5
    assert f_measure(read_notes("found.csv"), truth) == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_measure_is_mir_evals(seed):
    from mir_eval.transcription import precision_recall_f1_overlap

    random, lines = np.random.default_rng(seed), []
    for _ in range(2):
        onsets = (1 + 0.3 * np.arange(40) + random.normal(0, 0.03, 40))[random.random(40) < 0.8]
        lines.append([Note(t, t + 0.1, 440 * 2 ** random.normal(0, 0.02)) for t in onsets])
    arrays = [
        np.array(each)
        for line in lines
        for each in ([(n.onset, n.offset) for n in line], [n.frequency for n in line])
    ]
    expected = precision_recall_f1_overlap(*arrays, offset_ratio=None)[2]
    assert f_measure(*lines) == pytest.approx(expected)


def test_version_one_reads_whole(tmp_path):
    (tmp_path / "a.json").write_text(RELEASED, encoding="utf-16")
    Settings.read(tmp_path / "a.json").save(tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text()) == json.loads(RELEASED)


@pytest.mark.parametrize(
    ("text", "options", "code", "cause"),
    [
        ("[1", "", 1, "not readable"),
        ("{}", "", 1, "did not write"),
        (RELEASED.replace('"version": 1', '"version": 2'), "", 1, "newer release"),
        (RELEASED.replace("0.5", '"a"'), "", 1, "onset_bias"),
        (RELEASED.replace("onset_", "outset_"), "", 1, "outset_bias"),
        (RELEASED, "--method rules", 2, "auditory"),
        (RELEASED, "--voices 2", 2, "one voice"),
    ],
)
def test_bad_settings_get_one_line(command, text, options, code, cause):
    Path("me.json").write_text(text)
    found, _, err = command("transcribe", "song.wav", "--settings", "me.json", *options.split())
    assert (found, err.count("\n")) == (code, 1) and cause in err


def test_notes_of_another_recording_are_refused(command):
    sing("short", [60])
    sing("long", [60, 62, 64, 65])
    code, _, err = command("adapt", "short.wav", "long.csv", "-o", "me.json")
    assert code == 1 and "after the recording's end" in err and not Path("me.json").exists()
