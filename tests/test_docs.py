import re
from pathlib import Path

import matplotlib as mpl
import pytest
from matplotlib import pyplot


@pytest.mark.parametrize("page", ["tutorial.md", "recordings.md"])
def test_a_page_prints_what_it_says(page, tmp_path, monkeypatch, capsys):
    text = (Path(__file__).parents[1] / "docs" / page).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    mpl.use("Agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    exec(code, {})
    pyplot.close("all")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
