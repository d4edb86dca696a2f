"""Files of notes as performances to notate: notes.csv, this package's JSON, and MIDI."""

from dataclasses import replace
from pathlib import Path

from cochlea.support.errors import FileError, ParameterError
from cochlea.support.tables import read_text, wide_encoding
from transcription.formats import json_reading, notes_csv
from transcription.formats.midi_sketch import read_midi
from transcription.formats.titles import TitleDecoder
from transcription.notation.sketch import Sketch, as_written
from transcription.notes import NotationCues, Transcription

MIDI_ENDINGS = (".mid", ".midi", ".kar", ".rmi", ".smf")
NOTE_ENDINGS = (".notes.csv", ".json", *MIDI_ENDINGS)  # those that are looked for in a folder
LARGEST_BYTES = 20e6  # of a MIDI file: ten times a symphony


def read_performance(path: Path) -> tuple[Transcription, Sketch]:
    """The notes, and what the file says of their score."""
    ending = path.suffix.lower()
    try:
        if ending == ".json":
            return json_reading.decode(read_text(path), str(path))
        if ending in MIDI_ENDINGS:
            if path.is_file() and path.stat().st_size > LARGEST_BYTES:
                raise ParameterError(
                    f"over {LARGEST_BYTES / 1e6:.0f} MB, too large for a MIDI file"
                )
            notes, sketch = read_midi(path)
        elif ending == ".csv":
            rows = notes_csv.read_corrected_notes(path)
            notes, sketch = [note for note, _ in rows], as_written(Sketch(notes=dict(rows)))
        else:
            raise ParameterError(
                "notes are read from .csv, .json or MIDI; `cochlea transcribe` hears a recording"
            )
        return replace(Transcription._of(notes), _cues=NotationCues(free_voices=True)), sketch
    except ParameterError as error:
        raise FileError(f"{path}: {error}") from error


def read_lyrics(path: Path) -> str:
    """Plain text, whose encoding is guessed if it is neither UTF-8 nor UTF-16."""
    text = read_text(path)
    if "\ufffd" in text and path.is_file() and not wide_encoding(data := path.read_bytes()):
        text = TitleDecoder().decode(data)
    if "\0" in text:
        raise FileError(f"{path}: lyrics must be plain text")
    return text.replace("\r\n", "\n").strip()
