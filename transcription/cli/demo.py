"""cochlea demo"""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from cochlea.support.files import make_folder, require_writable
from cochlea.support.terminal import progress_bar, say
from transcription.cli.demo_song import TITLE, demo_notes, demo_song
from transcription.formats import save
from transcription.formats.outputs import Outputs
from transcription.notation.writing import notate
from transcription.pipeline import transcribe


def demo(
    out_dir: Annotated[
        Path, typer.Option(help="Where to write the score, MIDI and figure.")
    ] = Path(),
) -> None:
    """Synthesise a song, hear it, print its notes, and write a lead sheet, MIDI and a figure."""
    from transcription.figures.overview import save_stages

    endings = ("pdf" if find_spec("verovio") else "musicxml", "mid", "png")
    sheet, midi, figure = (out_dir / f"cochlea-demo.{ending}" for ending in endings)
    make_folder(out_dir)
    require_writable(midi)
    with progress_bar(TITLE) as progress:
        result = transcribe(demo_song(), keep_stages=True, progress=progress)
    score, true_notes = notate(result, title=TITLE), demo_notes()
    print(Outputs(score).encode("txt").decode(), end="")
    save(score, sheet)
    save(score, midi)
    save_stages(score, figure, None, true_notes, TITLE)
    symbols = " ".join(chord.symbol for chord in score.chords if chord._spelling)
    say(f"Played {len(true_notes)} notes and heard {len(result.notes)}, over the chords {symbols}.")
    say(f"Wrote {sheet}, {midi} and {figure}.")
