import re
from pathlib import Path

import matplotlib as mpl
from matplotlib import pyplot


def test_the_tutorial_prints_what_it_says(tmp_path, monkeypatch, capsys):
    text = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    mpl.use("Agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    exec(code, {})
    pyplot.close("all")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
