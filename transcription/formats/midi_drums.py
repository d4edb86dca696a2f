"""Which channels of a MIDI file play a drum kit. General MIDI has one, and its successors more."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator

from transcription.formats import midi_events as events
from transcription.formats.midi_events import Track

DRUMS = 9  # General MIDI's tenth channel
GM2_DRUM_BANK, GM2_MELODY_BANK = 120, 121
XG_DRUM_BANKS = 126, 127  # in Roland's GS, these hold melodic sounds
GS_MESSAGE = re.compile(rb"\x41.\x42\x12", re.DOTALL)
GS_PART_MODE = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
XG_MESSAGE = re.compile(rb"\x43.\x4c", re.DOTALL)
XG_PART_MODE = re.compile(rb"\x43.\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
GS_CHANNELS = (DRUMS, *range(DRUMS), *range(DRUMS + 1, 16))  # of its parts
KIT_NAME = re.compile(rb"drums?|drum ?(kit|set)|percussion", re.IGNORECASE)


def drum_test(tracks: list[Track]) -> Callable[[Track, int, float], bool]:
    """A function that tells whether a channel of a track plays drums at a tick."""
    ticks, modes = ([[-1] for _ in range(16)], [[channel == DRUMS] for channel in range(16)])
    for tick, channel, is_kit in sorted(_switches(tracks), key=lambda each: each[0]):
        ticks[channel].append(tick)
        modes[channel].append(is_kit)
    named = {id(track) for track in tracks if _is_named_as_kit(track)}

    def is_drums(track: Track, channel: int, tick: float) -> bool:
        return id(track) in named or modes[channel][bisect_right(ticks[channel], tick) - 1]

    return is_drums


def _is_named_as_kit(track: Track) -> bool:
    """Whether its name says so, and no program gives it another instrument."""
    has_program = any(m.kind == events.PROGRAM and m.first for m in track.messages)
    is_alone = len({message.channel for message in track.messages}) == 1
    return (
        is_alone
        and not has_program
        and any(map(KIT_NAME.fullmatch, track.texts(events.TRACK_NAME)))
    )


def _switches(tracks: list[Track]) -> Iterator[tuple[int, int, bool]]:
    """The tick, the channel, and whether it plays drums from then on."""
    exclusive = [m for track in tracks for m in track.metas if m.kind == events.SYSTEM_EXCLUSIVE]
    is_gs = any(GS_MESSAGE.match(each.data) for each in exclusive)
    is_gs = is_gs and not any(XG_MESSAGE.match(each.data) for each in exclusive)
    kit_banks = {GM2_DRUM_BANK, *(() if is_gs else XG_DRUM_BANKS)}
    for tick, _, data in exclusive:
        if match := GS_PART_MODE.match(data):
            yield tick, GS_CHANNELS[match[1][0] & 0x0F], match[2] != b"\0"
        elif match := XG_PART_MODE.match(data):
            yield tick, match[1][0], match[2] != b"\0"
    by_bank = set()
    for tick, kind, channel, control, bank in (m for track in tracks for m in track.messages):
        if (kind, control) != (events.CONTROL, events.BANK):
            continue
        # Most files send bank 0 to their drums too, so it only undoes another bank.
        if bank in kit_banks:
            by_bank.add(channel)
            yield tick, channel, True
        elif bank == GM2_MELODY_BANK or (channel in by_bank and channel != DRUMS):
            yield tick, channel, False
