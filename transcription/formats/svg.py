"""The score engraved by Verovio, as one SVG: a page as wide as A4, and as long as needed."""

import re
import threading
from pathlib import Path
from types import ModuleType
from xml.sax.saxutils import escape

from cochlea.support.errors import CochleaError
from transcription.formats import musicxml
from transcription.formats.text import plain_title
from transcription.notation.score import Score

SCALE_PERCENT = 45
WIDTH_PIXELS = 945  # A4, at that scale
LONGEST_PAGE = 60_000  # Verovio's limit; more pages are stacked
TITLE_PIXELS = 24

_lock = threading.Lock()  # Verovio keeps some state for the whole process


def import_verovio() -> ModuleType:
    try:
        import verovio
    except ImportError as error:
        raise CochleaError(
            "an engraved score needs Verovio: install the package with its 'score' extra"
        ) from error
    return verovio


def encode(score: Score, width: int = WIDTH_PIXELS) -> bytes:
    with _lock:
        return _engrave(score, width)


def _engrave(score: Score, width: int) -> bytes:
    verovio = import_verovio()
    verovio.enableLog(verovio.LOG_OFF)
    # Verovio's default path to its fonts is set only in the thread that imported it.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(Path(verovio.__file__ or "").with_name("data")))
    toolkit.setOptions(
        {
            "pageWidth": width * 100 // SCALE_PERCENT,
            "pageHeight": LONGEST_PAGE,
            "adjustPageHeight": True,
            "scale": SCALE_PERCENT,
            "header": "none",  # the title is added below, with proper escaping
            "footer": "none",
            "xmlIdChecksum": True,  # the same score gives the same file
        }
    )
    if not toolkit.loadData(musicxml.encode(score, tempo_in_words=True).decode()):
        raise CochleaError("Verovio could not read the score")
    title = escape(plain_title(score.title))
    top, body = 2 * TITLE_PIXELS * bool(title), ""
    for number in range(1, toolkit.getPageCount() + 1):
        page = toolkit.renderToSVG(number)
        body += f'<g transform="translate(0 {top})">\n{page[page.index("<svg") :]}</g>\n'
        top += int(re.findall(r'height="(\d+)px"', page)[0])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top}" '
        f'viewBox="0 0 {width} {top}">\n<rect width="100%" height="100%" fill="white"/>\n'
        f'<text x="50%" y="{1.7 * TITLE_PIXELS:.0f}" text-anchor="middle" font-family="serif" '
        f'font-size="{TITLE_PIXELS}">{title}</text>\n{body}</svg>\n'
    ).encode()
