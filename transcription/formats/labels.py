"""An Audacity label track: start, end and written name, between tabs."""

from transcription.notation.score import Score


def encode(score: Score) -> bytes:
    several = len({note.performed.voice for note in score.notes}) > 1
    return "".join(
        f"{note.performed.onset:.6f}\t{note.performed.offset:.6f}\t{note.name}"
        f"{f' (voice {note.performed.voice})' * several}\n"
        for note in score.notes
    ).encode()
