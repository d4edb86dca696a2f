"""The project's scorer, and the putting of its tables into the docs."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from benchmarks import tables
from benchmarks.printing import print_table
from benchmarks.scoring import read_table, score_folder

NOTES = "onset,offset,frequency,voice\n"


def scored(tmp_path, ending, truth, result, endings=None):
    for name, text in (("truth", truth), ("result", result)):
        (tmp_path / name).mkdir()
        if text is not None:
            (tmp_path / name / f"a.{ending}").write_text(text)
    return score_folder(tmp_path / "truth", tmp_path / "result", endings or [ending])


def test_notes_are_judged_by_onset_pitch_offset_and_voice(tmp_path):
    truth = NOTES + "0,1,440,1\n1,2,494,1\n2,3,523,1\n3,4,587,1\n"
    result = NOTES + "0.04,1,440,1\n1,1.5,494,1\n2,3,523,2\n3,4,622,2\n5,6,440,1\n"
    scores = scored(tmp_path, "notes.csv", truth, result)
    assert scores.pop("frame_f") == pytest.approx(2 * 2.46 / (4 + 3.46), abs=0.01)
    assert scores == pytest.approx(
        {"note_f": 6 / 9, "full_f": 4 / 9, "deleted": 0, "inserted": 1 / 4, "voice_f": 2 / 3}
    )


def test_a_missing_result_is_silence(tmp_path):
    assert scored(tmp_path, "notes.csv", NOTES + "0,1,440,0\n", None)["note_f"] == 0


def test_bars_may_be_half_as_long(tmp_path):
    truth, result = (
        "time,beat\n" + "".join(f"{n / 2},{n % x + 1}\n" for n in range(16)) for x in (4, 2)
    )
    scores = scored(tmp_path, "beats.csv", truth, result)
    assert scores == pytest.approx({"beat_f": 1, "downbeat_f": 2 / 3, "bars_f": 1})


@pytest.mark.parametrize(
    ("name", "ending"), [("duets", "notes.csv"), ("rhythm-melody", "beats.csv")]
)
def test_it_agrees_with_the_corpus_s_own_scorer(shared, tmp_path, name, ending):
    truths, random = shared / "corpus" / name, np.random.default_rng(0)
    for path in sorted(truths.glob(f"*.{ending}"))[:2]:
        header = path.read_text().partition("\n")[0]
        rows = read_table(path, *header.split(",")).T
        rows[:, 0] += random.uniform(-0.08, 0.08, len(rows))
        rows[:, -1] = np.where(random.random(len(rows)) < 0.2, 1, rows[:, -1])
        np.savetxt(tmp_path / path.name, rows[1:], "%.4f", ",", header=header, comments="")
    call = [
        sys.executable,
        shared / "score.py",
        *["--beats"] * (ending == "beats.csv"),
        truths,
        tmp_path,
    ]
    theirs = json.loads(subprocess.run(call, capture_output=True, check=True).stdout)
    own = score_folder(truths, tmp_path, [ending])
    assert own == pytest.approx({name: theirs[name] for name in own}, abs=6e-4)


def test_every_measured_table_has_a_script_that_replaces_it(capsys):
    page = tables.PAGE.read_text(encoding="utf-8")
    names = [name for job in tables.JOBS for name in job.split()]
    assert sorted(re.findall(r"<!-- (\S+) -->\n\n\| .*\n\| ---", page)) == sorted(names)
    for value in (0.5, ""):
        print_table(["Set", "Score"], [["a", value]])
    (table,) = tables.tables_in(capsys.readouterr().out)
    assert table == "| Set | Score |\n| --- | --- |\n| a | 0.500 |\n| a | |\n"
    changed = tables.with_table(page, "live", table)
    assert f"<!-- live -->\n\n{table}\n## Beats" in changed
