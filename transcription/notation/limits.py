"""How large a score may be. Each limit lies far above real music, and is checked early."""

from collections.abc import Sequence

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.notation.meters import QUARTER
from transcription.notes import Note

LONGEST_S = 100_000  # more than a day, from the first note to the last
LONGEST_NOTE_S = 7200
MOST_NOTES = 1_000_000  # ten times an opera
MOST_VOICES = 500
MOST_AT_ONCE = 1000  # counting those that just end
MOST_QUARTERS = 700_000  # the longest score at the fastest tempo
MOST_WRITTEN_BARS = 250_000  # counted on each staff; a long opera has 150,000
MOST_ENGRAVED_BARS = 60_000  # likewise; the longest symphonies have 50,000


def require_playable(notes: Sequence[Note]) -> None:
    """The notes are in order of onset."""
    if len(notes) > MOST_NOTES:
        raise ParameterError(f"a score may have {MOST_NOTES:,} notes, not {len(notes):,}")
    if (voices := len({note.voice for note in notes})) > MOST_VOICES:
        raise ParameterError(f"a score may have {MOST_VOICES} voices, not {voices:,}")
    offsets = np.sort([note.offset for note in notes])
    onsets = np.array([note.onset for note in notes])
    sounding = np.arange(1, len(notes) + 1) - np.searchsorted(offsets, onsets)
    if sounding.max(initial=0) > MOST_AT_ONCE:
        raise ParameterError(
            f"{sounding.max():,} notes sound at {onsets[sounding.argmax()]:g} s, "
            f"over the limit of {MOST_AT_ONCE:,} at once"
        )
    for note in notes:
        if note.duration > LONGEST_NOTE_S:
            cause = f"lasts {note.duration:g} s, over the limit of {LONGEST_NOTE_S:,} s for a note"
        elif note.offset - notes[0].onset > LONGEST_S:
            cause = f"ends over {LONGEST_S:,} s after the first, which is the limit for a score"
        else:
            continue
        raise ParameterError(f"the note {note.name} at {note.onset:g} s {cause}")


def require_countable(ticks: float) -> None:
    if not abs(ticks) <= MOST_QUARTERS * QUARTER:
        raise ParameterError(
            f"the beats make the score {abs(ticks) / QUARTER:.3g} quarters long, "
            f"over the limit of {MOST_QUARTERS:,}"
        )


def require_printable(bars: int, staves: int, most: int) -> None:
    if bars * staves > most:
        raise ParameterError(
            f"the score has {bars:,} bars on {staves} {'staff' if staves == 1 else 'staves'}, "
            f"over the limit of {most:,} bars times staves for this format"
        )
