"""Unpacks a compressed sound font once, which fluidsynth would do again for every note's preset."""

import io
import struct
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from cochlea.support.files import write_atomically

SAMPLE_HEADER = struct.Struct("<20s5I2sHH")  # name, start, end, loop, rate, pitch, link, type
VORBIS = 0x10  # the type's bit for a compressed sample
GUARD_SAMPLES = 46  # of silence, that SoundFont 2 demands after each sample


@cache
def unpacked(font: str) -> Path:
    """The font itself, or for an SF3 the same as an SF2 in the temporary folder."""
    source = Path(font)
    if not source.is_file():  # fluidsynth would play its default font without a word
        raise SystemExit(f"the sound font {font} is missing: see docs/refitting.md")
    if source.suffix != ".sf3":
        return source
    target = Path(tempfile.gettempdir(), f"cochlea-{source.stem}-{source.stat().st_size}.sf2")
    if not target.exists():
        with write_atomically(target) as file:
            file.write(_as_sf2(source.read_bytes()))
    return target


def _as_sf2(sf3: bytes) -> bytes:
    lists = {body[:4]: dict(_chunks(body[4:])) for _, body in _chunks(sf3[12:])}
    packed, waves, headers, first = lists[b"sdta"][b"smpl"], [], [], 0
    for name, start, end, *loop, rate, pitch, link, kind in SAMPLE_HEADER.iter_unpack(
        lists[b"pdta"][b"shdr"]
    ):
        wave = np.zeros(0, "<i2")
        if kind & VORBIS:
            wave = soundfile.read(io.BytesIO(packed[start:end]))[0].clip(-1, 1) * 32767
        places = (first + each for each in (0, len(wave), *loop))
        headers.append(SAMPLE_HEADER.pack(name, *places, rate, pitch, link, kind & ~VORBIS))
        waves.append(np.pad(np.rint(wave).astype("<i2"), (0, GUARD_SAMPLES)))
        first += len(waves[-1])
    lists[b"INFO"][b"ifil"] = struct.pack("<HH", 2, 1)
    lists[b"sdta"][b"smpl"] = np.concatenate(waves).tobytes()
    lists[b"pdta"][b"shdr"] = b"".join(headers)
    parts = [
        _chunk(b"LIST", kind + b"".join(_chunk(*pair) for pair in chunks.items()))
        for kind, chunks in lists.items()
    ]
    return _chunk(b"RIFF", b"sfbk" + b"".join(parts))


def _chunks(data: bytes) -> list[tuple[bytes, bytes]]:
    found, at = [], 0
    while at + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        found.append((name, data[at + 8 : at + 8 + size]))
        at += 8 + size
    return found


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body
