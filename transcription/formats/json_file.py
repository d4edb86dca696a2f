"""JSON: the music's key, meter and beats, the notes and the pitch track, on one line."""

import json
from typing import Any

from transcription.formats.notes_csv import fields_of
from transcription.notation.score import Score

FORMAT, VERSION = "cochlea-transcription", 1


def encode(score: Score) -> bytes:
    return (json.dumps(document(score), allow_nan=False) + "\n").encode()


def document(score: Score) -> dict[str, Any]:
    result = score.performance
    return {
        "format": FORMAT,
        "version": VERSION,
        "method": result.method,
        "start": round(result.start, 4),
        "duration": round(result.duration, 4),
        "title": score.title,
        "key": score.key,
        "meter": score.meter,
        "tempo": round(score.tempo, 2),
        "a4": round(score.a4, 2),
        "beats": score.beats.round(3).tolist(),
        "notes": [fields_of(note) for note in score.notes],
        "f0": {"time": result.times.round(3).tolist(), "frequency": result.f0.round(3).tolist()},
    }
