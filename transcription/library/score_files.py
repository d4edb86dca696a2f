"""The titles and melodies of MusicXML and ABC files, read by music21."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from cochlea.support.errors import FileError
from transcription.frames import Floats
from transcription.library.melody import pick_melody
from transcription.library.titles import decode_title

USUAL_TEMPO = 120


def read_scores(path: Path, encoding: str | None) -> list[tuple[str, Floats]]:
    """The title and melody of each tune in the file; an ABC file may hold many."""
    try:
        from music21 import converter, stream
    except ImportError as error:
        raise FileError(f"{path}: scores need music21, from the package's 'score' extra") from error
    try:
        with warnings.catch_warnings(action="ignore"):
            if path.suffix.lower() == ".abc":
                parsed = converter.parseData(
                    decode_title(path.read_bytes(), encoding), format="abc"
                )
            else:
                parsed = converter.parseFile(path, format="musicxml", forceSource=True)
            scores = list(parsed.scores) if isinstance(parsed, stream.Opus) else [parsed]
            return [(_title(score, path), _melody(score)) for score in scores]
    except Exception as error:  # music21 raises many kinds for a malformed file
        raise FileError(f"{path}: not readable as a score ({str(error)[:100]})") from error


def _title(score: Any, path: Path) -> str:
    title = score.metadata.bestTitle if score.metadata else None
    return "" if title in (None, path.name) else title


def _melody(score: Any) -> Floats:
    marks = score.flatten().getElementsByClass("MetronomeMark")
    tempo = next(filter(None, (mark.getQuarterBPM() for mark in marks)), USUAL_TEMPO)
    parts = []
    for part in score.parts:
        rows: list[list[float]] = []
        latest: dict[int, list[float]] = {}
        for each in part.flatten().notes:
            if not each.pitches or not each.quarterLength or "Harmony" in each.classes:
                continue
            pitch, stop = max(p.midi for p in each.pitches), each.offset + each.quarterLength
            if each.tie and each.tie.type in ("continue", "stop") and pitch in latest:
                latest[pitch][1] = stop
            else:
                latest[pitch] = [each.offset, stop, pitch]
                rows.append(latest[pitch])
        notes = np.array(rows, float).reshape(-1, 3) * [60 / tempo, 60 / tempo, 1]
        parts.append((part.partName or "", notes))
    return pick_melody(parts)
