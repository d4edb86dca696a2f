"""The title and melody of a Standard MIDI file."""

from pathlib import Path
from typing import Any

from transcription.formats.midi_reading import MidiSong
from transcription.frames import Floats
from transcription.library.melody import pick_melody
from transcription.library.titles import NO_TITLE, decode_title

KARAOKE_TITLE = "@T"


def read_midi(path: Path, encoding: str | None) -> tuple[str, Floats]:
    midi = MidiSong(path)

    def texts(track: Any, kind: str, field: str) -> list[str]:
        raw = [getattr(each, field).encode("latin1") for each in track if each.type == kind]
        return [decode_title(each.strip(b"\0"), encoding).strip() for each in raw]

    parts = []
    for track, notes in midi.parts():
        name = " ".join(texts(track, "track_name", "name")) if len(midi.tracks) > 1 else ""
        notes[:, :2] = midi.seconds(notes[:, :2])
        parts.append((name, notes[:, :3]))
    words = [text for track in midi.tracks for text in texts(track, "text", "text")]
    titles = [text.removeprefix(KARAOKE_TITLE) for text in words if text.startswith(KARAOKE_TITLE)]
    titles += texts(midi.tracks[0], "track_name", "name") if midi.tracks else []
    return next((each for each in titles if not NO_TITLE.fullmatch(each)), ""), pick_melody(parts)
