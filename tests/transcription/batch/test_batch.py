import json
import os
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import DEVNULL, PIPE

import numpy as np
import pytest

from cochlea.io.batch import RECORDINGS
from cochlea.support.batch import cluster
from cochlea.support.batch.plan import result_names
from tests.encoding import TUNE, assert_tune, tune, written
from tests.processes import started, until
from tests.signals import played
from transcription import read_notes

CSV = "--format", "notes.csv"


def note(path, key):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    written(path, played([(0.1, 0.4, key)]).pascals, format="WAV")


def results(folder):
    return {
        path.relative_to(folder).as_posix(): [round(each.pitch) for each in read_notes(path)]
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


def songs(folder, count, repeats=2):
    folder.mkdir()
    for number in range(count):
        written(folder / f"{number}.flac", np.tile(tune(), repeats))
    return folder


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_with_a_bad_file_and_shared_names(command, jobs):
    names = "in/a.wav", "in/a.FLAC", "in/deep/a.wav", "in/.hidden.wav", "x/b.wav", "y/b.wav"
    for key, name in enumerate(names, 60):
        note(name, key)
    Path("in/0 bad.mp3").write_text("not audio")
    Path("in/cover.jpg").write_text("not an input")
    inputs = "in", "x/b.wav", "y/b.wav", "y/../x/b.wav"
    code, out, err = command("transcribe", *inputs, "--out-dir", "out", *CSV, "--jobs", jobs)
    warning, summary, failure = err.splitlines()
    assert "cover.jpg" in warning and ".hidden.wav" in warning
    assert (code, out, summary) == (1, "", "Transcribed 5, skipped 0, failed 1.")
    assert failure.startswith("error: in/0 bad.mp3: not readable")
    assert results("out") == {
        "a.wav.notes.csv": [60],
        "a.FLAC.notes.csv": [61],
        "deep/a.notes.csv": [62],
        "x/b.notes.csv": [64],
        "y/b.notes.csv": [65],
    }


@pytest.mark.parametrize("seed", range(20))
def test_results_never_share_a_name(seed):
    random = np.random.default_rng(seed)
    parts = ["", "x/", "X/", "x/y/", "/"], ["a", "A", "a.notes", "a.wav", "a.wav-1"], [".wav", ""]
    paths = [Path("".join(random.choice(each) for each in parts)) for _ in range(12)]
    names = result_names(
        {path: Path(path.name) for path in paths}, ["csv", "notes.csv"], RECORDINGS
    )
    flat = [str(name).lower() for each in names for name in each]
    assert len(set(flat)) == len(flat) == 2 * len(set(paths))
    assert not any(name.startswith(("/", "..")) for name in flat)


def test_skip_existing_resumes(command):
    note("in/a.wav", 60)
    call = "transcribe", "in", "--out-dir", "in/out", "--format", "txt,wav", "--skip-existing"
    assert command(*call) == (0, "", "")
    Path("in/out/a.txt").write_text("kept")
    note("in/b.wav", 62)
    assert command(*call) == (0, "", "Transcribed 1, skipped 1, failed 0.\n")
    assert Path("in/out/a.txt").read_text() == "kept" and "D4" in Path("in/out/b.txt").read_text()
    assert command(*call) == (0, "", "Transcribed 0, skipped 2, failed 0.\n")


def test_an_empty_folder_is_a_failure(command):
    code, _, err = command("transcribe", ".", "--out-dir", "out")
    assert (code, err) == (1, "error: .: the folder has no recordings\n")


def test_a_terminal_gets_one_bar_for_the_batch(command, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    songs(Path("in"), 2, 1)
    code, _, err = command("transcribe", "in", "--out-dir", "out", "--jobs", 1)
    assert code == 0 and "2 files" in err and "100%" in err


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_only_whole_files(tmp_path, jobs):
    out = tmp_path / "out"
    call = "transcribe", songs(tmp_path / "in", 30), "--out-dir", out, *CSV, "--jobs", jobs
    with started(*call, stderr=PIPE, text=True) as process:
        until(lambda: any(out.glob("*.csv")))
        os.killpg(process.pid, signal.SIGINT)
        err = process.stderr.read()  # ends only when no worker holds it open
        assert process.wait() == 130 and "Traceback" not in err
    found = results(out)
    assert 0 < len(found) < 30 and all(name.endswith(".notes.csv") for name in found)
    assert all(len(keys) == 2 * len(TUNE) for keys in found.values())


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_a_worker_that_dies_costs_only_its_file(tmp_path):
    out = tmp_path / "out"
    call = "transcribe", songs(tmp_path / "in", 10), "--out-dir", out, *CSV, "--jobs", 2
    with started(*call, stderr=PIPE, text=True) as process:
        until(lambda: any(out.glob("*.csv")))
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(children[-1]), signal.SIGKILL)
        assert process.wait() == 1 and "its worker died" in process.stderr.read()
    assert len(results(out)) == 9


def test_a_cluster_loses_no_result_with_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    out, contact = tmp_path / "out", tmp_path / "scheduler.json"
    (songs(tmp_path / "in", 12) / "bad.wav").write_text("not audio")
    common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def dask(role, *arguments):
            program = "-m", f"distributed.cli.dask_{role}"
            return stack.enter_context(
                started(*common, *arguments, program=program, stderr=DEVNULL)
            )

        dask("scheduler", "--port", 0, "--scheduler-file", contact)
        address = json.loads(until(lambda: contact.exists() and contact.read_text()))["address"]
        options = address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
        doomed, _ = (dask("worker", *options, "--name", name) for name in ("doomed", "other"))
        watcher = stack.enter_context(distributed.Client(address, set_as_default=False))
        watcher.wait_for_workers(2)
        # In another folder than the workers, so they cannot find the files by these paths.
        call = "transcribe", "in", "--out-dir", out, *CSV, "--scheduler", address
        batch = stack.enter_context(started(*call, cwd=tmp_path, stderr=PIPE, text=True))
        until(lambda: any(out.glob("*.csv")) and all(watcher.processing().values()))
        doomed.kill()
        assert len(list(out.glob("*.csv"))) < 12
        summary, failure = batch.stderr.read().splitlines()
        assert (batch.wait(), summary) == (1, "Transcribed 12, skipped 0, failed 1.")
        assert "in/bad.wav: not readable" in failure and len(watcher.nthreads()) == 1
    for number in range(12):
        assert_tune(read_notes(out / f"{number}.notes.csv")[: len(TUNE)])


def test_a_scheduler_that_is_not_there(command, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    note("a.wav", 60)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        code, _, err = command("transcribe", "a.wav", "--out-dir", "out", "--scheduler", address)
    assert (code, err) == (1, f"error: no Dask scheduler answers at {address}\n")
    for wrong in ("", "host:x", "foo://host:1", address.replace("tcp", "tls")):
        assert command("transcribe", "a.wav", "--out-dir", "out", "--scheduler", wrong)[0] == 2
