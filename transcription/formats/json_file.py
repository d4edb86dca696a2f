"""JSON: the notes and the pitch track, on one line."""

import json
from dataclasses import asdict

from transcription.notes import Transcription

FORMAT, VERSION = "cochlea-transcription", 1


def encode(result: Transcription) -> bytes:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "method": result.method,
        "duration": round(result.duration, 4),
        "notes": [
            {key: round(value, 4) for key, value in asdict(note).items()} | {"name": note.name}
            for note in result.notes
        ],
        "f0": {"time": result.times.round(3).tolist(), "frequency": result.f0.round(3).tolist()},
    }
    return (json.dumps(document, allow_nan=False) + "\n").encode()
