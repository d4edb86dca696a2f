"""Reading columns of numbers from text files as editors and spreadsheets save them."""

import codecs
import csv
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cochlea.support.errors import FileError
from cochlea.support.numerals import decimal_marks, parse_numeral

SEPARATORS = (",", ";", "\t")
LARGEST_BYTES = 100e6  # ten times a day's notes; anything larger is the wrong file
SECONDS = {
    "s": 1,
    "sec": 1,
    "secs": 1,
    "seconds": 1,
    "ms": 1e-3,
    "msec": 1e-3,
    "milliseconds": 1e-3,
}
HERTZ: dict[str, float] = {"hz": 1, "hertz": 1, "khz": 1e3}
# The units that a column's header may name, each with its worth in the usual one.
UNITS: dict[str, dict[str, float]] = {
    "time": SECONDS,
    "onset": SECONDS,
    "offset": SECONDS,
    "frequency": HERTZ,
    "vibrato_rate": HERTZ,
    "loss": {"db": 1, "db hl": 1, "dbhl": 1, "db_hl": 1},
    "vibrato_extent": {"cents": 1, "cent": 1},
    "confidence": {"0-1": 1, "%": 0.01},
    "loudness": {"velocity": 1, "midi": 1},
}


def read_columns(
    path: str | os.PathLike[str],
    required: Sequence[str],
    optional: Sequence[str] = (),
    texts: Sequence[str] = (),
) -> list[tuple[int, dict[str, Any]]]:
    """Each row's line number, numbers and any `texts`. Rows above the header are passed over."""
    text, line = read_text(Path(path)), 0
    try:
        for separator in SEPARATORS:
            rows = csv.reader(
                io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
            )
            for header in rows:
                line, columns = rows.line_num, _find_columns(header, (*required, *optional, *texts))
                if set(required) <= set(columns):
                    break
            else:
                continue
            scales = {n: _scale(n, columns[n][1]) for n in (*required, *optional) if n in columns}
            body = [(rows.line_num, cells) for cells in rows if any(map(str.strip, cells))]
            numerals = {name: [_cell(x, columns[name][0]) for _, x in body] for name in scales}
            marks, results = decimal_marks(numerals, separator), []
            for line, cells in body:
                if any(map(str.strip, cells[len(header) :])):
                    raise ValueError(f"{len(cells)} values under a header of {len(header)}")
                given = {name: _cell(cells, n) for name, (n, _) in columns.items()}
                row: dict[str, Any] = {name: given[name] for name in texts if given.get(name)}
                for name, scale in scales.items():
                    if given[name] or name in required:
                        row[name] = scale * parse_numeral(name, given[name], marks[name])
                results.append((line, row))
            return results
    except csv.Error as error:
        raise FileError(f"{path}, line {rows.line_num}: {error}") from error
    except ValueError as error:
        raise FileError(f"{path}, line {line}: {error}") from error
    raise FileError(f"{path}: no header row with the columns {', '.join(required)}")


def _cell(cells: list[str], place: int) -> str:
    return cells[place].strip() if place < len(cells) else ""


def _find_columns(header: list[str], names: Sequence[str]) -> dict[str, tuple[int, str]]:
    """Each name's place and unit, from cells like "Onset (s)", "onset/ms" and "frequency_hz"."""
    cells, found = [cell.strip().lower() for cell in header], {}
    for place, cell in enumerate(cells):
        for name in (name for name in names if name not in cells and cell.startswith(name)):
            rest = cell.removeprefix(name)
            if marked := re.fullmatch(r"\s*(?:[(\[](?:in )?(.*)[)\]]|(?:/|,|in )(.*))", rest):
                found[name] = place, (marked[1] or marked[2] or "").strip()
            elif rest.lstrip(" _-") in UNITS.get(name, ()):
                found[name] = place, rest.lstrip(" _-")
    return found | {cell: (place, "") for place, cell in enumerate(cells) if cell in names}


def _scale(name: str, unit: str) -> float:
    if unit and name in UNITS and unit not in UNITS[name]:
        raise ValueError(f"{name} must be in {' or '.join(UNITS[name])}, not {unit[:20]!r}")
    return UNITS.get(name, {}).get(unit, 1)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(int(LARGEST_BYTES) + 1)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if len(data) > LARGEST_BYTES:
        raise FileError(
            f"{path}: over {LARGEST_BYTES / 1e6:.0f} MB, too large for a table or settings"
        )
    # Only ASCII names and numbers are read, so other text may be in any code page.
    return data.decode(wide_encoding(data) or "utf-8-sig", errors="replace")


def wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 that a text is in, if any."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    return None if even == odd else "utf-16-be" if even > odd else "utf-16-le"
