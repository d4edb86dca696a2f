"""A text under the melody. A syllable ends in a hyphen if its word goes on, and HELD holds one."""

import re
import warnings
from collections.abc import Sequence

import numpy as np

from cochlea.support.errors import CochleaWarning
from transcription.notation.facts import LONGEST_TEXT, Part

HELD = "_"
# Chinese, Japanese and Korean have a syllable in each character, with any small kana after it.
WIDE = "\u3041-\u3096\u30a1-\u30fa\u3400-\u9fff\uac00-\ud7a3"
JOINED = "ゃゅょぁぃぅぇぉっャュョァィゥェォッー、。，！？"  # noqa: RUF001
TOKEN = re.compile(rf"_|-|[{WIDE}][{JOINED}]*|[^\s_{WIDE}-]+")
SUNG_PROGRAMS = (52, 53, 54, 85)  # General MIDI's choirs and voices
SUNG_NAME = re.compile(r"sing|vocal|voice(?! \d)|melod|soprano", re.IGNORECASE)


def split_syllables(text: str) -> list[str]:
    """What each note gets, in order."""
    syllables, last = list[str](), None
    for token in TOKEN.findall(text):
        if token != "-":
            last = last if token == HELD else len(syllables)
            syllables.append(token[: LONGEST_TEXT - 1])
        elif last is not None:
            syllables[last] = syllables[last].rstrip("-") + "-"
    return syllables


def melody_staff(parts: Sequence[Part]) -> int:
    """The top staff of the first part that is sung, or else of the one with the highest voice."""
    tops = np.cumsum([1, *(part.staves or 1 for part in parts)]).tolist()
    ranks = [
        (not (part.program in SUNG_PROGRAMS or SUNG_NAME.search(part.name)), min(part.voices))
        for part in parts
    ]
    return tops[ranks.index(min(ranks))] if parts else 1


def lay_lyrics(text: str, notes: Sequence[int]) -> dict[int, str]:
    """The syllable of each of the melody's `notes`, as far as the text goes."""
    syllables = split_syllables(text)
    if len(syllables) > len(notes):
        message = f"the lyrics have {len(syllables)} syllables for {len(notes)} notes"
        warnings.warn(f"{message}, so the last are left out", CochleaWarning, stacklevel=2)
    return dict(zip(notes, syllables, strict=False))
