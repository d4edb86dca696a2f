"""The table of notes that the command prints."""

from collections.abc import Sequence

from transcription.notes import Note

HEADER = " onset/s  offset/s  note  cents  frequency/Hz  voice  confidence  loudness  vibrato\n"


def encode(notes: Sequence[tuple[Note, int, str]]) -> bytes:
    """Each note comes with its written MIDI key and name."""
    return "".join([HEADER, *(row(*each) for each in notes)]).encode()


def row(note: Note, pitch: int, name: str) -> str:
    vibrato = (
        f"  {note.vibrato_extent:.0f} cents, {note.vibrato_rate:.1f} Hz"
        if note.vibrato_rate
        else ""
    )
    return (
        f"{note.onset:8.2f}  {note.offset:8.2f}  {name:<4}  "
        f"{round(100 * (note.pitch - pitch)):+5d}  {note.frequency:12.1f}  "
        f"{note.voice:5d}  {note.confidence:10.2f}  {note.loudness:8d}{vibrato}\n"
    )
