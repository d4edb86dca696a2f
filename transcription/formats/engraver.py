"""The score engraved by Verovio, as pages of SVG."""

import math
import re
import threading
from pathlib import Path
from types import ModuleType

from cochlea.support.errors import CochleaError
from transcription.formats import musicxml
from transcription.notation.engraving.staves import Staff, staves
from transcription.notation.limits import MOST_ENGRAVED_BARS
from transcription.notation.score import Score

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
UNITS_PER_MM = 10  # Verovio's, at which a staff is 7.2 mm high
STAFF_MM, LYRICS_MM = 19, 4  # that each takes of a page, with the space around it
LARGEST = {"pageWidth": 100_000, "pageHeight": 60_000, "pageMargin": 500}  # that Verovio takes
BARS_AT_ONCE = 8000  # times staves; beyond this, Verovio's time grows faster than the score
# Verovio sets a chord's flat or sharp in its own font, which neither a PDF nor the web page has.
CHORD_SIGNS = {"\uea64": "♭", "\uea66": "♯"}
SIGN_PATTERN = re.compile(f'</tspan>\\s*<tspan font-family="[^>]*>([{"".join(CHORD_SIGNS)}])')

_lock = threading.Lock()  # Verovio keeps some state for the whole process


def import_verovio() -> ModuleType:
    try:
        import verovio
    except ImportError as error:
        raise CochleaError(
            "an engraved score needs Verovio: install the package with its 'score' extra"
        ) from error
    return verovio


def engrave_on_paper(score: Score, width: float, height: float, **options: float) -> list[str]:
    """Pages of that many millimetres, with `options` that give the margins in the same unit.

    The staves are made smaller if they would not all fit on one.
    """
    laid_out = staves(score, MOST_ENGRAVED_BARS)
    needed = sum(STAFF_MM + LYRICS_MM * staff.has_lyrics for staff in laid_out)
    room = height - sum(options.get(f"pageMargin{side}", 0) for side in ("Top", "Bottom"))
    units = UNITS_PER_MM * max(needed / room, 1)
    sizes = {"pageWidth": width, "pageHeight": height} | options
    scaled = {name: min(round(units * mm), LARGEST[name[:10]]) for name, mm in sizes.items()}
    return engrave_pages(score, laid_out, slice(None), **scaled, shrinkToFit=True, svgViewBox=True)


def engrave_pages(
    score: Score, laid_out: list[Staff] | None = None, bars: slice = slice(None), **options: object
) -> list[str]:
    """`options` are Verovio's. The pages have no title, which each format sets as plain text.

    Each note's element has the id note-N-TICK, where N is its place in the score's notes.
    """
    laid_out = laid_out or staves(score, MOST_ENGRAVED_BARS)
    first, stop, _ = bars.indices(len(laid_out[0].bars))
    size = math.ceil((stop - first) / math.ceil((stop - first) * len(laid_out) / BARS_AT_ONCE))
    runs = (slice(start, min(start + size, stop)) for start in range(first, stop, size))
    sources = (musicxml.encode(score, True, laid_out, run).decode() for run in runs)
    return [page for source in sources for page in _engrave(source, options)]


def _engrave(source: str, options: dict[str, object]) -> list[str]:
    verovio = import_verovio()
    with _lock:
        verovio.enableLog(verovio.LOG_OFF)
        # Verovio's default path to its fonts is set only in the thread that imported it.
        toolkit = verovio.toolkit(False)
        toolkit.setResourcePath(str(Path(verovio.__file__ or "").with_name("data")))
        # With the checksum, the same score gives the same file.
        plainest = {"header": "none", "footer": "none", "smuflTextFont": "none"}
        toolkit.setOptions(plainest | {"xmlIdChecksum": True} | options)
        if not toolkit.loadData(source):
            raise CochleaError("Verovio could not read the score")
        pages = (toolkit.renderToSVG(number + 1) for number in range(toolkit.getPageCount()))
        plain = (SIGN_PATTERN.sub(lambda found: CHORD_SIGNS[found[1]], page) for page in pages)
        return [page[page.index("<svg") :] for page in plain]
