"""The written pitches of a performance: its tuning, its keys, and each note's name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import Floats, hertz, semitones
from transcription.notation import keys, phrases
from transcription.notation.keys import KEYS, Key
from transcription.notation.modulation import key_sections
from transcription.notation.overrides import Overrides
from transcription.notation.spelling import spell_pitches
from transcription.notation.tuning import (
    MIDI_KEYS,
    fixed_tuning,
    follow_tuning,
    intended_pitches,
    nearest_pitches,
)
from transcription.notes import Note, Transcription

CLEAR_SEMITONES = 0.35  # only notes this close to a semitone count towards the key


@dataclass(frozen=True)
class Pitches:
    """The lists have an entry for each note of the `performance`, which is already transposed."""

    performance: Transcription
    keys: dict[int, Key]  # by the index of the first note that each holds for
    tunings: list[float]  # A4 in Hz
    pitches: list[int]
    names: list[str]
    melodies: list[int]
    phrases: list[int]


def name_pitches(performance: Transcription, given: Overrides) -> Pitches:
    notes, source = performance.notes, performance._source
    if not notes:
        key = (given.key or Key(0, False)).transposed(given.transpose)
        return Pitches(transpose(performance, given.transpose), {0: key}, [], [], [], [], [])
    voices = np.array([note.voice for note in notes])
    onsets, offsets, sung = np.array([(n.onset, n.offset, n.pitch) for n in notes]).T
    melodies, numbers = _number_phrases(notes, voices)
    tuning = _tuning(
        sung, melodies, np.maximum.accumulate(numbers * (voices == voices.min())), given
    )
    tuned = sung - tuning
    if given.key is not None:
        found = {0: given.key}
    elif source is not None and source.keys:
        firsts = np.searchsorted(onsets, [-np.inf, *list(source.keys)[1:]]).tolist()
        found = {n: Key.named(k) for n, k in zip(firsts, source.keys.values(), strict=True)}
        found = {first: key for first, key in found.items() if first < len(notes)}
    else:
        found = _find_keys(onsets, offsets - onsets, tuned, voices, melodies > 0)

    pitches, places = np.zeros((2, len(notes)), int)
    written = {first: key.transposed(given.transpose) for first, key in found.items()}
    for first, last in pairwise([*found, len(notes)]):
        part = slice(first, last)
        pitches[part] = intended_pitches(tuned[part], found[first]) + given.transpose
        places[part] = spell_pitches(pitches[part], onsets[part], offsets[part], written[first])
    if pitches.min() < MIDI_KEYS[0] or pitches.max() > MIDI_KEYS[1]:
        raise ParameterError(f"transpose by {given.transpose} moves a note beyond MIDI's 128 keys")
    names = [
        f"{keys.note_name(p)}{keys.octave(k, p)}" for k, p in zip(pitches, places, strict=True)
    ]
    return Pitches(
        transpose(performance, given.transpose),
        written,
        hertz(69 + tuning).tolist(),
        pitches.tolist(),
        names,
        melodies.tolist(),
        numbers.tolist(),
    )


def transpose(performance: Transcription, steps: int) -> Transcription:
    """As if it had been played so many semitones higher."""
    if not steps:
        return performance
    ratio = 2 ** (steps / 12)
    notes = tuple(replace(note, frequency=note.frequency * ratio) for note in performance.notes)
    return replace(performance, notes=notes, f0=performance.f0 * ratio, _source=None)


def _number_phrases(notes: Sequence[Note], voices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    melodies, numbers = phrases.melody_numbers(notes), np.zeros(len(notes), int)
    for in_voice in (np.flatnonzero(voices == voice).tolist() for voice in np.unique(voices)):
        numbers[in_voice] = phrases.phrase_numbers([notes[n] for n in in_voice])
        melodies[in_voice] *= ~phrases.strays([notes[n] for n in in_voice])
    return melodies, numbers


def _tuning(
    sung: Floats, melodies: np.ndarray, top_phrases: np.ndarray, given: Overrides
) -> Floats:
    """At each note, in semitones above A4 = 440 Hz."""
    fixed = fixed_tuning(sung) if given.a4 is None else float(semitones(given.a4)) - 69
    if fixed is not None:
        return np.full(len(sung), fixed)
    members = np.flatnonzero(melodies)
    along = sung[members], melodies[members], top_phrases[members]
    followed = follow_tuning(*along, KEYS if given.key is None else [given.key])
    return np.interp(np.arange(len(sung)), members, followed)


def _find_keys(
    onsets: Floats, durations: Floats, tuned: Floats, voices: np.ndarray, members: np.ndarray
) -> dict[int, Key]:
    nearest = nearest_pitches(tuned)
    # Strays, and notes between two semitones, say nothing about the key.
    clear = np.flatnonzero(members & (np.abs(tuned - nearest) <= CLEAR_SEMITONES))
    clear = clear if len(clear) else np.arange(len(tuned))

    def key_of(part: np.ndarray) -> Key:
        by_voice = (part[voices[part] == voice] for voice in np.unique(voices[part]))
        return keys.likeliest_key([(nearest[each], durations[each]) for each in by_voice])

    found: dict[int, Key] = {}
    for part in np.split(clear, key_sections(onsets[clear], nearest[clear])[1:]):
        key = key_of(part)
        if not found or (key.signature - found[max(found)].signature) % 12:
            found[int(part[0]) if found else 0] = key
    return found if len(found) > 1 else {0: key_of(clear)}
