"""cochlea demo"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from cochlea import Sound
from cochlea.support.files import make_folder, require_writable
from cochlea.support.terminal import progress_bar, say
from transcription.formats import save
from transcription.formats.outputs import Outputs
from transcription.frames import hertz
from transcription.notation.writing import notate
from transcription.notes import Note
from transcription.pipeline import transcribe

TITLE = "Frère Jacques"
PITCHES = (60, 62, 64, 60, 64, 65, 67, 67, 69, 67, 65, 64, 60, 60, 55, 60)  # each phrase once
BEATS = (1, 1, 1, 1, 1, 1, 2, 0.5, 0.5, 0.5, 0.5, 1, 1, 1, 1, 2)
BEAT_S = 0.45
BREATH_S = 0.05  # between notes
RATE_HZ = 22_050
PARTIALS = (1.0, 0.6, 0.5, 0.25, 0.2, 0.1, 0.05)  # amplitudes that give a reedy sound
VIBRATO_HZ, VIBRATO_DEPTH = 5.5, 0.006
RAMP_S = 0.02


def demo(
    out_dir: Annotated[Path, typer.Option(help="Where to write the MIDI and the figure.")] = Path(),
) -> None:
    """Synthesise a folk tune, hear it, print its notes, and write MIDI and a figure."""
    from transcription.figures.overview import save_stages

    midi, figure = out_dir / "cochlea-demo.mid", out_dir / "cochlea-demo.png"
    make_folder(out_dir)
    require_writable(midi)
    true_notes = demo_notes()
    with progress_bar(TITLE) as progress:
        result = transcribe(synthesise(true_notes), keep_stages=True, progress=progress)
    score = notate(result, title=TITLE)
    print(Outputs(score).encode("txt").decode(), end="")
    save(score, midi)
    save_stages(score, figure, None, true_notes, TITLE)
    say(f"Played {len(true_notes)} notes and heard {len(result.notes)}. Wrote {midi} and {figure}.")


def demo_notes() -> list[Note]:
    edges = (0.5 + np.cumsum([0, *BEATS])) * BEAT_S
    return [
        Note(onset, following - BREATH_S, float(hertz(pitch)))
        for onset, following, pitch in zip(edges[:-1], edges[1:], PITCHES, strict=True)
    ]


def synthesise(notes: list[Note]) -> Sound:
    pascals = np.zeros(round((notes[-1].offset + BEAT_S / 2) * RATE_HZ))
    for note in notes:
        time = np.arange(round(note.duration * RATE_HZ)) / RATE_HZ
        frequency = note.frequency * (1 + VIBRATO_DEPTH * np.sin(2 * np.pi * VIBRATO_HZ * time))
        phase = 2 * np.pi * np.cumsum(frequency) / RATE_HZ
        wave = np.sin(np.outer(phase, np.arange(1, len(PARTIALS) + 1))) @ PARTIALS
        ramps = (np.minimum(time, note.duration - time) / RAMP_S).clip(0, 1)
        start = round(note.onset * RATE_HZ)
        pascals[start : start + len(time)] += wave * ramps * np.exp(-time)
    return Sound(pascals, RATE_HZ).at_level(70)
