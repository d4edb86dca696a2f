"""The title and melody of a Standard MIDI file."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from cochlea.support.errors import FileError
from transcription.frames import Floats
from transcription.library.melody import pick_melody
from transcription.library.titles import NO_TITLE, decode_title

DRUMS = 9  # General MIDI's tenth channel
USUAL_MICROSECONDS = 500_000  # per quarter, until a tempo is set
KARAOKE_TITLE = "@T"


def read_midi(path: Path, encoding: str | None) -> tuple[str, Floats]:
    import mido

    try:
        midi = mido.MidiFile(path, clip=True)
    except Exception as error:  # mido raises many kinds for a malformed file
        cause = str(error) or "it ends too soon"
        raise FileError(f"{path}: not readable as MIDI ({cause})") from error
    if midi.type == 2 or not midi.ticks_per_beat:
        raise FileError(f"{path}: only MIDI of type 0 or 1, with a time base, can be read")

    def texts(track: Any, kind: str, field: str) -> list[str]:
        raw = [getattr(each, field).encode("latin1") for each in track if each.type == kind]
        return [decode_title(each.strip(b"\0"), encoding).strip() for each in raw]

    parts, ticks, seconds = [], *_tempo_map(midi)
    for track in midi.tracks:
        name = " ".join(texts(track, "track_name", "name")) if len(midi.tracks) > 1 else ""
        for notes in _notes_by_channel(track):
            notes[:, :2] = np.interp(notes[:, :2], ticks, seconds)
            parts.append((name, notes))
    words = [text for track in midi.tracks for text in texts(track, "text", "text")]
    titles = [text.removeprefix(KARAOKE_TITLE) for text in words if text.startswith(KARAOKE_TITLE)]
    titles += texts(midi.tracks[0], "track_name", "name") if midi.tracks else []
    return next((each for each in titles if not NO_TITLE.fullmatch(each)), ""), pick_melody(parts)


def _tempo_map(midi: Any) -> tuple[Floats, Floats]:
    """The ticks at which the tempo changes and the file ends, and their times in seconds."""
    tempi, last = {0: USUAL_MICROSECONDS}, 0
    for track in midi.tracks:
        now = 0
        for message in track:
            now += message.time
            if message.type == "set_tempo":
                tempi[now] = message.tempo
        last = max(last, now)
    ticks = np.array([*sorted(tempi), last + 1], float)
    if midi.ticks_per_beat < 0:  # SMPTE: high byte is -frames/s, low byte ticks/frame
        frames, per_frame = divmod(midi.ticks_per_beat, 256)
        return ticks, ticks / (-frames * max(per_frame, 1))
    lengths = np.diff(ticks) * [tempi[tick] for tick in sorted(tempi)] / midi.ticks_per_beat / 1e6
    return ticks, np.cumsum([0, *lengths])


def _notes_by_channel(track: Any) -> list[Floats]:
    """Each channel's notes, as rows of onset and offset in ticks, and pitch.

    A key that is never released sounds until it is struck again, or to the end.
    """
    channels, now = defaultdict(list), 0
    down: dict[tuple[int, int], list[int]] = {}
    for message in track:
        now += message.time
        if message.type not in ("note_on", "note_off") or message.channel == DRUMS:
            continue
        key, struck = (
            (message.channel, message.note),
            message.type == "note_on" and message.velocity,
        )
        # Some programs write a repeated key's new note before the old one's release.
        if key in down and (struck or down[key][0] < now):
            down.pop(key)[1] = now
        if struck:
            down[key] = [now, now, message.note]
            channels[message.channel].append(down[key])
    for note in down.values():
        note[1] = now
    return [np.array(notes, float) for notes in channels.values()]
