"""The human ear against the published measurements, through the command."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cochlea
from benchmarks.fit_ear import STAGES
from benchmarks.fitting.brain_errors import LISTENER_ROWS, WAVE_ROWS
from cochlea import measure, stimuli
from tests.processes import COCHLEA

KNOWN_MISS = pytest.mark.xfail(strict=True, reason="see docs/methods/validation.md")
MISSED = {"Modulation gain", "Midbrain modulation tuning"}
MISSED |= {"Tone modulation", "Comodulation", "Beating masker"}
ROWS = [row.name for each in measure.TARGET_SETS.values() for row in each]


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """What the command prints, and the rows of its CSV."""
    folder = tmp_path_factory.mktemp("measured")
    call = "measure", "--ear", "human", "--csv", "all.csv", "-o", "all.svg"
    done = subprocess.run(
        [sys.executable, *COCHLEA, *call], cwd=folder, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "") and (
        folder / "all.svg"
    ).stat().st_size > 100_000
    with (folder / "all.csv").open(encoding="utf-8") as file:
        return done.stdout, list(csv.DictReader(file))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[KNOWN_MISS] * (x in MISSED)) for x in ROWS]
)
def test_the_human_ear_meets_the_row(measured, name):
    assert {row["met"] for row in measured[1] if row["experiment"] == name} == {"1"}


@pytest.mark.slow
def test_the_command_writes_every_number_and_says_what_was_fitted(measured):
    out, rows = measured
    verdicts = re.findall(r"^\| (\S.*?) +\| (met|MISSED) +\| (?:yes|no) ", out, re.MULTILINE)
    assert [name for name, _ in verdicts] == ROWS
    failed = {row["experiment"] for row in rows if row["met"] == "0"}
    assert {name for name, verdict in verdicts if verdict == "MISSED"} == failed
    assert re.findall(r"meets \d+ of the (\d+) published", out) == ["23", "13", "5"]
    assert len(set(re.findall(r"## Osses (\d+)", out))) == 13
    curves = {row["experiment"] for row in rows if row["value"] and row["x"]}
    assert curves == set(measure.EXPERIMENTS)


def test_baumgartes_ear_meets_five():
    met = [target.name for target in measure.scorecard() if target.met]
    assert met == [
        *("Tuning against level", "Compression", "Off-frequency growth", "Suppression"),
        "Adaptation",
    ]


def test_the_rows_called_fitted_are_those_in_the_fits():
    in_fits = {*(row for stage in STAGES for row in stage.rows), *LISTENER_ROWS, *WAVE_ROWS}
    set_by_hand = {"Threshold", "Spontaneous rates", "Middle-ear reflex", "Spike counts"}
    rows = [row for each in measure.TARGET_SETS.values() for row in each]
    assert {row.name for row in rows if row.fitted} == in_fits | set_by_hand


def test_a_damaged_ear_is_shown_beside_a_healthy_one(command):
    call = "measure --ear human --only sharpness --outer-hair-cells 0 --csv a.csv -o a.png"
    assert command(*call.split())[0] == 0
    with Path("a.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (row["name"], row["x"]) == ("Q_ERB", "4000")]
    values = {row["kind"]: float(row["value"]) for row in rows}
    assert values["healthy"] > 2 * values["model"]


@pytest.mark.parametrize("width", [1e-5, 0.00037, 0.001, 0.013, 1])
def test_a_histogram_of_any_bin_width_keeps_the_spikes(width):
    tone = stimuli.tone(2345, duration=0.05)
    times, rates = measure.psth(tone, frequency=2345, bin_width=width)
    _, finest = measure.psth(tone, frequency=2345, bin_width=1e-5)
    assert len(times) == np.ceil(0.05 / width - 1e-9)
    assert rates @ np.diff(times, append=0.05) == pytest.approx(finest.sum() * 1e-5, rel=1e-3)


def test_rates_and_synchrony_at_any_frequency():
    ear = cochlea.Parameters.human()
    high, low = (
        measure.rate_level_function([-20, 12, 80], ear, frequency=733, fibre=fibre)
        for fibre in ("high", "low")
    )
    assert high[0] == pytest.approx(70, abs=1) and high[1] > 90 > 10 > low[1] and low[2] > 100
    assert (np.diff(measure.synchrony([733, 2111, 3456, 6543], ear)) < -0.1).all()
    with pytest.raises(cochlea.CochleaError, match="frequency"):
        measure.synchrony([30_000])
