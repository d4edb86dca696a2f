"""The events of a Standard MIDI file, read as tolerantly as players do.

Notes, programs, controllers, and meta and exclusive events are kept.
Lengths and counts in the headers are often wrong, so they are believed only as far as the bytes
agree.
"""

from dataclasses import dataclass
from typing import NamedTuple

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM = 0x80, 0x90, 0xB0, 0xC0
META, SYSTEM_EXCLUSIVE, ESCAPE = 0xFF, 0xF0, 0xF7
TEXT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, END_OF_TRACK = 1, 3, 4, 5, 0x2F
TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59
BANK, PEDAL = 0, 64  # controllers
ONE_DATA_BYTE = (0xC0, 0xD0)
SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}  # these belong on a cable, and stray into files
HEADER, TRACK = b"MThd", b"MTrk"
HEADER_BYTES, CHUNK_HEADER_BYTES = 14, 8
FURTHEST_HEADER = 1 << 16  # a RIFF wrapper or a Mac's file header may come first
MOST_TRACKS = 2000  # some programs write a track for each line of a text
LONGEST_NUMBER_BYTES = 5  # the standard allows four


class Message(NamedTuple):
    tick: int
    kind: int  # NOTE_OFF, NOTE_ON, CONTROL or PROGRAM
    channel: int
    first: int  # the key, the controller or the program
    second: int  # the velocity, or the controller's value


class Meta(NamedTuple):
    tick: int
    kind: int  # that of a meta event, or SYSTEM_EXCLUSIVE
    data: bytes


@dataclass
class Track:
    messages: list[Message]
    metas: list[Meta]
    last_tick: int

    def texts(self, kind: int) -> list[bytes]:
        return [meta.data.strip(b"\0").strip() for meta in self.metas if meta.kind == kind]


@dataclass(frozen=True)
class MidiEvents:
    division: int  # ticks per quarter, or negative for frames of video
    tracks: list[Track]
    is_cut_off: bool


def parse_midi(data: bytes) -> MidiEvents:
    """Raises ValueError with the cause if this is not MIDI."""
    start = data.find(HEADER, 0, FURTHEST_HEADER)
    if start < 0 or len(header := data[start : start + HEADER_BYTES]) < HEADER_BYTES:
        raise ValueError("it has no MIDI header")
    kind, promised = int.from_bytes(header[8:10]), int.from_bytes(header[10:12])
    if not (division := int.from_bytes(header[12:], signed=True)):
        raise ValueError("its header has no time base")
    tracks: list[Track] = []
    place, is_whole = start + HEADER_BYTES, True
    while (place := _next_track(data, place)) < len(data):
        if len(tracks) == MOST_TRACKS:
            raise ValueError(f"it has over {MOST_TRACKS} tracks")
        first = place + CHUNK_HEADER_BYTES
        declared = first + int.from_bytes(data[place + 4 : first])
        following = data.find(TRACK, first)
        is_right = declared == len(data) or _is_chunk(data, declared)
        stop = declared if is_right else following if following >= 0 else len(data)
        # The tracks of type 2 are separate patterns, which follow each other.
        tick = tracks[-1].last_tick if kind == 2 and tracks else 0
        track, has_end = _parse_track(data[first:stop], tick)
        tracks.append(track)
        place, is_whole = stop, has_end or declared <= len(data)
    return MidiEvents(division, tracks, not is_whole or len(tracks) < promised)


def _is_chunk(data: bytes, place: int) -> bool:
    name, length = data[place : place + 4], int.from_bytes(data[place + 4 : place + 8])
    fits = place + CHUNK_HEADER_BYTES + length <= len(data)
    return name == TRACK or (name.isalnum() and fits)


def _next_track(data: bytes, place: int) -> int:
    while _is_chunk(data, place) and not data.startswith(TRACK, place):
        place += CHUNK_HEADER_BYTES + int.from_bytes(data[place + 4 : place + 8])
    found = data.find(TRACK, place)
    return len(data) if found < 0 else found


def _parse_track(data: bytes, tick: int) -> tuple[Track, bool]:
    """The events up to the track's end or the first that is cut off, and whether it has an end."""
    track, place, running = Track([], [], tick), 0, 0
    try:
        while place < len(data):
            wait, place = _number(data, place)
            tick, status = tick + wait, data[place]
            place += status >> 7
            if status == META:
                kind, (length, place) = data[place], _number(data, place + 1)
                if kind == END_OF_TRACK:
                    track.last_tick = tick
                    return track, True
                track.metas.append(Meta(tick, kind, data[place : place + length]))
                place += length
            elif status in (SYSTEM_EXCLUSIVE, ESCAPE):
                length, place = _number(data, place)
                track.metas.append(Meta(tick, SYSTEM_EXCLUSIVE, data[place : place + length]))
                place += length
            elif status > SYSTEM_EXCLUSIVE:
                place += SYSTEM_DATA_BYTES.get(status, 0)
            else:  # many programs carry the running status over the events above
                running = status if status >> 7 else running
                kind, count = running & 0xF0, 1 if running & 0xF0 in ONE_DATA_BYTE else 2
                if kind in (NOTE_OFF, NOTE_ON, CONTROL, PROGRAM):
                    first, second = min(data[place], 127), min(data[place + count - 1], 127)
                    track.messages.append(Message(tick, kind, running & 0x0F, first, second))
                place += count
            track.last_tick = tick
    except IndexError:
        pass
    return track, False


def _number(data: bytes, place: int) -> tuple[int, int]:
    value = 0
    for end in range(place, place + LONGEST_NUMBER_BYTES):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            break
    return value, end + 1
