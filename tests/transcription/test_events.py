import csv
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.signals import performed, plucked
from transcription.events import group_gestures

CHORD = (50, 57, 60, 65)


@pytest.fixture
def recording(tmp_path):
    notes = [(0.2, 0.9, 57)]
    notes += [(1.2 + 0.008 * n, 1.9, key) for n, key in enumerate(CHORD)]
    notes += [(2.2 + 0.08 * n, 3.1, key) for n, key in enumerate(CHORD)]
    samples = plucked(notes, 4).pascals.copy()
    samples[56_000:57_600] = (
        np.random.default_rng(0).normal(0, 0.1, 1600) * np.linspace(1, 0, 1600) ** 3
    )
    soundfile.write(tmp_path / "guitar.wav", samples, 16_000, "FLOAT")
    return samples


def test_each_kind_of_event(command, recording):
    assert command("events", "guitar.wav", "-o", "events.csv", "--clips", "cut") == (0, "", "")
    rows = list(csv.DictReader(Path("events.csv").read_text().splitlines()))
    assert [row["label"] for row in rows] == ["single tone", "chord", "arpeggio", "unknown"]
    assert [float(row["onset"]) for row in rows] == pytest.approx([0.2, 1.2, 2.2, 3.5], abs=0.04)
    assert (rows[0]["notes"], rows[2]["notes"]) == ("A3", "D3 A3 C4 F4")
    peak = np.abs(recording[:16_000]).max()
    assert float(rows[0]["peak_level"]) == pytest.approx(20 * np.log10(peak), abs=0.1)
    clips = sorted(Path("cut").iterdir())
    assert [clip.name for clip in clips[:2]] == [
        "guitar-0001-single-tone.wav",
        "guitar-0002-chord.wav",
    ]
    assert np.abs(soundfile.read(clips[0])[0]).max() == pytest.approx(peak)


def test_a_table_is_printed(command, recording):
    code, out, _ = command("events", "guitar.wav")
    assert code == 0 and "single tone" in out.splitlines()[1]


def test_a_fast_run_is_no_arpeggio():
    run = performed([60, 62, 64, 65, 67], [0.15] * 5)
    assert [label for label, _ in group_gestures(tuple(run))] == ["single tone"] * 5


@pytest.mark.parametrize(
    ("arguments", "code"),
    [("guitar.wav -o a.mid", 2), ("none.wav", 1), ("guitar.wav --clips guitar.wav", 1)],
)
def test_mistakes_get_one_line(command, recording, arguments, code):
    found, out, err = command("events", *arguments.split())
    assert (found, out, err.count("\n")) == (code, "", 1)
