"""PDF, read back by Poppler."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from cochlea import CochleaError, CochleaWarning
from tests.signals import performed
from tests.transcription.notation.test_notation import JOY, JOY_LENGTHS
from transcription import notate, save

pytestmark = pytest.mark.skipif(not shutil.which("pdfinfo"), reason="needs Poppler")
TITLE = r"Ode $x^2$ \alpha <b>&amp; (Žluťoučký)"


def poppler(*call):
    return subprocess.run(call, capture_output=True, check=True, text=True).stdout


@pytest.mark.parametrize(("paper", "size"), [(None, "A4"), ("letter", "letter")])
def test_titled_pages_in_vectors(tmp_path, paper, size):
    score = notate(performed(JOY * 16, JOY_LENGTHS * 16), title=TITLE)
    save(score, path := tmp_path / "a.pdf", paper=paper)
    facts = poppler("pdfinfo", path)
    assert f"({size})" in facts and int(re.findall(r"Pages: +(\d+)", facts)[0]) == 2
    assert poppler("pdftotext", "-l", "1", path, "-").splitlines()[0] == TITLE
    assert len(poppler("pdfimages", "-list", path).splitlines()) == 2  # only its heading

    poppler("pdftoppm", "-gray", "-r", "100", "-singlefile", path, tmp_path / "page")
    ink = np.array(Image.open(tmp_path / "page.pgm")) < 230
    lines = np.count_nonzero(np.diff(ink.mean(axis=1) > 0.8, prepend=False)) // 2
    assert lines >= 40 and lines % 5 == 0
    assert not ink[:, :40].any() and not ink[:, -40:].any()


def test_the_same_score_gives_the_same_file(tmp_path):
    for name in "ab":
        save(performed(JOY), tmp_path / f"{name}.pdf")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_a_letter_that_no_font_has_is_named(tmp_path):
    with pytest.warns(CochleaWarning, match="no installed font has the letters \U00018cd5"):
        save(notate(performed(JOY), title="A \U00018cd5"), tmp_path / "a.pdf")


@pytest.mark.parametrize(("name", "paper"), [("a.pdf", "a3"), ("a.mid", "a4")])
def test_a_wrong_paper_is_named(tmp_path, name, paper):
    with pytest.raises(CochleaError, match="paper"):
        save(performed(JOY), tmp_path / name, paper=paper)
