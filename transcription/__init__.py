"""Recordings into notes, through the ear of `cochlea`.

The names in `__all__`, and in those of `transcription.figures` and `transcription.library`, are the
interface; all else is internal.
"""

from transcription.adaptation import Adaptation, adapt
from transcription.events import Event, find_events
from transcription.formats import read_score, save
from transcription.formats.notes_csv import read_notes
from transcription.live.transcriber import Transcriber
from transcription.methods.settings import Settings
from transcription.notation.chords.names import Chord
from transcription.notation.facts import Mark, NoteSketch, Part, Pin
from transcription.notation.score import Score, WrittenNote
from transcription.notation.sketch import Sketch
from transcription.notation.writing import notate
from transcription.notes import Note, Transcription
from transcription.pipeline import transcribe
from transcription.sustained_tone import fit_vibrato
from transcription.vibrato.fit import VibratoFit

__all__ = [
    "Adaptation",
    "Chord",
    "Event",
    "Mark",
    "Note",
    "NoteSketch",
    "Part",
    "Pin",
    "Score",
    "Settings",
    "Sketch",
    "Transcriber",
    "Transcription",
    "VibratoFit",
    "WrittenNote",
    "adapt",
    "find_events",
    "fit_vibrato",
    "notate",
    "read_notes",
    "read_score",
    "save",
    "transcribe",
]
