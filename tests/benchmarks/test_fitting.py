"""Each fitting script runs through in its quick mode, on a tiny corpus that is made here."""

import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pytest
import soundfile

import transcription
from benchmarks.corpus import transcribe_with
from benchmarks.fitting.melody_material import COPIES
from tests.signals import performed, played
from transcription.library import search
from transcription.methods.auditory import band, key_roll, melody
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation import priors
from transcription.notation.beats import network
from transcription.notation.writing import write_score

TUNE = [(0.2, 0.8, 57), (0.9, 1.5, 60), (1.5, 2.2, 64), (2.5, 3.3, 62)]
NEEDS_TOOLS = pytest.mark.skipif(
    not (find_spec("torch") and shutil.which("fluidsynth")), reason="needs torch and fluidsynth"
)
NEEDS_ABC = pytest.mark.skipif(not shutil.which("abc2midi"), reason="needs abc2midi")


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    sound = played(TUNE, 4)
    notes = [transcription.Note(on, off, 440 * 2 ** ((key - 69) / 12)) for on, off, key in TUNE]
    rows = "".join(f"{n.onset},{n.offset},{n.frequency}\n" for n in notes)
    track = transcription.transcribe(sound, method="rules")
    for name in (*COPIES, "guitar"):
        (folder / name).mkdir()
        for stem in {"song-stems": ("a", "b"), "instruments": ("a-1", "a-2")}.get(name, ("a",)):
            for ending in (".voice.wav", ".band.wav") if name == "song-stems" else (".wav",):
                soundfile.write(folder / name / f"{stem}{ending}", sound.pascals, int(sound.rate))
            if name in ("humming", "song-stems", "songs-wide"):
                transcription.save(track, folder / name / f"{stem}.f0.csv")
            else:
                (folder / name / f"{stem}.notes.csv").write_text(f"onset,offset,frequency\n{rows}")
    shutil.copytree(folder / "humming", folder / "humming-anywhere")
    for name in ("humming", "humming-anywhere"):
        shutil.copy(folder / name / "a.wav", folder / name / "b.wav")
        shutil.copy(folder / name / "a.f0.csv", folder / name / "b.f0.csv")
        (folder / name / "answers.csv").write_text("query,tune\na,essen-0\nb,essen-1\n")
    (folder / "piano").mkdir()
    for stem, ending in product(("work-001-a", "work-002-a"), (".wav", ".notes.csv")):
        shutil.copy(folder / "guitar" / f"a{ending}", folder / "piano" / f"{stem}{ending}")
    shutil.copytree(folder / "guitar", folder / "piano-rooms")
    (folder / "tunes").mkdir()
    for number in range(4):
        write_folk_tune(folder / "tunes" / f"essen-{number}.mid", 60 + number)
    for name, works in (("rhythm-piano", "ab"), ("rhythm-fitting", "abcdef")):
        (folder / name).mkdir()
        score = transcription.notate(performed([60, 64, 67, 64] * 12), meter="4/4", pickup=0)
        for work, ending in product(works, ("notes.csv", "beats.csv")):
            transcription.save(score, folder / name / f"{work}.{ending}")
        meters = "".join(f"{work},4/4\n" for work in works)
        (folder / name / "meters.csv").write_text(f"clip,meter\n{meters}")
    for name in ("bands", "bands-no-bars"):
        (folder / name).mkdir()
        shutil.copy(folder / "guitar" / "a.wav", folder / name)
        shutil.copy(folder / "rhythm-piano" / "a.beats.csv", folder / name)
    return folder


def write_folk_tune(path, tonic):
    """With the accents by which abc2midi marks the bars."""
    notes = performed(
        tonic + np.array([0, 2, 4, 5, 7, 5, 4, 0] * 2), [1, 1, 1, 1, 2, 1, 1, 4] * 2, start=0
    )
    accented = [replace(n, loudness=105 if k % 8 in (0, 4, 7) else 80) for k, n in enumerate(notes)]
    transcription.save(transcription.notate(accented, meter="4/4", tempo=100), path, quantize=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "module", "constant", "voices"),
    [
        pytest.param("fit_melody", melody, "WEIGHTS", 1, marks=NEEDS_TOOLS),
        pytest.param("fit_voices", key_roll, "WEIGHTS", 2, marks=NEEDS_TOOLS),
        pytest.param("fit_beats", network, "WEIGHTS", 1, marks=[NEEDS_TOOLS, NEEDS_ABC]),
        pytest.param("fit_band", band, "PULSE_WEIGHTS", 1, marks=NEEDS_TOOLS),
        ("fit_notation", priors, "PRIORS", 1),
        ("fit_search", search, "WEIGHTS", 1),
    ],
)
def test_a_quick_fit_makes_weights_that_the_package_can_use(
    corpus, tmp_path, script, module, constant, voices
):
    shipped = getattr(module, constant)
    before = shipped.read_bytes()
    call = [sys.executable, "-m", f"benchmarks.{script}", corpus, tmp_path, "--quick"]
    call += ["--from-fitted"] * (module in (melody, key_roll))  # a few steps alone hear nothing
    subprocess.run(call, cwd=Path(__file__).parents[2], check=True)
    assert shipped.read_bytes() == before

    files = WeightFiles(((shipped, tmp_path / "quick" / shipped.name),))
    fitted = files.read(shipped)
    assert fitted.cues == SHIPPED.read(shipped).cues
    assert {name: each.shape for name, each in fitted.items()} == {
        name: each.shape for name, each in SHIPPED.read(shipped).items()
    }
    assert all(np.isfinite(each).all() for each in fitted.values())
    heard = transcribe_with(files, played(TUNE), voices=voices).notes
    # The melody's note network starts afresh, so after three steps it still splits notes.
    assert [key for key, _ in groupby(round(x.pitch) for x in heard)] == [key for *_, key in TUNE]
    notes = transcription.Transcription._of(performed([60, 64, 67, 64] * 3))
    assert len(write_score(notes, weights=files).notes) == 12


@pytest.mark.slow
@NEEDS_TOOLS
@pytest.mark.parametrize(("script", "module"), [("fit_melody", melody), ("fit_voices", key_roll)])
def test_a_quick_fit_from_nothing_has_the_shipped_shapes(corpus, tmp_path, script, module):
    call = [sys.executable, "-m", f"benchmarks.{script}", corpus, tmp_path, "--quick"]
    subprocess.run(call, cwd=Path(__file__).parents[2], check=True)
    files = WeightFiles(((module.WEIGHTS, tmp_path / "quick" / module.WEIGHTS.name),))
    fitted, shipped = (each.read(module.WEIGHTS) for each in (files, SHIPPED))
    assert all(fitted[name].shape == shipped[name].shape for name in shipped)
    assert all(np.isfinite(each).all() for each in fitted.values())
