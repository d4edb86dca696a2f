"""Recordings into notes, through the ear of `cochlea`.

The names in `__all__`, and in that of `transcription.figures`, are the interface; all else is
internal.
"""

from transcription.formats import save
from transcription.formats.notes_csv import read_notes
from transcription.notes import Note, Transcription
from transcription.pipeline import transcribe
from transcription.polyphony.events import Event, find_events

__all__ = ["Event", "Note", "Transcription", "find_events", "read_notes", "save", "transcribe"]
