"""Draws the docs' pictures: each by the command or the code above it, and the web page."""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from matplotlib.figure import Figure
from PIL import Image, ImageOps

from benchmarks.browser import PROGRAM, opened_page
from benchmarks.material import ensembles, harmony, voices
from benchmarks.render_sets import write
from cochlea import figures, simulate
from transcription.cli.demo_song import TITLE, demo_song
from transcription.recording.source import scale_to_peak

DOCS = Path(__file__).parents[1] / "docs"
WIDTH_PIXELS = 1100  # what a page shows; more only makes the repository heavy
PAGE_PIXELS = 1300  # wide enough for the score to stand beside the roll
SINGER_SEED = 0
DUET_S = 8.0


def draw_lead_sheet(folder: Path) -> None:
    """From the PDF that the demo has written."""
    call = ["pdftoppm", "-r", "150", "-png", "-singlefile", "cochlea-demo.pdf", "lead-sheet"]
    subprocess.run(call, cwd=folder, check=True)
    page = Image.open(folder / "lead-sheet.png").convert("L")
    ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 20, 255).save(
        folder / "lead-sheet.png"
    )


def draw_song(folder: Path) -> None:
    """The README's picture of the ear's response to the demo's song."""
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    figures.cochleagram(simulate(demo_song(), output_rate=200), ax=figure.subplots())
    figure.savefig(folder / "song.png")


def draw_page(folder: Path) -> None:
    """The page, after it has heard the demo's song."""
    sound, song = demo_song(), folder / f"{TITLE}.wav"
    soundfile.write(song, scale_to_peak(sound.pascals, 0.9), round(sound.rate))
    with opened_page(PAGE_PIXELS) as page:
        page.set_input_files("#file", song)
        page.wait_for_selector("#score:visible")
        page.locator("#take").screenshot(path=folder / "page.png")


def draw_rules(folder: Path) -> None:
    """The method `rules` on a random duet of synthetic singers."""
    random = np.random.default_rng(SINGER_SEED)
    parts = harmony.voices(random, ensembles.CHOIR[::2], DUET_S)
    duet = ensembles.mix_voices(
        random, [voices.synthesise_voice(random, "singing", part, DUET_S) for part in parts]
    )
    write(folder / "duet", duet)
    line = "duet.flac --voices 2 --method rules --reference duet.notes.csv --figure rules.png"
    call = [*PROGRAM, "transcribe", *line.split()]
    subprocess.run(call, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    page = (DOCS / "guide" / "gallery.md").read_text(encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for line in re.findall(r"^cochlea (.*)", page, re.MULTILINE):
            call = [*PROGRAM, *shlex.split(line)]
            subprocess.run(call, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        for name in ("human-ear.md", "hearing.md"):
            guide = (DOCS / "guide" / name).read_text(encoding="utf-8")
            code = "\n".join(re.findall(r"```python\n(.*?)```", guide, re.DOTALL))
            subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
        draw_lead_sheet(Path(folder))
        draw_song(Path(folder))
        draw_page(Path(folder))
        draw_rules(Path(folder))
        for path in Path(folder).glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((WIDTH_PIXELS, 2 * WIDTH_PIXELS), Image.Resampling.LANCZOS)
            picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(
                DOCS / "images" / path.name, optimize=True
            )


if __name__ == "__main__":
    main()
