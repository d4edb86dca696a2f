"""The score for the page, in sheets of so few bars that one is engraved anew after every edit."""

import numpy as np

from transcription.formats.engraver import PAPERS_MM, engrave_on_paper, engrave_pages
from transcription.formats.svg import screen_options
from transcription.notation.engraving.staves import staves
from transcription.notation.limits import MOST_ENGRAVED_BARS
from transcription.notation.score import Score
from transcription.web.views import Json

SHEET_NOTES = 200
SHEET_BARS = (4, 8, 16, 32)  # few choices, so that an edit seldom moves the sheets' edges
EARLY_S = 0.08  # a sheet's first note may be played this long before its bar
PRINT_MARGINS_MM, PRINT_TITLE_MM = 30, 20  # in all; style.css sets them, and this leaves room


def around(score: Score, time: float, width: int | None) -> Json:
    """The time at which each sheet begins, and the sheet at `time` with the next, `width` wide."""
    if width is None:
        return {"sheet_times": [0], "sheets": []}
    laid_out, last = (
        staves(score, MOST_ENGRAVED_BARS),
        max([0, *(note._ticks[0] for note in score.notes)]),
    )
    lines = np.array([bar.start for bar in laid_out[0].bars if bar.start <= last] or [0])
    bars = len(lines)
    size = max(
        each
        for each in SHEET_BARS
        if each <= max(SHEET_NOTES * bars / (len(score.notes) + 1), SHEET_BARS[0])
    )
    firsts = np.arange(0, bars, size)
    times = [0, *(score._grid.timeline.seconds(lines[firsts[1:]]) - EARLY_S).round(3).tolist()]
    shown = max(int(np.searchsorted(times, time, "right")) - 1, 0)
    sheets = []
    for number in range(shown, min(shown + 2, len(firsts))):
        wanted = slice(number * size, (number + 1) * size if number + 1 < len(firsts) else None)
        pages = engrave_pages(score, laid_out, wanted, **screen_options(width), svgViewBox=True)
        sheets.append({"number": number, "pages": pages})
    return {"sheet_times": times, "sheets": sheets}


def for_print(score: Score, paper: str) -> Json:
    """The whole score as one sheet, whose pages fit within that paper's margins."""
    width, height = (side - PRINT_MARGINS_MM for side in PAPERS_MM[paper])
    pages = engrave_on_paper(score, width, height - PRINT_TITLE_MM)
    return {"sheet_times": [0], "sheets": [{"number": 0, "pages": pages}]}
