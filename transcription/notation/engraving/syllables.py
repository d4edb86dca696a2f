"""A staff's lyrics as they are printed: with hyphens within words, and lines under held ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from transcription.notation.lyrics import HELD
from transcription.notation.score import WrittenNote


@dataclass(frozen=True)
class Syllable:
    """One without `text` holds the one before."""

    text: str
    starts_word: bool = True
    ends_word: bool = True
    is_held: bool = False


def syllables_of(notes: Sequence[tuple[int, WrittenNote]]) -> dict[int, Syllable]:
    """By the notes' places in the score."""
    sung = sorted((note.start, n, note.lyric) for n, note in notes if note.lyric and note.length)
    syllables, last = dict[int, Syllable](), None
    for _, n, lyric in sung:
        if lyric != HELD:
            starts_word = last is None or syllables[last].ends_word
            syllables[last := n] = Syllable(lyric.removesuffix("-"), starts_word, lyric[-1] != "-")
        elif last is not None:
            syllables[last], syllables[n] = replace(syllables[last], is_held=True), Syllable("")
    if last is not None:  # a hyphen needs a syllable to lead to
        syllables[last] = replace(syllables[last], ends_word=True)
    return syllables
