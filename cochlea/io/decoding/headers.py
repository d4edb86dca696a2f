"""What a file's headers tell and the decoders do not report, such as whether it is cut off."""

from dataclasses import dataclass
from typing import BinaryIO, Literal

# Files that libsndfile is sure to recognise. Its MP3 decoder would print to the terminal.
SOUNDFILE_MAGIC = (b"RIFF", b"RIFX", b"riff", b"FORM", b"fLaC", b"OggS", b"NIST")
# Writers to a pipe put 0 for the length, or nearly 2 or 4 GiB: sox, arecord and FFmpeg differ.
UNSET_SIZES = (range(0x7F000000, 0x80000001), range(0xFFFF0000, 1 << 32))
MOST_CHUNKS = 1000  # chunks that are searched for the one with the samples
OGG_HEADER_BYTES, OGG_LONGEST_PAGE_BYTES, OGG_LAST_PAGE_FLAG = 27, 65_307, 4


@dataclass(frozen=True)
class Layout:
    plain: bool = False  # libsndfile can read the whole file
    cut_off: bool = False
    endless: bool = False  # a WAV whose samples go on to the end, whatever its header says


def layout_of(file: BinaryIO) -> Layout:
    size = file.seek(0, 2)
    head = _read(file, 0, OGG_HEADER_BYTES + 5)
    if is_wav(head):
        return _chunk_layout(file, size, b"data", "little")
    if head.startswith(b"FORM"):
        return _chunk_layout(file, size, b"SSND", "big")
    if head.startswith(b"OggS"):
        return _ogg_layout(head, _read(file, max(size - 2 * OGG_LONGEST_PAGE_BYTES, 0), -1))
    if head.startswith(b"fLaC"):
        # The field is the sample count, 0 if unknown.
        return Layout(plain=int.from_bytes(head[21:26]) % (1 << 36) > 0)
    return Layout(plain=head.startswith(SOUNDFILE_MAGIC))


def is_wav(head: bytes) -> bool:
    return head[:4] == b"RIFF" and head[8:12] == b"WAVE"


def _chunk_layout(
    file: BinaryIO, size: int, wanted: bytes, order: Literal["little", "big"]
) -> Layout:
    place = 12
    for _ in range(MOST_CHUNKS):
        header = _read(file, place, 8)
        length = int.from_bytes(header[4:], order)
        place += 8 + length + length % 2
        if header[:4] == wanted:
            unset = place != size and any(length in sizes for sizes in UNSET_SIZES)
            finished = length > 0 and int.from_bytes(_read(file, 4, 4), order) + 8 >= size - 1
            # An interrupted recorder leaves samples beyond the declared length, where the next
            # chunk should be.
            if unset or not (finished or _ends_or_has_a_tag(_read(file, place, 8), size - place)):
                return Layout(endless=True) if wanted == b"data" else Layout(plain=True)
            return Layout(plain=True, cut_off=place > size + 1)
        if place >= size:
            break
    return Layout(plain=True)


def _ends_or_has_a_tag(header: bytes, left: int) -> bool:
    is_named = all(32 <= letter < 127 for letter in header[:4])
    is_chunk = is_named and int.from_bytes(header[4:], "little") <= left
    return len(header) < 8 or is_chunk or header.startswith((b"ID3", b"TAG"))


def _ogg_layout(head: bytes, tail: bytes) -> Layout:
    place = tail.rfind(b"OggS\0")
    page = tail[max(place, 0) :]
    if place < 0 or len(page) < OGG_HEADER_BYTES:
        return Layout(plain=True, cut_off=True)
    segments = page[OGG_HEADER_BYTES:][: page[OGG_HEADER_BYTES - 1]]
    whole = len(page) >= OGG_HEADER_BYTES + page[OGG_HEADER_BYTES - 1] + sum(segments)
    one_stream = page[14:18] == head[14:18]  # libsndfile reads only the first of chained streams
    return Layout(plain=one_stream, cut_off=not (whole and page[5] & OGG_LAST_PAGE_FLAG))


def _read(file: BinaryIO, place: int, count: int) -> bytes:
    file.seek(place)
    return file.read(count)
