"""Draws the pictures of docs/gallery.md by running the commands that stand above them."""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
WIDTH_PIXELS = 1100  # what a page shows; more only makes the repository heavy


def main() -> None:
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    program = [sys.executable, "-c", "from transcription.cli import main; main()"]
    with tempfile.TemporaryDirectory() as folder:
        for line in re.findall(r"^cochlea (.*)", page, re.MULTILINE):
            subprocess.run([*program, *shlex.split(line)], cwd=folder, check=True)
        for path in Path(folder).glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((WIDTH_PIXELS, 2 * WIDTH_PIXELS), Image.Resampling.LANCZOS)
            picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(
                DOCS / "images" / path.name, optimize=True
            )


if __name__ == "__main__":
    main()
