"""Reading a Standard MIDI file: its notes in seconds, its texts, and the grid that it declares."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cochlea.support.errors import CochleaWarning, FileError
from transcription.formats import midi_events as events
from transcription.formats.midi_drums import drum_test
from transcription.formats.midi_events import Message, Track
from transcription.formats.titles import NO_TITLE
from transcription.frames import Floats
from transcription.notation.keys import MOST_ACCIDENTALS, Key

KARAOKE_TITLE = b"@T"
USUAL_MICROSECONDS = 500_000  # per quarter, until a tempo is set
DROP_FRAME = {29: 30_000 / 1001}  # frames a second that the header cannot say exactly


@dataclass(frozen=True, eq=False)
class MidiLine:
    """The notes of one channel of a track, as rows of start, end (ticks), key and velocity."""

    track: Track
    channel: int
    program: int | None
    is_drums: bool
    notes: Floats


class MidiSong:
    def __init__(self, path: Path) -> None:
        try:
            midi = events.parse_midi(path.read_bytes())
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise FileError(f"{path}: not readable as MIDI ({cause})") from error
        if midi.is_cut_off:
            message = f"{path}: it is cut off; the notes that are there were read"
            warnings.warn(message, CochleaWarning, stacklevel=2)
        self.tracks = midi.tracks
        self.ticks_per_quarter = max(midi.division, 0)  # 0 if it counts video frames
        self.has_tempo = bool(self._metas(events.TEMPO, 3))
        self.tempo_ticks, self._seconds = self._tempo_map(midi.division)

    def seconds(self, ticks: Floats) -> Floats:
        return np.interp(ticks, self.tempo_ticks, self._seconds)

    def time_signatures(self) -> dict[int, str]:
        """By their ticks, in order."""
        return {t: f"{x[0]}/{2 ** x[1]}" for t, x in self._metas(events.TIME_SIGNATURE, 2).items()}

    def key_signatures(self) -> list[dict[int, Key]]:
        """For each track that has any, by their ticks; without those that do not exist."""
        found = []
        for track in self.tracks:
            keys: dict[int, Key] = {}
            for tick, kind, data in track.metas:
                if kind == events.KEY_SIGNATURE and len(data) >= 2 and data[1] < 2:
                    sharps = int.from_bytes(data[:1], signed=True)
                    keys |= (
                        {tick: Key(sharps, bool(data[1]))}
                        if abs(sharps) <= MOST_ACCIDENTALS
                        else {}
                    )
            found += [keys] * bool(keys)
        return found

    def lines(self) -> list[MidiLine]:
        """In the file's order, with the drums."""
        is_drum, found = drum_test(self.tracks), []
        programs = {m.channel: m.first for t in self.tracks[::-1] for m in _programs(t)[::-1]}
        for track in self.tracks:
            own = _programs(track)
            for channel, notes in _notes_by_channel(track).items():
                is_kit = np.array([is_drum(track, channel, tick) for tick in notes[:, 0].tolist()])
                chosen = [m for m in own if m.channel == channel]
                first = notes[is_kit.argmin(), 0]
                before = [m.first for m in chosen if m.tick <= first]
                program = [*before[::-1], *(m.first for m in chosen), programs.get(channel)][0]
                kinds = ((kit, notes[is_kit == kit]) for kit in (False, True))
                found += [MidiLine(track, channel, program, kit, x) for kit, x in kinds if len(x)]
        return found

    def title(self, decode: Callable[[bytes], str]) -> str:
        """A karaoke file's, or else the first track's name."""
        words = [text for track in self.tracks for text in track.texts(events.TEXT)]
        raw = [text.removeprefix(KARAOKE_TITLE) for text in words if text.startswith(KARAOKE_TITLE)]
        raw += self.tracks[0].texts(events.TRACK_NAME) if self.tracks else []
        decoded = (decode(each).strip() for each in raw)
        return next((each for each in decoded if not NO_TITLE.fullmatch(each)), "")

    def _metas(self, kind: int, least_bytes: int) -> dict[int, bytes]:
        """By their ticks, in order. Of two on one tick, the later holds."""
        metas = (meta for track in self.tracks for meta in track.metas if meta.kind == kind)
        return dict(sorted({m.tick: m.data for m in metas if len(m.data) >= least_bytes}.items()))

    def _tempo_map(self, division: int) -> tuple[Floats, Floats]:
        """The ticks at which the tempo changes and the file ends, and their times in seconds."""
        given = {t: int.from_bytes(data[:3]) for t, data in self._metas(events.TEMPO, 3).items()}
        tempi = {0: USUAL_MICROSECONDS} | {tick: each for tick, each in given.items() if each}
        last = max([0, *(track.last_tick for track in self.tracks)])
        ticks = np.array([*tempi, last + (1 << 24)], float)
        if division < 0:  # SMPTE: high byte is -frames/s, low byte ticks/frame
            frames, per_frame = divmod(division, 256)
            return ticks, ticks / (DROP_FRAME.get(-frames, -frames) * max(per_frame, 1))
        lengths = np.diff(ticks) * list(tempi.values()) / division / 1e6
        return ticks, np.cumsum([0, *lengths])


def _programs(track: Track) -> list[Message]:
    return [message for message in track.messages if message.kind == events.PROGRAM]


def _notes_by_channel(track: Track) -> dict[int, Floats]:
    """A key that is never released sounds until it is struck again, or to the end."""
    channels = defaultdict(list)
    down: dict[tuple[int, int], list[int]] = {}
    for now, kind, channel, pitch, velocity in track.messages:
        if kind not in (events.NOTE_ON, events.NOTE_OFF):
            continue
        key, struck = (channel, pitch), kind == events.NOTE_ON and velocity
        # Some programs write a repeated key's new note before the old one's release.
        if key in down and (struck or down[key][0] < now):
            down.pop(key)[1] = now
        if struck:
            down[key] = [now, now, pitch, velocity]
            channels[channel].append(down[key])
    for note in down.values():
        note[1] = track.last_tick
    return {channel: np.array(notes, float) for channel, notes in channels.items()}
