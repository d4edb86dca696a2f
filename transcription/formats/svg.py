"""The score as one SVG: a page as wide as A4, and as long as needed."""

import re
from typing import Any
from xml.sax.saxutils import escape

from transcription.formats.engraver import engrave_pages
from transcription.formats.text import plain_title
from transcription.notation.score import Score

SCALE_PERCENT = 45
WIDTH_PIXELS = 945  # A4, at that scale
LONGEST_PAGE = 60_000  # Verovio's limit; more pages are stacked
TITLE_PIXELS = 24


def screen_options(width: int) -> dict[str, Any]:
    """Verovio's options for one long page of so many pixels across."""
    return {
        "pageWidth": width * 100 // SCALE_PERCENT,
        "pageHeight": LONGEST_PAGE,
        "adjustPageHeight": True,
        "scale": SCALE_PERCENT,
    }


def encode(score: Score, width: int = WIDTH_PIXELS) -> bytes:
    pages = engrave_pages(score, **screen_options(width))
    title = escape(plain_title(score.title))
    top, body = 2 * TITLE_PIXELS * bool(title), ""
    for page in pages:
        body += f'<g transform="translate(0 {top})">\n{page}</g>\n'
        top += int(re.findall(r'height="(\d+)px"', page)[0])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{top}" '
        f'viewBox="0 0 {width} {top}">\n<rect width="100%" height="100%" fill="white"/>\n'
        f'<text x="50%" y="{1.7 * TITLE_PIXELS:.0f}" text-anchor="middle" font-family="serif" '
        f'font-size="{TITLE_PIXELS}">{title}</text>\n{body}</svg>\n'
    ).encode()
