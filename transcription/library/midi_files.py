"""The title and melody of a Standard MIDI file."""

from pathlib import Path

from transcription.formats.midi_events import TRACK_NAME
from transcription.formats.midi_reading import MidiSong
from transcription.formats.titles import TitleDecoder
from transcription.library.melody import Tune, pick_melody


def read_midi(path: Path, titles: TitleDecoder) -> Tune:
    midi, parts = MidiSong(path), []
    for line in (each for each in midi.lines() if not each.is_drums):
        names = line.track.texts(TRACK_NAME) if len(midi.tracks) > 1 else []
        line.notes[:, :2] = midi.seconds(line.notes[:, :2])
        parts.append((" ".join(map(titles.decode_quietly, names)), line.notes[:, :3]))
    return midi.title(titles.decode), pick_melody(parts)
