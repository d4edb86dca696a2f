"""Each parser of our own as a function of bytes, with sound examples to begin from.

A parser may return, or raise a CochleaError. Anything else is a fault. Notes that are read are also
written as a score, since an odd value often does its harm only there.
"""

import io
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from cochlea.io.decoding.endings import ASF_PROPERTIES, ASF_START, CLUSTER, MATROSKA_START, SEGMENT
from cochlea.io.decoding.headers import layout_of
from cochlea.io.decoding.parts import parts_of
from transcription import Chord, Mark, Note, Pin, Sketch, notate
from transcription.formats.beats_csv import read_pins
from transcription.formats.engraver import engrave_on_paper
from transcription.formats.outputs import Outputs
from transcription.formats.reading import read_performance
from transcription.library.reading import read_tunes
from transcription.notation.score import Score

BOOK = b"""%%MIDI transpose 1
%%begintext
words
%%endtext
X:1
T:Caf\\'e &amp; {\\ss}
M:2+3/8
L:1/8
Q:"Slow" 1/4=90
V:1 name="Lead" clef=treble-8
K:Ador ^f
|:"Am"A>B {g}(3cde [CEG]2-|[CEG] !f!z2 ^3/4c'/ +CE+ & C4 :|[1 Z2 [K:Bb][Q:1/8=60] _B,,3/2|-B||
V:2
+trill+C4 D4|]
"""
WRITTEN_BARS = 2000  # of a score that is also laid out; longer ones would only be slow


@dataclass(frozen=True)
class Parser:
    parse: Callable[[bytes], object]
    examples: Callable[[], list[bytes]]


def _score() -> Score:
    times = [0, 0.5, 0.75, 1, 1.33, 1.67, 2, 3, 4]
    notes = [Note(t, t + 0.3, 220 * 2 ** (n / 6)) for n, t in enumerate(times)]
    sketch = Sketch(
        lyrics="la- la _ la",
        pins=[Pin(0, 1), Pin(2, 1)],
        chords=[Chord(0, "F#m7")],
        marks=[Mark(0, "p")],
        meter_changes=[(2, "3/4")],
    )
    return notate([Note(0, 2, 110, voice=2), *notes], meter="4/4", title="Tune", sketch=sketch)


def _written(*formats: str) -> list[bytes]:
    return [Outputs(_score()).encode(each) for each in formats]


def _from_file(ending: str, read: Callable[[Path], object], data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"input.{ending}")).write_bytes(data)
        read(path)


def _notate(path: Path) -> None:
    outputs = Outputs(*read_performance(path))
    is_short = outputs.score._bars.count(0, outputs.score._end) < WRITTEN_BARS
    for format in ("json", "mid", "musicxml", "ly", "mp7.xml") if is_short else ():
        outputs.encode(format)


def _search_and_notate(path: Path) -> None:
    _notate(path)
    read_tunes(path)


def _read_headers(data: bytes) -> None:
    for start, stop in parts_of(io.BytesIO(data)):
        layout_of(io.BytesIO(data[start:stop]))


def _containers() -> list[bytes]:
    files = []
    for kind in ("WAV", "AIFF", "FLAC", "OGG", "CAF", "W64", "RF64", "AU", "MP3"):
        soundfile.write(file := io.BytesIO(), np.zeros(64), 8000, format=kind)
        files.append(file.getvalue())
    return [
        *files,
        b"ID3\4\0\0\0\0\0\2ab" + files[-1],
        MATROSKA_START + b"\x80" + SEGMENT + b"\xff" + CLUSTER + b"\xff\xe7\x81\0\xa3\x82ab",
        ASF_START + (30).to_bytes(8, "little") + bytes(6) + ASF_PROPERTIES + bytes(100),
        b"FLV\1\4\0\0\0\x09" + bytes(4) + b"\x08\0\0\1" + bytes(8) + (12).to_bytes(4),
        b"\0\0\1\xba" + bytes(10) + b"\0\0\1\xc0\0\2ab",
        b"\0\0\0\x10ftypM4A \0\0\0\0\0\0\0\x10moov" + bytes(8),
        b"RIFF\x0c\0\0\0AVI " + bytes(8) + b"RIFF\4\0\0\0AVIX",
    ]


def _draw(data: bytes) -> None:
    from matplotlib.figure import Figure

    from transcription.formats.outlines import draw_svg

    draw_svg(Figure().add_axes((0, 0, 1, 1)), data.decode(errors="replace"), 210)


def _pages() -> list[bytes]:
    return [page.encode() for page in engrave_on_paper(notate([Note(0, 1, 466)]), 210, 297)]


CONTOUR = (
    b"<Mpeg7><MelodyContour><Contour>1 -2 0</Contour><Beat>1 2 2 4</Beat></MelodyContour></Mpeg7>"
)
TABLE = b'"Onset (ms)";offset/ms;frequency_hz\r\n0;1.250,5;440\r\n1 500;2000;1.047,0\r\n'
PARSERS = {
    "abc": Parser(partial(_from_file, "abc", read_tunes), lambda: [BOOK]),
    "midi": Parser(partial(_from_file, "mid", _search_and_notate), partial(_written, "mid")),
    "mpeg7": Parser(
        partial(_from_file, "mp7.xml", read_tunes), lambda: [CONTOUR, *_written("mp7.xml")]
    ),
    "csv": Parser(
        partial(_from_file, "csv", _search_and_notate), lambda: [TABLE, *_written("csv")]
    ),
    "beats": Parser(partial(_from_file, "csv", read_pins), partial(_written, "beats.csv")),
    "json": Parser(partial(_from_file, "json", _notate), partial(_written, "json")),
    "headers": Parser(_read_headers, _containers),
    "outlines": Parser(_draw, _pages),
}
