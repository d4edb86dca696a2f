"""The written pitches of a performance: its tuning, its keys, and each note's name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.band_odds import BandOdds
from transcription.frames import Floats, hertz, semitones
from transcription.notation import keys, phrases
from transcription.notation.chords.hearing import band_tuning, has_chords
from transcription.notation.chords.tonality import key_evidence, song_sections
from transcription.notation.keys import KEYS, Key
from transcription.notation.modulation import key_sections
from transcription.notation.sketch import Sketch, facts_of
from transcription.notation.spelling import spell_pitches, transpose_spelling
from transcription.notation.tuning import (
    MIDI_KEYS,
    fixed_tuning,
    follow_tuning,
    intended_pitches,
    nearest_pitches,
    tuning_for_key,
)
from transcription.notes import Note, Transcription

CLEAR_SEMITONES = 0.35  # only notes this close to a semitone count towards the key
EARLY_NOTE_S = 0.05  # the first note of a bar may be played this long before it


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
    a4: float  # the mean tuning in Hz


def name_pitches(performance: Transcription, sketch: Sketch) -> Pitches:
    notes, given = performance.notes, None if sketch.key is None else Key.named(sketch.key)
    band = performance._cues.band if has_chords(performance._cues.band) else None
    if not notes:
        a4 = sketch.a4 or (float(hertz(69 + band_tuning(band))) if band else 440.0)
        if band and given is None:
            given = KEYS[key_evidence(band, float(semitones(a4)) - 69)[1].sum(axis=0).argmax()]
        key = (given or Key(0, False)).transposed(sketch.transpose)
        return Pitches(transpose(performance, sketch.transpose), {0: key}, [], [], [], [], [], a4)
    facts, voices = facts_of(sketch, notes), np.array([note.voice for note in notes])
    onsets, offsets, sung = np.array([(n.onset, n.offset, n.pitch) for n in notes]).T
    melodies, numbers = _number_phrases(notes, voices)
    tuning: Floats
    if known := {n: each.tuning for n, each in enumerate(facts) if each.tuning is not None}:
        tuning = np.interp(range(len(notes)), list(known), semitones([*known.values()])) - 69
    else:
        top_phrases = np.maximum.accumulate(numbers * (voices == voices.min()))
        tuning = _tuning(sung, melodies, top_phrases, sketch.a4, given, band)
    tuned, named = sung - tuning, {n: each.name for n, each in enumerate(facts) if each.name}

    def estimate_keys() -> dict[int, Key]:
        # All the notes of several voices say more than their chords do.
        harmony = key_evidence(band, tuning.mean()) if band and np.ptp(voices) == 0 else None
        return _find_keys(onsets, offsets - onsets, tuned, voices, melodies > 0, harmony)

    found = _keys(sketch, onsets, estimate_keys)

    pitches, places = np.zeros((2, len(notes)), int)
    for first, last in pairwise([*found, len(notes)]):
        part, own = slice(first, last), [n for n in range(first, last) if n in named]
        pitches[part] = intended_pitches(tuned[part], found[first])
        pitches[own] = [keys.pitch_of_name(named[n]) for n in own]
        spelt = [keys.place_of_name(named[n]) for n in own]
        if given is None and spelt:
            found[first] = found[first].spelt_near(float(np.mean(spelt)))
        places[part] = spell_pitches(pitches[part], onsets[part], offsets[part], found[first])
        places[own] = spelt
        places[part] = transpose_spelling(places[part], found[first], sketch.transpose)
    pitches += sketch.transpose
    if pitches.min() < MIDI_KEYS[0] or pitches.max() > MIDI_KEYS[1]:
        raise ParameterError(f"transpose by {sketch.transpose} moves a note beyond MIDI's 128 keys")
    names = [
        f"{keys.note_name(p)}{keys.octave(k, p)}" for k, p in zip(pitches, places, strict=True)
    ]
    return Pitches(
        transpose(performance, sketch.transpose),
        {first: key.transposed(sketch.transpose) for first, key in found.items()},
        hertz(69 + tuning).tolist(),
        pitches.tolist(),
        names,
        melodies.tolist(),
        numbers.tolist(),
        float(np.mean(hertz(69 + tuning))),
    )


def _keys(sketch: Sketch, onsets: Floats, estimate: Callable[[], dict[int, Key]]) -> dict[int, Key]:
    """By the first note that each holds for."""
    changes = {
        int(np.searchsorted(onsets, time - EARLY_NOTE_S)): Key.named(key)
        for time, key in sketch.key_changes
    }
    found = estimate() if sketch.key is None else {0: Key.named(sketch.key)}
    found = {n: key for n, key in found.items() if not n or n < min(changes, default=np.inf)}
    return {first: key for first, key in (found | changes).items() if first < len(onsets)}


def transpose(performance: Transcription, steps: int) -> Transcription:
    """As if it had been played so many semitones higher."""
    if not steps:
        return performance
    ratio = 2 ** (steps / 12)
    notes = tuple(replace(note, frequency=note.frequency * ratio) for note in performance.notes)
    cues = performance._cues
    if band := cues.band:
        cues = replace(cues, band=replace(band, transposed=(band.transposed + steps) % 12))
    return replace(performance, notes=notes, f0=performance.f0 * ratio, _cues=cues)


def _number_phrases(notes: Sequence[Note], voices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    melodies, numbers = phrases.melody_numbers(notes), np.zeros(len(notes), int)
    for in_voice in (np.flatnonzero(voices == voice).tolist() for voice in np.unique(voices)):
        numbers[in_voice] = phrases.phrase_numbers([notes[n] for n in in_voice])
        melodies[in_voice] *= ~phrases.strays([notes[n] for n in in_voice])
    return melodies, numbers


def _tuning(
    sung: Floats,
    melodies: np.ndarray,
    top_phrases: np.ndarray,
    a4: float | None,
    key: Key | None,
    band: BandOdds | None,
) -> Floats:
    """At each note, in semitones above A4 = 440 Hz."""
    fixed = fixed_tuning(sung, key) if a4 is None else float(semitones(a4)) - 69
    if fixed is None and band:  # a singer may waver about the band's tuning, but cannot drift
        fixed = tuning_for_key(band_tuning(band), sung, key)
    if fixed is not None:
        return np.full(len(sung), fixed)
    members = np.flatnonzero(melodies)
    along = sung[members], melodies[members], top_phrases[members]
    followed = follow_tuning(*along, KEYS if key is None else [key])
    return np.interp(np.arange(len(sung)), members, followed)


def _find_keys(
    onsets: Floats,
    durations: Floats,
    tuned: Floats,
    voices: np.ndarray,
    members: np.ndarray,
    harmony: tuple[Floats, Floats] | None,
) -> dict[int, Key]:
    nearest = nearest_pitches(tuned)
    # Strays, and notes between two semitones, say nothing about the key.
    clear = np.flatnonzero(members & (np.abs(tuned - nearest) <= CLEAR_SEMITONES))
    clear = clear if len(clear) else np.arange(len(tuned))

    def scores_of(part: np.ndarray) -> Floats:
        by_voice = (part[voices[part] == voice] for voice in np.unique(voices[part]))
        return keys.key_scores([(nearest[each], durations[each]) for each in by_voice])

    if harmony is None:
        firsts = key_sections(onsets[clear], nearest[clear])
    else:
        firsts = song_sections(*harmony, onsets[clear])
    parts, found = np.split(clear, firsts[1:]), dict[int, Key]()
    chords = np.zeros((len(parts), len(KEYS)))
    if harmony is not None:
        np.add.at(chords, np.searchsorted(onsets[clear[firsts[1:]]], harmony[0]), harmony[1])
    for part, of_chords in zip(parts, chords, strict=True):
        key = KEYS[(scores_of(part) + of_chords).argmax()]
        if not found or (key.signature - found[max(found)].signature) % 12:
            found[int(part[0]) if found else 0] = key
    return found if len(found) > 1 else {0: KEYS[(scores_of(clear) + chords.sum(0)).argmax()]}
