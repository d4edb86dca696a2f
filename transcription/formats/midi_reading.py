"""Reading a Standard MIDI file: its notes in seconds, its texts, and the grid that it declares."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from cochlea.support.errors import FileError
from transcription.frames import Floats

DRUMS = 9  # General MIDI's tenth channel
USUAL_MICROSECONDS = 500_000  # per quarter, until a tempo is set


class MidiSong:
    def __init__(self, path: Path) -> None:
        import mido

        try:
            self._midi = mido.MidiFile(path, clip=True)
        except Exception as error:  # mido raises many kinds for a malformed file
            cause = getattr(error, "strerror", None) or str(error) or "it ends too soon"
            raise FileError(f"{path}: not readable as MIDI ({cause})") from error
        if self._midi.type == 2 or not self._midi.ticks_per_beat:
            raise FileError(f"{path}: only MIDI of type 0 or 1, with a time base, can be read")
        self.tracks = self._midi.tracks
        self.ticks_per_quarter = max(self._midi.ticks_per_beat, 0)  # 0 if it counts video frames
        self._ticks, self._seconds = self._tempo_map()

    def seconds(self, ticks: Floats) -> Floats:
        return np.interp(ticks, self._ticks, self._seconds)

    def messages(self, kind: str) -> dict[int, Any]:
        """By their ticks, in order. Of two on one tick, the later holds."""
        found: dict[int, Any] = {}
        for track in self.tracks:
            ticks = np.cumsum([message.time for message in track]).tolist()
            found |= {t: each for t, each in zip(ticks, track, strict=True) if each.type == kind}
        return dict(sorted(found.items()))

    def parts(self) -> list[tuple[Any, Floats]]:
        """Each channel of a track: that track, and rows of start, end (ticks), key, velocity."""
        return [(track, notes) for track in self.tracks for notes in _notes_by_channel(track)]

    def _tempo_map(self) -> tuple[Floats, Floats]:
        """The ticks at which the tempo changes and the file ends, and their times in seconds."""
        tempi = {0: USUAL_MICROSECONDS} | {
            t: m.tempo for t, m in self.messages("set_tempo").items()
        }
        last = max([0, *(sum(message.time for message in track) for track in self.tracks)])
        ticks = np.array([*tempi, last + (1 << 24)], float)
        if not self.ticks_per_quarter:  # SMPTE: high byte is -frames/s, low byte ticks/frame
            frames, per_frame = divmod(self._midi.ticks_per_beat, 256)
            return ticks, ticks / (-frames * max(per_frame, 1))
        lengths = np.diff(ticks) * list(tempi.values()) / self.ticks_per_quarter / 1e6
        return ticks, np.cumsum([0, *lengths])


def _notes_by_channel(track: Any) -> list[Floats]:
    """A key that is never released sounds until it is struck again, or to the end."""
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
            down[key] = [now, now, message.note, message.velocity]
            channels[message.channel].append(down[key])
    for note in down.values():
        note[1] = now
    return [np.array(notes, float) for notes in channels.values()]
