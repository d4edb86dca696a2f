"""How the time of reading and writing grows with awkward inputs. In linear time, the ratio is 4."""

import argparse
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks.parsers import CONTOUR, PARSERS
from cochlea import CochleaError
from transcription import Note, notate
from transcription.formats.outputs import Outputs
from transcription.frames import hertz

Work = Callable[[], object]

HEAD = b"X:1\nK:C\nCDEF|"
ABC_RUNS = (
    *(b"[", b"{", b"[A:", b":", b"!", b"+", b"+A", b"^1", b"it", b"[C!1!", b'["', b"A-", b"A/"),
    *(b"\n%%begintext", b"\nX:1\nK:C\nCDE|", b"[Q:1/4=90]C", b"[V:1]C[V:2]C", b"\nT:&a", b"C&"),
)
ID3_TAG, OGG_PAGE = b"ID3\4\0\0\0\0\0\0", b"OggS\0\2" + bytes(21) + b"OggS\0\0"


def parsing(parser: str, before: bytes, run: bytes, after: bytes, count: int) -> Work:
    return partial(PARSERS[parser].parse, before + run * count + after)


def melody(count: int, voices: int = 1) -> list[Note]:
    random = np.random.default_rng(0)
    edges = np.cumsum(random.choice([0.25, 0.5, 0.5, 1], count // voices + 1)).tolist()
    return [
        Note(start, stop, float(hertz(84 - 40 * n // voices - random.integers(9))), n + 1)
        for start, stop in pairwise(edges)
        for n in range(voices)
    ]


SHAPES: dict[str, Callable[[int], list[Note]]] = {
    "a melody": melody,
    "four voices": partial(melody, voices=4),
    "thick chords": lambda count: [
        Note(n // 100, n // 100 + 1, float(hertz(15 + n % 100))) for n in range(count)
    ],
    "a long rest": lambda count: [
        Note(n / 2 + count * (n > 4), n / 2 + 0.4 + count * (n > 4), 440) for n in range(9)
    ],
    "a blur": lambda count: [Note(n / 500, n / 500 + 0.01, 200 + n % 500) for n in range(count)],
}


def writing(shape: str, format: str, count: int) -> Work:
    notes = SHAPES[shape](count)
    return lambda: Outputs(notate(notes)).encode(format)


CASES: dict[str, tuple[Callable[[int], Work], int]] = {
    **{f"ABC, {run!r}": (partial(parsing, "abc", HEAD, run, b""), 5000) for run in ABC_RUNS},
    "tags": (partial(parsing, "headers", b"\xff\xfb", ID3_TAG, b"x"), 5000),
    "joined files": (partial(parsing, "headers", b"", OGG_PAGE, b""), 5000),
    "MPEG-7 melodies": (partial(parsing, "mpeg7", b"<Mpeg7>", CONTOUR, b"</Mpeg7>"), 1000),
    "CSV without a header": (partial(parsing, "beats", b"", b"time (,1\n", b""), 5000),
    **{
        f"{shape} as {format}": (partial(writing, shape, format), 1500)
        for shape in SHAPES
        for format in ("musicxml", "svg")
    },
}


def seconds(work: Work) -> float:
    start = time.process_time()
    with suppress(CochleaError):
        work()
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a word of the cases to run")
    only = parser.parse_args().only
    for name, (make, count) in CASES.items():
        if only in name:
            _, small, large = (seconds(make(each)) for each in (10, count, 4 * count))
            print(f"{name}: {large:.2f} s, {large / small:.1f} times a quarter of it", flush=True)


if __name__ == "__main__":
    main()
