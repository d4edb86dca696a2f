import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import mido
import pytest
import soundfile

from tests.signals import played
from transcription import read_notes
from transcription.cli.demo_song import CHORDS, PITCHES


@pytest.fixture(autouse=True)
def song(tmp_path):
    sound = played([(0.1, 0.4, 60), (0.5, 0.8, 67)])
    soundfile.write(tmp_path / "song.ogg", sound.pascals, 16_000)


def keys(path):
    return [message.note for message in mido.MidiFile(path) if message.type == "note_on"]


def test_without_options_a_table_is_printed(command):
    code, out, err = command("transcribe", "song.ogg")
    assert (code, err) == (0, "")
    assert [line.split()[2] for line in out.splitlines()] == ["note", "C4", "G4"]


def test_the_ending_picks_the_format(command):
    assert command("transcribe", "song.ogg", "-o", "song.mid") == (0, "", "")
    assert keys("song.mid") == [60, 67]


def test_a_bad_file_does_not_stop_the_others(command):
    Path("bad.wav").write_text("not audio")
    code, _, err = command(
        "transcribe", "bad.wav", "song.ogg", "--out-dir", "a/b", "--format", "notes.csv,f0.csv"
    )
    assert code == 1 and "bad.wav" in err.splitlines()[-1]
    assert sorted(path.name for path in Path("a/b").iterdir()) == ["song.f0.csv", "song.notes.csv"]
    assert [note.name for note in read_notes("a/b/song.notes.csv")] == ["C4", "G4"]


@pytest.mark.parametrize(
    ("arguments", "expected", "cause"),
    [
        ("-o song.xyz", 2, "must end in"),
        ("--format mp3", 2, "--format must be"),
        ("--method guess", 2, "--method must be"),
        ("--voices 0", 2, "voice"),
        ("-o a.mid --out-dir d", 2, "not both"),
        ("other.ogg", 2, "--out-dir"),
        ("--start 2 --end 1", 2, "end must be above 2"),
        ("--start 9", 1, "before the start"),
        ("--channel 0", 2, "channel must be"),
        ("--channel 2", 1, "no channel 2"),
        ("--jobs 0", 2, "jobs must be"),
        ("--live --method rules", 2, "by the method auditory"),
        ("--live --format json", 2, "--live prints"),
        ("--skip-existing", 2, "goes with"),
        ("--scheduler tcp://127.0.0.1:1", 2, "goes with --out-dir"),
        ("-o /dev/null --format mid", 1, "not a regular file"),
        ("--stage notes", 2, "--figure"),
        ("--figure a.png --stage smell", 2, "stage must be"),
        ("-o nowhere/a.mid", 1, "no folder"),
        ("-o song.ogg --format mid", 1, "is an input"),
        ("--out-dir song.ogg", 1, "cannot make"),
    ],
)
def test_mistakes_get_one_line(command, arguments, expected, cause):
    code, out, err = command("transcribe", "song.ogg", *arguments.split())
    assert (code, out, err.count("\n")) == (expected, "", 1)
    assert cause in err


def test_a_terminal_gets_a_progress_bar(command, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    Path("song.ogg").rename("[red]song.ogg")
    code, out, err = command("transcribe", "[red]song.ogg")
    assert code == 0 and "100%" in err and "[red]song.ogg" in err and "%" not in out


def test_the_demo_hears_its_tune(command):
    code, out, said = command("demo")
    assert code == 0 and len(out.splitlines()) == len(PITCHES) + 1
    assert keys("cochlea-demo.mid") == list(PITCHES)
    # A seventh that lasts half a bar may be heard as its triad.
    assert re.search(" ".join(symbol for symbol, _ in groupby(CHORDS)).replace("7", "7?"), said)
    assert any(Path(f"cochlea-demo.{ending}").exists() for ending in ("pdf", "musicxml"))
    assert Path("cochlea-demo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("arguments", [["--help"], ["transcribe", "song.ogg", "-o", "a.mid"]])
def test_commands_import_only_what_they_need(tmp_path, arguments):
    program = "from transcription.cli import main; main()"
    call = [sys.executable, "-X", "importtime", "-c", program, *arguments]
    imports = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports and "scipy" not in imports and "matplotlib" not in imports
