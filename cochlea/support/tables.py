"""Reading columns of numbers from text files as editors and spreadsheets save them."""

import codecs
import csv
import io
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cochlea.support.errors import FileError

SEPARATORS = (",", ";", "\t")
# In a comma-separated file, "1,000" may mean one or a thousand.
THOUSANDS = r"[-+]?[1-9]\d{0,2},\d{3}"
LARGEST_BYTES = 100e6  # ten times a day's notes; anything larger is the wrong file


def read_columns(
    path: str | os.PathLike[str],
    required: Sequence[str],
    optional: Sequence[str] = (),
    texts: Sequence[str] = (),
) -> list[tuple[int, dict[str, Any]]]:
    """Each row's line number, numbers and any `texts`. Rows above the header are passed over."""
    text = read_text(Path(path))
    try:
        for separator in SEPARATORS:
            rows = csv.reader(
                io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
            )
            for row in rows:
                header = [cell.strip().lower() for cell in row]
                if set(required) <= set(header):
                    return [
                        (
                            rows.line_num,
                            _parse_row(cells, header, required, optional, separator)
                            | {
                                n: c
                                for n, c in zip(header, cells, strict=False)
                                if n in texts and c.strip()
                            },
                        )
                        for cells in rows
                        if any(cell.strip() for cell in cells)
                    ]
    except (csv.Error, ValueError) as error:
        raise FileError(f"{path}, line {rows.line_num}: {error}") from error
    raise FileError(f"{path}: no header row with the columns {', '.join(required)}")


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
    return data.decode(_detect_encoding(data), errors="replace")


def _detect_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    return "utf-8-sig" if even == odd else "utf-16-be" if even > odd else "utf-16-le"


def _parse_row(
    cells: list[str],
    header: list[str],
    required: Sequence[str],
    optional: Sequence[str],
    separator: str,
) -> dict[str, Any]:
    if any(cell.strip() for cell in cells[len(header) :]):
        raise ValueError(f"{len(cells)} values under a header of {len(header)}")
    named = dict(zip(header, cells, strict=False))
    numbers = {}
    for name in (*required, *optional):
        cell = named.get(name, "").strip()
        if not cell and name in optional:
            continue
        try:
            ambiguous = separator == "," and re.fullmatch(THOUSANDS, cell)
            numbers[name] = float(cell if ambiguous else cell.replace(",", "."))
        except ValueError:
            numbers[name] = math.nan
        if not math.isfinite(numbers[name]):
            raise ValueError(f"{name} must be a number such as 1.5, not {cell[:40]!r}")
    return numbers
