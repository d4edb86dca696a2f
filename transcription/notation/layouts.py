"""Which staves suit the music, and which staff each note goes on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transcription.notation.facts import NoteSketch, Part
from transcription.notation.hands import UNKNOWN, split_hands
from transcription.notation.sketch import Layout, Sketch
from transcription.notation.voices import held_across, is_one_line
from transcription.notes import Note, Transcription

PART_COUNTS = 3, 6  # of an ensemble; two voices read well on a grand staff
BUSY_SHARE = 0.6  # of the time that anything sounds: a real part sounds for at least this long
PACE_SHARE = 0.4  # of the busiest part's notes, which the others have at least
CHORD_SHARE = 0.75  # of the onsets: where so many start three notes or more, the music is chords
UNDER_MELODY_SHARE = 0.3  # of the onsets: a tune over so many chords needs a staff of its own
GUITAR_SEMITONES = 29  # a wider range with low notes is a keyboard's or a choir's
STAFF_RANGES = (40, 72), (53, 88)  # MIDI: what a guitar's staff and a treble staff hold
ONE_STAFF_RANGES = (0, 67), (53, 127)  # MIDI: what a part can write in one clef
# Programs of General MIDI that may have two staves: pianos, organs, harps, strings and choirs.
KEYBOARDS, ENSEMBLES = (*range(9), *range(16, 22), 46), range(48, 55)


def arrange(
    performance: Transcription,
    sketch: Sketch,
    facts: Sequence[NoteSketch],
    starts: np.ndarray,
    pitches: np.ndarray,
) -> tuple[Layout, tuple[Part, ...], np.ndarray]:
    """The layout, the parts, and each note's staff, from 1 at the top."""
    notes, layout = performance.notes, sketch.layout
    if layout == "auto":
        layout = "parts" if len(sketch.parts) > 1 else choose_layout(performance, starts, pitches)
    voices, known = np.array([(n.voice, f.staff or 0) for n, f in zip(notes, facts, strict=True)]).T
    parts = (
        _separate_parts(sketch.parts, voices)
        if layout == "parts"
        else [whole_part(sketch.parts, layout)]
    )
    staves, top = np.zeros(len(notes), int), 1
    for number, part in enumerate(parts):
        own = np.flatnonzero(np.isin(voices, part.voices) | (layout != "parts"))
        if part.staves is None:
            is_grand = len(own) and _needs_grand_staff(part, [notes[n] for n in own], pitches[own])
            parts[number] = part = replace(part, staves=2 if is_grand else 1)
        staves[own] = top
        if part.staves == 2 and len(part.voices) == 2:
            staves[own] += voices[own] == part.voices[1]
        elif part.staves == 2 and len(own):
            onsets, offsets = np.array([(notes[n].onset, notes[n].offset) for n in own]).T
            hands = np.where(np.isin(known[own], [top, top + 1]), known[own] - top, UNKNOWN)
            staves[own] += split_hands(starts[own], onsets, offsets, pitches[own], hands)
        top += part.staves or 1
    staves = np.where((known > 0) & (known < top), known, staves)
    return layout, tuple(parts if layout == "parts" else sketch.parts), staves


def whole_part(parts: Sequence[Part], layout: str) -> Part:
    """The one part of a score that is not laid out in parts."""
    return replace(parts[0] if len(parts) == 1 else Part(), staves=1 + (layout == "piano"))


def _separate_parts(known: Sequence[Part], voices: np.ndarray) -> list[Part]:
    """Each voice that has no part gets one. A lone part is divided by its voices."""
    heard = np.unique(voices).tolist()
    if len(known) == 1 and len(known[0].voices) != 1:
        return [replace(known[0], voices=(voice,), staves=1) for voice in heard]
    taken = {voice for part in known for voice in part.voices}
    return [*known, *(Part(voices=(voice,), staves=1) for voice in heard if voice not in taken)]


def _needs_grand_staff(part: Part, notes: Sequence[Note], pitches: np.ndarray) -> bool:
    low, high = np.quantile(pitches, [0.02, 0.98])
    is_wide = not any(lowest <= low and high <= highest for lowest, highest in ONE_STAFF_RANGES)
    return is_wide and part.program in (None, *KEYBOARDS, *ENSEMBLES) and not is_one_line(notes)


def choose_layout(performance: Transcription, starts: np.ndarray, pitches: np.ndarray) -> Layout:
    """What "auto" stands for."""
    notes = performance.notes
    voices = [[n for n in notes if n.voice == voice] for voice in {note.voice for note in notes}]
    if len(voices) < 2 or not performance._cues.free_voices:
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
