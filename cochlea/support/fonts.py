"""Finding installed fonts for the letters of a user's text."""

import warnings
from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager

from cochlea.support.errors import CochleaWarning

BUNDLED = "DejaVu Sans"  # it comes with matplotlib, and has most letters but Chinese and the like


@lru_cache(maxsize=256)
def families_for(text: str, first: str = BUNDLED) -> tuple[str, ...]:
    """`first`, and as many other families as the text needs. Warns of letters that none has."""
    missing, families = {ord(letter) for letter in text if not letter.isspace()}, [first]
    installed = {
        each.name for each in font_manager.fontManager.ttflist if "Last Resort" not in each.name
    }
    for family in (first, BUNDLED, *sorted(installed)):
        if not missing:
            break
        with suppress(OSError, RuntimeError, ValueError):  # a font that is gone, or only bitmaps
            path = font_manager.findfont(
                font_manager.FontProperties(family=[family]), fallback_to_default=False
            )
            font = font_manager.get_font(path)
            if found := {letter for letter in missing if font.get_char_index(letter)}:
                missing -= found
                families += [family] * (family != first)
    if missing:
        letters = "".join(map(chr, sorted(missing)[:10]))
        warnings.warn(f"no installed font has the letters {letters}", CochleaWarning, stacklevel=2)
    return tuple(families)
