"""The table of notes that the command prints."""

from transcription.notes import Transcription

HEADER = " onset/s  offset/s  note  cents  frequency/Hz  voice  confidence  loudness\n"


def encode(result: Transcription) -> bytes:
    rows = [
        f"{note.onset:8.2f}  {note.offset:8.2f}  {note.name:<4}  "
        f"{round(100 * (note.pitch - round(note.pitch))):+5d}  {note.frequency:12.1f}  "
        f"{note.voice:5d}  {note.confidence:10.2f}  {note.loudness:8d}\n"
        for note in result.notes
    ]
    return (HEADER + "".join(rows)).encode()
