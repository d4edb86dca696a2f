"""The output formats, one file each, named by the ending that picks them."""

import os
from collections.abc import Sequence
from pathlib import Path

from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import ending_of, require_writable, write_atomically
from transcription.formats.outputs import FORMATS, Outputs, Style
from transcription.formats.reading import read_performance
from transcription.notation.score import Score
from transcription.notation.writing import write_score
from transcription.notes import Note, Transcription
from transcription.recording.source import Source


def save(
    result: Transcription | Score | Sequence[Note],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    quantize: bool = False,
    pitch_bends: bool = False,
    original: Source | None = None,
    paper: str | None = None,
    chord_track: bool = False,
) -> None:
    """Write a transcription, a score or notes to a file.

    `format`, or else the name's ending, picks the format: .mid, .notes.csv, .f0.csv, .beats.csv,
    .chords.lab, .json, .txt, .labels.txt, .musicxml, .mp7.xml, .ly, .svg, .pdf or .wav. MIDI is as
    performed unless `quantize` is set, and has no `pitch_bends` or `chord_track` unless asked. A
    WAV has the `original` recording in its left channel, if that is given. The `paper` of a PDF is
    "a4" or "letter".

    `result` is what to write, and `path` where.

    >>> import tempfile, numpy, cochlea, transcription
    >>> result = transcription.transcribe(cochlea.Sound(numpy.zeros(800), 8000))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(result, f"{folder}/silence.notes.csv")
    ...     transcription.read_notes(f"{folder}/silence.notes.csv")
    ()
    """
    format = ending_of(path, FORMATS) if format is None else format
    require_choice("format", format, FORMATS)
    style = Style(quantize, pitch_bends, paper, chord_track)
    style.check((format,))
    if original is not None and format != "wav":
        raise ParameterError(f"original is for wav, not {format}")
    if isinstance(original, str | os.PathLike):
        require_writable(Path(path), [Path(original)])
    outputs = Outputs(result if isinstance(result, Score) else Transcription._of(result))
    with write_atomically(path) as file:
        file.write(outputs.encode(format, style, original))


def read_score(path: str | os.PathLike[str]) -> Score:
    """Read a score from this package's JSON, a MIDI file or a CSV file of notes.

    Whatever the file says of the score is kept, and the rest is estimated.

    `path` names the file.

    >>> import tempfile, transcription
    >>> score = transcription.notate([Note(0, 1, 440), Note(1, 2, 494)], meter="3/4", title="Two")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(score, f"{folder}/two.json")
    ...     again = read_score(f"{folder}/two.json")
    >>> again.title, again.meter
    ('Two', '3/4')
    """
    return write_score(*read_performance(Path(path)))
