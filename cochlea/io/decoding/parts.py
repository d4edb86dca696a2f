"""Files that were joined end to end or have tags around them. Decoders would stop at the seams."""

import io
import os
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from cochlea.io.decoding.endings import ASF_START, OLD_ID3_BYTES
from cochlea.io.decoding.headers import declared_end
from cochlea.io.decoding.stream import read_at

SEARCH_BYTES, OVERLAP_BYTES = (1 << 10, 1 << 22), 64  # a search reads ever more at a time
ID3 = re.compile(rb"ID3[\x02-\x04]\x00.[\x00-\x7f]{4}", re.DOTALL)
ID3_HEADER_BYTES, ID3_FOOTER_FLAG = 10, 0x10
OGG_START = re.compile(rb"OggS\x00\x02\x00{8}")  # the first page of a stream
# How formats begin that do not say where they end. Each is too long to occur by chance.
STARTS = (
    re.compile(rb"fLaC[\x00\x80]\x00\x00\x22"),
    re.compile(re.escape(ASF_START)),
    re.compile(rb"FLV\x01[\x01\x04\x05]\x00\x00\x00\x09\x00{4}"),
)
FRAME_STARTS = re.compile(rb"\xff[\xe0-\xff]|\x0b\x77")  # MPEG audio, AAC and AC-3


class Window(io.RawIOBase):
    """The bytes of a file from `start` to `stop`, as a file."""

    def __init__(self, file: BinaryIO, start: int, stop: int) -> None:
        self._file, self._start, self._size, self._place = file, start, stop - start, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = max(offset + (0, self._place, self._size)[whence], 0)
        return self._place

    def readinto(self, buffer: Any) -> int:
        count = max(min(len(buffer), self._size - self._place), 0)
        data = read_at(self._file, self._start + self._place, count)
        buffer[: len(data)] = data
        self._place += len(data)
        return len(data)


def parts_of(file: BinaryIO) -> list[tuple[int, int]]:
    """Where each recording in the file starts and stops, without its tags."""
    size, parts, start = file.seek(0, os.SEEK_END), [], 0
    while (start := _after_tags(file, start)) < size:
        stop = _next_start(file, start, size)
        has_frames = FRAME_STARTS.match(head := read_at(file, start, 4)) or head == b"wvpk"
        is_tagged = has_frames and read_at(file, max(stop - OLD_ID3_BYTES, start), 3) == b"TAG"
        parts.append((start, stop - OLD_ID3_BYTES if is_tagged else stop))
        start = stop
    return parts or [(0, size)]


def _after_tags(file: BinaryIO, place: int) -> int:
    while length := _tag_bytes(file, place):
        place += length
    return place


def _tag_bytes(file: BinaryIO, place: int) -> int:
    """0 if no tag starts there."""
    if not ID3.match(head := read_at(file, place, ID3_HEADER_BYTES)):
        return 0
    length = sum(byte << 7 * n for n, byte in enumerate(head[:5:-1]))
    return ID3_HEADER_BYTES * (2 if head[5] & ID3_FOOTER_FLAG else 1) + length


def _next_start(file: BinaryIO, start: int, size: int) -> int:
    head = read_at(file, start, OVERLAP_BYTES)
    if head[4:8] == b"ftyp":
        return _next_movie(file, start, size)
    if OGG_START.match(head):
        return next(_find(file, OGG_START, max(_after_first_pages(file, start), start + 1)), size)
    if FRAME_STARTS.match(head):
        return _next_tagged_frames(file, start, size)
    for pattern in STARTS:
        if pattern.match(head):
            return next(_find(file, pattern, start + 1), size)
    length = declared_end(head)
    following = read_at(file, _after_tags(file, start + length), 12) if length else b""
    is_alike = following[:4] == head[:4] and (head[:4] == b".snd" or following[8:] == head[8:12])
    return start + length if is_alike else size


def _next_tagged_frames(file: BinaryIO, start: int, size: int) -> int:
    passed = set[int]()  # tags that follow an earlier one, and so lead to the same place
    for first in _find(file, ID3, start):
        place = first
        while place not in passed and (length := _tag_bytes(file, place)):
            passed.add(place)
            place += length
        if FRAME_STARTS.match(read_at(file, place, 2)):
            return first
    return size


def _after_first_pages(file: BinaryIO, place: int) -> int:
    """An Ogg file begins with one page for each of its tracks."""
    while OGG_START.match(page := read_at(file, place, 27 + 255)) and len(page) > 27:
        place += 27 + page[26] + sum(page[27 : 27 + page[26]])
    return place


def _next_movie(file: BinaryIO, start: int, size: int) -> int:
    place, has_index = start, False
    while len(box := read_at(file, place, 16)) == 16:
        if box[4:8] == b"ftyp" and has_index:
            return place
        has_index |= box[4:8] == b"moov"
        length = int.from_bytes(box[8:] if box[:4] == b"\0\0\0\1" else box[:4])
        if length < 8 or place + length > size:
            break
        place += length
    return size


def _find(file: BinaryIO, pattern: re.Pattern[bytes], place: int) -> Iterator[int]:
    count, most = SEARCH_BYTES
    while data := read_at(file, place, count + OVERLAP_BYTES):
        yield from (place + m.start() for m in pattern.finditer(data) if m.start() < count)
        place, count = place + count, min(2 * count, most)
