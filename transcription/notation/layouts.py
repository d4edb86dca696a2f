"""Which staves suit the music, and which staff each note goes on."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from transcription.notation.hands import split_hands
from transcription.notation.overrides import Layout
from transcription.notation.voices import held_across, is_one_line
from transcription.notes import Note, Transcription

PART_COUNTS = 3, 6  # of an ensemble; two voices read well on a grand staff
BUSY_SHARE = 0.6  # of the time that anything sounds: a real part sounds for at least this long
PACE_SHARE = 0.4  # of the busiest part's notes, which the others have at least
CHORD_SHARE = 0.75  # of the onsets: where so many start three notes or more, the music is chords
UNDER_MELODY_SHARE = 0.3  # of the onsets: a tune over so many chords needs a staff of its own
GUITAR_SEMITONES = 29  # a wider range with low notes is a keyboard's or a choir's
STAFF_RANGES = (40, 72), (53, 88)  # MIDI: what a guitar's staff and a treble staff hold


def choose_layout(performance: Transcription, starts: np.ndarray, pitches: np.ndarray) -> Layout:
    """What "auto" stands for."""
    notes, source = performance.notes, performance._source
    if source is not None and source.layout not in (None, "auto"):
        return cast(Layout, source.layout)
    voices = [[n for n in notes if n.voice == voice] for voice in {note.voice for note in notes}]
    if len(voices) < 2 or not performance._free_voices:
        return "parts"
    low, high = np.quantile(pitches, [0.02, 0.98])
    fits = [lowest <= low and high <= highest for lowest, highest in STAFF_RANGES]
    sizes = np.unique(starts, return_counts=True)[1]
    is_narrow = fits[1] or (fits[0] and high - low <= GUITAR_SEMITONES)
    is_narrow = is_narrow and _share_under_melody(notes, starts, pitches) < UNDER_MELODY_SHARE
    if is_narrow and np.mean(sizes >= 3) >= CHORD_SHARE:
        return "staff"
    if _are_parts(voices, notes):
        return "parts"
    return "staff" if is_narrow else "piano"


def choose_staves(
    layout: Layout, notes: Sequence[Note], starts: np.ndarray, pitches: np.ndarray
) -> np.ndarray:
    """Each note's staff, from 1 at the top."""
    if layout == "piano":
        onsets, offsets = np.array([(note.onset, note.offset) for note in notes]).T
        return 1 + split_hands(starts, onsets, offsets, pitches)
    voices = [note.voice if layout == "parts" else 1 for note in notes]
    return 1 + np.unique(voices, return_inverse=True)[1]


def _share_under_melody(notes: Sequence[Note], starts: np.ndarray, pitches: np.ndarray) -> float:
    """The share of the onsets at which a chord is struck below a higher note that is held."""
    chords = np.split(np.arange(len(notes)), np.unique(starts, return_index=True)[1][1:])
    count, held = 0, chords[0][0]
    for chord in chords:
        top = chord[pitches[chord].argmax()]
        is_below = pitches[top] < pitches[held] and held_across(notes[held], notes[top])
        count, held = count + (is_below and len(chord) > 1), held if is_below else top
    return count / len(chords)


def _are_parts(voices: list[list[Note]], notes: Sequence[Note]) -> bool:
    """Whether they are a few lines that all keep going, at about one pace."""
    onsets, offsets = np.array([(note.onset, note.offset) for note in notes]).T
    covered = np.maximum.accumulate(offsets)
    sounding = covered[-1] - onsets[0] - (onsets[1:] - covered[:-1]).clip(0).sum()
    most = max(map(len, voices))
    return PART_COUNTS[0] <= len(voices) <= PART_COUNTS[1] and all(
        is_one_line(voice)
        and len(voice) >= PACE_SHARE * most
        and sum(note.duration for note in voice) > BUSY_SHARE * sounding
        for voice in voices
    )
