from collections.abc import Sequence

from transcription.notes import Note


def encode(notes: Sequence[tuple[Note, int, str]]) -> bytes:
    """Each note comes with its written MIDI key and name."""
    several = len({note.voice for note, _, _ in notes}) > 1
    return "".join(
        f"{note.onset:.6f}\t{note.offset:.6f}\t{name}{f' (voice {note.voice})' * several}\n"
        for note, _, name in notes
    ).encode()
