"""The options that `transcribe` and `notate` share: where results go, and how they are written."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from cochlea.support.errors import FileError, ParameterError
from transcription.formats.beats_csv import read_pins
from transcription.formats.reading import read_lyrics
from transcription.notation.sketch import Sketch, parse_clefs

Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="File to write; its ending picks the format.")
]
Formats = Annotated[
    str | None,
    typer.Option(
        "--format",
        help="mid, notes.csv, f0.csv, beats.csv, chords.lab, json, txt, labels.txt, musicxml, "
        "mp7.xml, ly, svg, pdf or wav; with --out-dir several, between commas.",
    ),
]
Tempo = Annotated[float | None, typer.Option(help="Quarter notes a minute.")]
Meter = Annotated[str | None, typer.Option(help="Such as 3/4 or 6/8.")]
Pickup = Annotated[
    float | None,
    typer.Option(metavar="QUARTERS", help="From the first note to the first bar line; 0 for none."),
]
Key = Annotated[str | None, typer.Option(help="As played, such as Bb or F#m.")]
Transpose = Annotated[
    int,
    typer.Option(metavar="SEMITONES", help="Move the notes and the key up, or down if negative."),
]
Layout = Annotated[
    str,
    typer.Option(
        metavar="auto|parts|piano|staff",
        help="A staff for each voice, a grand staff, or chords on one staff.",
    ),
]
Tuning = Annotated[float | None, typer.Option(help="The tuning, in Hz.")]
Shortest = Annotated[
    int | None,
    typer.Option(help="The shortest note value: 4, 8, 16 or 32.  [default: 16, or 32 if needed]"),
]
Beats = Annotated[
    Path | None,
    typer.Option(help="A beats.csv whose beats are met exactly; any rows may be missing."),
]
Lyrics = Annotated[
    Path | None, typer.Option(help="A text to go under the melody, a syl-la-ble to a note.")
]
Swing = Annotated[
    bool | None, typer.Option("--swing/--no-swing", help="Whether the eighths are swung.")
]
Chords = Annotated[
    bool | None,
    typer.Option("--chords/--no-chords", help="Print chord symbols.  [default: over a melody]"),
]
ChordTrack = Annotated[bool, typer.Option("--chord-track", help="MIDI with a track of chords.")]
Clef = Annotated[
    str | None,
    typer.Option(help="Such as bass or 'treble down'; for several staves, between commas."),
]
Title = Annotated[str | None, typer.Option(help="Of the score.  [default: NAME]")]
Paper = Annotated[str | None, typer.Option(metavar="a4|letter", help="Of a PDF.  [default: a4]")]
Quantize = Annotated[bool, typer.Option("--quantize", help="MIDI as written, not as performed.")]
PitchBends = Annotated[
    bool, typer.Option("--pitch-bends", help="MIDI that bends with the performed pitch.")
]


def sketch_of(beats: Path | None, lyrics: Path | None, clef: str | None, **others: Any) -> Sketch:
    """The options, checked before any slow work."""
    sketch = Sketch(**others, clefs=parse_clefs(clef), pins=read_pins(beats) if beats else ())
    try:
        return replace(sketch, lyrics=read_lyrics(lyrics)) if lyrics else sketch
    except ParameterError as error:
        raise FileError(f"{lyrics}: {error}") from error
