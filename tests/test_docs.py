import importlib
import inspect
import re
import shutil
from pathlib import Path

import matplotlib as mpl
import pytest
import soundfile
from matplotlib import pyplot

from tests.test_promises import MODULES
from transcription.cli.demo_song import demo_song

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
PYTHON_CODE = re.compile(r"```python\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if PYTHON_CODE.search(PAGES[page])])
def test_a_page_prints_what_it_says(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mpl.use("Agg")
    code = "\n".join(PYTHON_CODE.findall(PAGES[page]))
    if "espeak-ng" in code and not shutil.which("espeak-ng"):
        pytest.skip("needs espeak-ng")
    song = demo_song()
    soundfile.write("song.wav", song.pascals, round(song.rate), "FLOAT")
    exec(code, {})
    pyplot.close("all")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)


def test_the_reference_has_each_public_name_once():
    """`::: module` stands for all of that module's `__all__`."""
    public = {
        module: [f"{module}.{name}" for name in importlib.import_module(module).__all__]
        for module in MODULES
    }
    entries = re.findall(r"^::: (\S+)", "\n".join(PAGES.values()), re.MULTILINE)
    shown = [name for entry in entries for name in public.get(entry, [entry])]
    expected = [name for names in public.values() for name in names if name not in MODULES]
    assert sorted(shown) == sorted(expected)


@pytest.mark.parametrize("module", MODULES)
def test_each_public_function_explains_its_parameters(module):
    package = importlib.import_module(module)
    values = [getattr(package, name) for name in package.__all__]
    members = [x for c in values if inspect.isclass(c) for n, x in vars(c).items() if n[0] != "_"]
    for function in filter(
        inspect.isfunction, (getattr(x, "__func__", x) for x in values + members)
    ):
        named = set(re.findall(r"`(\w+)", inspect.getdoc(function).partition(">>>")[0]))
        assert set(inspect.signature(function).parameters) - {"self", "cls"} <= named, function
