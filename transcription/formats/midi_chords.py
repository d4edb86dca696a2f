"""A score's chords as notes to be played: a bass, and a close voicing around middle C."""

from collections.abc import Iterator
from itertools import pairwise

from transcription.harmony import Harmony
from transcription.notation.score import Score

LOWEST_BASS, LOWEST_UPPER = 36, 53  # MIDI: each note is the first of its class from there up


def voicing(chord: Harmony) -> list[int]:
    upper = sorted(LOWEST_UPPER + (each - LOWEST_UPPER) % 12 for each in chord.classes)
    return [LOWEST_BASS + (chord.bass - LOWEST_BASS) % 12, *upper]


def struck_chords(score: Score) -> Iterator[tuple[int, int, list[int]]]:
    """The ticks at which each starts and stops, and its keys. It is struck again in every bar."""
    for (start, spelling), (stop, _) in pairwise([*score._chord_ticks, (score._end, None)]):
        if spelling is not None and start < stop:
            lines = [line for line, _ in score._bars.between(start, stop)]
            for first, last in pairwise([start, *lines[1:], stop]):
                yield first, last, voicing(spelling.harmony)
