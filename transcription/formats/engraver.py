"""The score engraved by Verovio, as pages of SVG."""

import threading
from pathlib import Path
from types import ModuleType

from cochlea.support.errors import CochleaError
from transcription.formats import musicxml
from transcription.notation.engraving.staves import Staff
from transcription.notation.score import Score

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}

_lock = threading.Lock()  # Verovio keeps some state for the whole process


def import_verovio() -> ModuleType:
    try:
        import verovio
    except ImportError as error:
        raise CochleaError(
            "an engraved score needs Verovio: install the package with its 'score' extra"
        ) from error
    return verovio


def engrave_pages(
    score: Score, laid_out: list[Staff] | None = None, bars: slice = slice(None), **options: object
) -> list[str]:
    """`options` are Verovio's. The pages have no title, which each format sets as plain text.

    Each note's element has the id note-N-TICK, where N is its place in the score's notes.
    """
    verovio, source = import_verovio(), musicxml.encode(score, True, laid_out, bars).decode()
    with _lock:
        verovio.enableLog(verovio.LOG_OFF)
        # Verovio's default path to its fonts is set only in the thread that imported it.
        toolkit = verovio.toolkit(False)
        toolkit.setResourcePath(str(Path(verovio.__file__ or "").with_name("data")))
        # With the checksum, the same score gives the same file.
        toolkit.setOptions({"header": "none", "footer": "none", "xmlIdChecksum": True} | options)
        if not toolkit.loadData(source):
            raise CochleaError("Verovio could not read the score")
        pages = (toolkit.renderToSVG(number + 1) for number in range(toolkit.getPageCount()))
        return [page[page.index("<svg") :] for page in pages]
