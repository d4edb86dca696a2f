"""A library of tunes and recordings: find a tune by humming it, and a passage by example."""

from transcription.library.library import Added, Library
from transcription.library.passages import Passage
from transcription.library.search import Hit
from transcription.library.store import Entry

__all__ = ["Added", "Entry", "Hit", "Library", "Passage"]
