"""The output formats, one file each, named by the ending that picks them."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from cochlea.support.errors import ParameterError, require_choice
from cochlea.support.files import ending_of, require_writable, write_atomically
from transcription.formats import (
    f0_csv,
    json_file,
    labels,
    lilypond,
    midi,
    musicxml,
    notes_csv,
    resynthesis,
    svg,
    table,
)
from transcription.notation.score import Score, notate
from transcription.notes import Note, Transcription
from transcription.recording.source import Recording, Selection, Source, open_recording

MIDI_FORMATS = ("mid", "midi")
SCORE_ENCODERS: dict[str, Callable[[Score], bytes]] = {
    "notes.csv": notes_csv.encode,
    "csv": notes_csv.encode,
    "json": json_file.encode,
    "txt": table.encode,
    "labels.txt": labels.encode,
    "musicxml": musicxml.encode,
    "xml": musicxml.encode,
    "ly": lilypond.encode,
    "svg": svg.encode,
}
SCORELESS_FORMATS = ("f0.csv", "wav")  # these are written without notating the notes
FORMATS = (*MIDI_FORMATS, *SCORE_ENCODERS, *SCORELESS_FORMATS)


def save(
    result: Transcription | Score | Sequence[Note],
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    quantize: bool = False,
    pitch_bends: bool = False,
    original: Source | None = None,
) -> None:
    """Write a transcription, a score or notes to a file.

    `format`, or else the name's ending, picks the format: .mid, .notes.csv, .f0.csv, .json, .txt,
    .labels.txt, .musicxml, .ly, .svg or .wav. MIDI is as performed unless `quantize` is set, and
    has no `pitch_bends` unless asked. A WAV has the `original` recording in its left channel, if
    that is given.

    >>> import tempfile, numpy, cochlea, transcription
    >>> result = transcription.transcribe(cochlea.Sound(numpy.zeros(800), 8000))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(result, f"{folder}/silence.notes.csv")
    ...     transcription.read_notes(f"{folder}/silence.notes.csv")
    ()
    """
    format = ending_of(path, FORMATS) if format is None else format
    require_choice("format", format, FORMATS)
    if (quantize or pitch_bends) and format not in MIDI_FORMATS:
        raise ParameterError(f"quantize and pitch_bends are for MIDI, not {format}")
    if original is not None and format != "wav":
        raise ParameterError(f"original is for wav, not {format}")
    if isinstance(original, str | os.PathLike):
        require_writable(Path(path), [Path(original)])
    with write_atomically(path) as file:
        file.write(encode(result, format, quantize, pitch_bends, original))


def encode(
    result: Transcription | Score | Sequence[Note],
    format: str,
    quantize: bool = False,
    pitch_bends: bool = False,
    original: Source | Recording | None = None,
) -> bytes:
    performance = result.performance if isinstance(result, Score) else Transcription._of(result)
    if format == "f0.csv":
        return f0_csv.encode(performance)
    if format == "wav":
        end = performance.start + performance.duration
        selection = Selection(performance.start, end) if len(performance.times) > 1 else None
        recording = None if original is None else open_recording(original, selection)
        return resynthesis.encode(performance, recording)
    score = result if isinstance(result, Score) else notate(performance)
    if format in MIDI_FORMATS:
        return midi.encode(score, quantize, pitch_bends)
    return SCORE_ENCODERS[format](score)
