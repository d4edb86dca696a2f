"""What has been released stays. Add to data/interface.txt, and never change or remove a line.

`python -m tests.test_promises` prints the present interface. Each folder data/version-N has files
in that version of the stored formats.
"""

import importlib
import inspect
import shutil
from pathlib import Path

import pytest
import typer

import cochlea
import transcription
from tests.signals import performed
from transcription.cli import app
from transcription.library import Library

DATA = Path(__file__).parent / "data"
MODULES = (
    *(f"cochlea{name}" for name in ("", ".figures", ".measure", ".stimuli")),
    *(f"transcription{name}" for name in ("", ".figures", ".library")),
)


def python_names(name, value):
    yield name
    if inspect.isfunction(value) or (inspect.isclass(value) and not issubclass(value, Exception)):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            if not each.name.startswith("_") and each.name != "self":
                yield f"{name}({each.name})" + f" at {place}" * (each.kind != each.KEYWORD_ONLY)
    for member, each in vars(value).items() if inspect.isclass(value) else ():
        if not member.startswith("_") and member not in getattr(value, "__dataclass_fields__", ()):
            yield from python_names(f"{name}.{member}", getattr(each, "__func__", each))


def flags(name, command):
    yield name
    yield from (f"{name} {f}" for each in command.params for f in each.opts if f.startswith("-"))
    for word, each in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", each)


def interface():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            yield from python_names(f"{module.__name__}.{name}", getattr(module, name))
    yield from flags("cochlea", typer.main.get_command(app))


def test_the_interface_is_as_released_and_has_nothing_by_accident():
    assert set(interface()) == set((DATA / "interface.txt").read_text().splitlines())


def test_files_of_version_1_open_whole(tmp_path):
    stored = shutil.copytree(DATA / "version-1", tmp_path / "stored")
    response = cochlea.load_response(stored / "tone.npz")
    assert response.transmitter.shape == response.drive.shape == (50, 3)
    assert response.sections.tolist() == [80, 85, 90]
    assert response.parameters == cochlea.Parameters(outer_hair_cells=0.8)
    assert len(cochlea.load_spikes(stored / "tone.npz").times) > 0
    assert transcription.Settings.read(stored / "singer.json").values["onset_bias"] == 0.5
    notes = transcription.read_notes(stored / "tune.notes.csv")
    assert [note.name for note in notes] == ["A3", "E4", "C4"]
    library = Library(stored / "tunes.db", create=False)
    assert [(each.name, each.notes, each.is_recording) for each in library.entries()] == [
        ("memo", 3, True),
        ("tune", 3, False),
    ]
    assert {hit.name for hit in library.search(notes)} == {"memo", "tune"}
    assert library.match(DATA / "tune.amr")[0].score == pytest.approx(1, abs=0.05)


def test_files_of_version_2_open_whole(tmp_path):
    response = cochlea.load_response(DATA / "version-2" / "tone.npz")
    assert response.low_rate.shape == (50, 2, 2) and response.canal.shape == (50, 2)
    assert response.parameters.middle_ear_reflex.limit == 25
    assert response.parameters.ladder.scattering == response.parameters.ladder.least_bandwidth == 0
    assert response.right.synapses == cochlea.FibreCounts(low=0)
    assert response.spikes.mix == (13, 3, 3) and len(response.spikes.of_kind("high")) > 0
    library = Library(shutil.copy(DATA / "version-2" / "tunes.db", tmp_path), create=False)
    (hit,) = library.search(performed(line := [60, 62, 64, 60, 67, 65, 64, 59]))
    assert hit.name == "duet" and [round(note.pitch) for note in hit.notes] == line


def test_files_of_version_3_open_whole():
    ladder = cochlea.load_response(DATA / "version-3" / "tone.npz").parameters.ladder
    assert ladder.least_bandwidth == 20 and len(ladder.scattering) == 7


if __name__ == "__main__":
    print(*interface(), sep="\n")
