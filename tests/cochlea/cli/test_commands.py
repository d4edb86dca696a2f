from pathlib import Path

import numpy as np
import pytest
import soundfile

import cochlea
from cochlea import stimuli
from cochlea.cli.plot import KINDS
from cochlea.cli.sources import sound_from


def test_simulate_matches_the_library(command):
    options = "--mode passive --fibre high --hair-cell loss=2580 --sections 91,10-30:10 --fibres 2"
    code, _, _ = command("simulate", "tone:frequency=500,level=70", "-o", "a.npz", *options.split())
    ear = cochlea.Parameters(mode="passive", hair_cell=cochlea.HairCell.fibre("high", loss=2580))
    expected = cochlea.simulate(stimuli.tone(500, level=70), ear, sections=[91, 10, 20, 30])
    assert code == 0 and cochlea.load_spikes("a.npz").fibres == 2
    np.testing.assert_array_equal(cochlea.load_response("a.npz").transmitter, expected.transmitter)


def test_a_recordings_level_is_stated(command):
    soundfile.write("a.wav", np.outer(stimuli.tone(rate=8000).pascals, [1, 1]), 8000)
    _, _, err = command("simulate", "a.wav", "-o", "a.npz", "--level", 65, "--level-of", "rms")
    assert "65 dB SPL (rms)" in err and cochlea.load_response("a.npz").ears == 2
    assert command("plot", "a.npz", "-o", "a.png", "--ear", "right", "--kind", "section")[0] == 0


def test_stimuli_add_and_their_descriptions_make_them_again(command):
    text = "harmonic-complex:harmonics=2-4/7,mistuned=3:8+pink_noise:level=1e+1"
    sound, description = sound_from(text, None, None)
    expected = stimuli.harmonic_complex(harmonics=[2, 3, 4, 7], mistuned={3: 8})
    expected += stimuli.pink_noise(level=10)
    np.testing.assert_array_equal(sound.pascals, expected.pascals)
    np.testing.assert_array_equal(sound_from(description, None, None)[0].pascals, sound.pascals)
    assert all(f"{name}:" in command("stimuli")[1] for name in stimuli.__all__)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_drawn(command, kind):
    assert command("plot", "tone:duration=0.05", "-o", "a.png", "--kind", kind)[0] == 0
    assert Path("a.png").stat().st_size > 10_000


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.PDF", b"%PDF")])
def test_measure_prints_and_plots(command, name, start):
    code, out, _ = command("measure", "--only", "sharpness,group-delay", "-o", name)
    assert code == 0 and "Shera" in out and out.count("## ") == 2
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("call", "expected", "cause"),
    [
        ("simulate tone -o a.txt", 2, "must end in"),
        ("simulate missing.wav -o a.npz", 1, "No such file"),
        ("simulate tome:level=3 -o a.npz", 2, "a stimulus must be"),
        ("simulate tone:pitch=3 -o a.npz", 2, "an option of tone"),
        ("simulate tone:level=loud -o a.npz", 2, "must be a number"),
        ("simulate tone -o a.npz --level 50", 2, "its own level"),
        ("simulate tone -o a.npz --sections 0-9", 2, "section"),
        ("simulate tone -o a.npz --audiogram 4=40", 2, "frequency"),
        ("simulate tone:duration=30 -o a.mat --output-rate 100000", 2, "2 GB"),
        ("simulate silence:duration=1e5,rate=100 -o a.npz --output-rate 100000", 1, "ask for"),
        ("plot tone -o a.png --start 5", 2, "--start"),
        ("plot tone -o a.png --time 0.1", 2, "travelling-wave"),
        ("plot tone:duration=9 -o a.png --signal drive", 2, "--start and --end"),
        ("measure --only taste", 2, "an experiment"),
    ],
)
def test_mistakes_get_one_line(command, call, expected, cause):
    code, out, err = command(*call.split())
    assert (code, out, err.count("\n")) == (expected, "", 1)
    assert cause in err and not list(Path().iterdir())
