"""The score as titled pages of PDF, in vectors."""

import io
import textwrap
import warnings

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from transcription.formats.engraver import PAPERS_MM, engrave_on_paper
from transcription.formats.outlines import draw_svg, draw_text, text_width
from transcription.formats.text import plain_title
from transcription.notation.score import Score

MM_PER_INCH = 25.4
MARGIN_MM, HEAD_MM = 15, 30  # the second is above the first staff, and holds the title
TITLE_MM, SMALL_MM = 6.5, 3.2  # sizes of type
TITLE_LETTERS, MOST_TITLE_LINES = 60, 3  # of a line


def encode(score: Score, paper: str) -> bytes:
    (width, height), title = PAPERS_MM[paper], plain_title(score.title)
    margins = {f"pageMargin{side}": MARGIN_MM for side in ("Top", "Left", "Right", "Bottom")}
    pages = engrave_on_paper(
        score, width, height, **margins | {"pageMarginTop": HEAD_MM if title else MARGIN_MM}
    )
    file = io.BytesIO()
    # Without a date, the same score gives the same file.
    details = {"Title": title, "Creator": "cochlea-transcription", "CreationDate": None}
    with PdfPages(file, metadata=details) as document, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # that has been said once
        for number, page in enumerate(pages, 1):
            figure = Figure((width / MM_PER_INCH, height / MM_PER_INCH))
            ax = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
            ax.set_axis_off()
            draw_svg(ax, page, width)
            lines = textwrap.wrap(
                title, TITLE_LETTERS, max_lines=MOST_TITLE_LINES if number == 1 else 1
            )
            widest = max([1.0, *map(text_width, lines)])
            size = TITLE_MM / max(len(lines) / 1.5, 1) if number == 1 else SMALL_MM
            size = min(size, (width - 2 * MARGIN_MM) / widest)
            for row, line in enumerate(lines, 1 - len(lines)):
                draw_text(ax, line, width / 2, HEAD_MM - 8 + 1.25 * size * row, size, "middle")
            if len(pages) > 1:
                draw_text(ax, str(number), width / 2, height - MARGIN_MM / 2, SMALL_MM, "middle")
            document.savefig(figure)
    return file.getvalue()
