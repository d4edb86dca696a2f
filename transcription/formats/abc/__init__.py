"""Books of tunes in ABC notation (standard 2.1), read as notes in seconds.

Repeats, grace notes, ornaments and chord names are not played.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from transcription.formats.abc.fields import FIELD, AbcError, plain_text
from transcription.formats.abc.music import LONGEST_FIELD, TuneReader
from transcription.frames import Floats

# What passes from the top of the file to every tune. Of each kind, the last holds.
INHERITED = re.compile(r"[LM]:|(?:I:\s*+|%%)(?:propagate|MIDI\s*+=?\s*+(?:transpose|nobarlines))")
FREE_TEXT = re.compile(r"%%(begin|end)(text|ps|svg|ml)\b")


@dataclass(frozen=True)
class AbcTune:
    """`voices` has each one's name and rows of onset, offset and pitch. A bad tune has `error`."""

    line: int
    title: str
    voices: list[tuple[str, Floats]]
    error: str = ""


def read_book(text: str) -> Iterator[AbcTune]:
    lines = _without_free_text([line.strip() for line in re.split(r"\r\n?|\n", text)])
    starts = [n for n, line in enumerate(lines) if re.match(r"X\s*:", line)]
    if not starts:  # people leave the numbers out
        starts = [
            n for n, line in enumerate(lines) if FIELD.match(line) and not (n and lines[n - 1])
        ]
    top = (line[:LONGEST_FIELD] for line in lines[: min(starts, default=0)])
    shared = {re.sub(r"\s", "", kind[0]): line for line in top if (kind := INHERITED.match(line))}
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=False):
        own = list(_tune_lines(lines[start:stop]))
        titles = (
            re.split(r"(?<!\\)%", line[2:LONGEST_FIELD])[0] for line in own if line.startswith("T:")
        )
        title = plain_text(next(filter(str.strip, titles), ""))
        try:
            yield AbcTune(start + 1, title, TuneReader([*shared.values(), *own]).voices())
        except AbcError as error:
            yield AbcTune(start + 1, title, [], str(error))


def _without_free_text(lines: list[str]) -> list[str]:
    """Each block of text that is closed becomes comments."""
    marks = [
        (n, mark[1], mark[2]) for n, line in enumerate(lines) if (mark := FREE_TEXT.match(line))
    ]
    last_ends = {kind: n for n, side, kind in marks if side == "end"}
    first, open_kind = 0, ""
    for n, side, kind in marks:
        if not open_kind and side == "begin" and last_ends.get(kind, 0) > n:
            first, open_kind = n, kind
        elif (side, kind) == ("end", open_kind):
            lines[first : n + 1], open_kind = ["%"] * (n + 1 - first), ""
    return lines


def _tune_lines(lines: list[str]) -> Iterator[str]:
    """An empty line ends a tune, but only once its music has begun."""
    has_music = False
    for line in lines:
        if not line and has_music:
            return
        has_music |= "|" in line and not FIELD.match(line) and not line.startswith("%")
        yield line
