"""From a performance and what is known of it to a score: the estimates in order."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cochlea.support.errors import ParameterError
from transcription.frames import semitones
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation.bars import Bars
from transcription.notation.beats.choice import Heard
from transcription.notation.chords.placing import place_chords
from transcription.notation.divisions import divide_beats
from transcription.notation.facts import NoteSketch, Part
from transcription.notation.fills import find_fills
from transcription.notation.keys import Key
from transcription.notation.layouts import arrange
from transcription.notation.lengths import note_ends
from transcription.notation.limits import require_playable
from transcription.notation.lyrics import lay_lyrics, melody_staff
from transcription.notation.meters import COMMON_METERS, QUARTER, SIXTEENTH, Meter
from transcription.notation.pitches import Pitches, name_pitches
from transcription.notation.rhythm import Rhythm, find_rhythm, is_song_of
from transcription.notation.score import Score, WrittenNote
from transcription.notation.sketch import (
    NOTHING,
    UNKNOWN,
    Layout,
    Sketch,
    facts_of,
    updated,
    without_stale,
    without_writing,
)
from transcription.notation.songbook import find_slides, with_their_slides
from transcription.notation.staff_voices import staff_voices
from transcription.notation.timeline import Grid, Timeline
from transcription.notation.voices import with_voices
from transcription.notes import Note, Transcription

USUAL_TEMPO = 120.0  # written for a recording without notes


class _Place(NamedTuple):
    start: int
    end: int
    staff: int
    voice: int  # of the staff


def notate(
    performance: Transcription | Score | Sequence[Note],
    *,
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    a4: float | None = None,
    shortest: int | None = None,
    pickup: float | None = None,
    transpose: int = 0,
    layout: Layout = "auto",
    title: str = "",
    sketch: Sketch | None = None,
) -> Score:
    """Turn performed notes into a score, estimating only what is not known.

    `tempo` is in quarter notes a minute, `meter` like "3/4", `key` like "Bb" or "F#m", and `a4`
    in Hz. `shortest` is the shortest note value: 4, 8, 16 or 32, with tuplets from 16. `pickup`
    is the quarter notes from the first note to the first bar line. `transpose` moves the notes
    and the key by semitones; `key` is the key as it was played.

    `layout` is "parts" for a staff for each voice, "piano" for a grand staff, or "staff" for chords
    on one staff. "auto" keeps voices that you gave or counted as parts, and else picks what suits.
    Notes that overlap and are all in one voice are given voices first.

    A `Sketch` says more, such as the lyrics or where the bar lines are. A `Score` as the
    `performance` keeps all that it says. The options overrule the sketch, and both the score.

    `title` is printed on top, and `sketch` is that `Sketch`.

    >>> sung = [Note(0.5 * n, 0.5 * n + 0.45, hz) for n, hz in enumerate([349, 392, 440, 462, 349])]
    >>> score = notate(sung, meter="4/4", pickup=0, transpose=2)
    >>> score.key, round(score.tempo), [note.name for note in score.notes]
    ('G major', 120, ['G4', 'A4', 'B4', 'C5', 'G4'])
    """
    known = Sketch(
        tempo=tempo,
        meter=meter,
        key=key,
        a4=a4,
        shortest=shortest,
        pickup=pickup,
        transpose=transpose,
        layout=layout,
        title=str(title) or None,
    )
    if sketch is not None:
        if not isinstance(sketch, Sketch):
            raise ParameterError(f"sketch must be a Sketch, not {type(sketch).__name__}")
        known = updated(sketch, known)
    if isinstance(performance, Score):
        return write_score(performance.performance, updated(performance.sketch, known))
    return write_score(Transcription._of(performance), known)


def write_score(
    performance: Transcription, sketch: Sketch = NOTHING, weights: WeightFiles = SHIPPED
) -> Score:
    require_playable(performance.notes)
    sketch = without_stale(sketch)
    performance = with_voices(performance, sketch)
    pitches, facts = name_pitches(performance, sketch), facts_of(sketch, performance.notes)
    heard = Heard.of(performance)
    if not performance.notes:
        return _empty_score(pitches, heard, sketch, weights)
    is_omitted = _omitted(performance, heard, facts)
    kept = np.flatnonzero(~is_omitted).tolist()
    sung = replace(performance, notes=tuple(with_their_slides(performance.notes, is_omitted)))
    known, keys = [facts[n] for n in kept], np.array(pitches.pitches)[kept]
    rhythm = find_rhythm(sung.notes, heard, sketch, known, weights)
    layout, parts, staves = arrange(sung, sketch, known, rhythm.starts, keys)
    on_staves = [np.flatnonzero(staves == staff) for staff in np.unique(staves)]
    rhythm, placed = divide_beats(rhythm, on_staves, sketch.shortest), dict[int, _Place]()
    for own in on_staves:
        for n, (end, voice) in staff_voices(rhythm, note_ends(rhythm, own, keys), keys).items():
            start = int(rhythm.starts[n])
            if end > start or not rhythm.is_song or known[n].omitted is not None:
                placed[kept[n]] = _Place(start, end, int(staves[n]), voice)
    notes = _written_notes(pitches, facts, placed, rhythm.grid)
    firsts = {
        n: float(rhythm.starts[min(bisect_left(kept, n), len(kept) - 1)]) for n in pitches.keys
    }
    score = _score_of(pitches, _keys(pitches, firsts, rhythm, sketch), rhythm, sketch)
    notes = _with_lyrics(notes, facts, sketch.lyrics, parts if layout == "parts" else ())
    return replace(score, notes=tuple(notes), layout=layout, parts=parts)


def transposed(score: Score, semitones: int) -> Score:
    return notate(score, transpose=semitones) if semitones else score


def for_other_notes(score: Score, given: Sketch) -> Sketch:
    """What other notes of the same recording share with this score: its beats, key and tuning."""
    if not score.notes:
        return replace(given, transpose=0)
    is_fixed = len({note.tuning for note in score.notes}) == 1
    shared = replace(score.sketch, notes={}, parts=(), layout=given.layout, _basis=None)
    shared = replace(shared, a4=score.a4 if is_fixed and given.a4 is None else given.a4)
    return replace(shared, _estimated=shared._estimated - {"swing"})


def _omitted(performance: Transcription, heard: Heard, facts: Sequence[NoteSketch]) -> np.ndarray:
    """Which notes are not printed. They are never all."""
    is_omitted = np.array([bool(each.omitted) for each in facts])
    if is_song_of(performance.notes, heard):
        is_open = np.array([each.omitted is None for each in facts])
        is_open &= is_open.all() or not any(each.start is not None for each in facts)
        is_omitted |= is_open & (find_slides(performance.notes) | find_fills(performance))
    return is_omitted & ~is_omitted.all()


def _written_notes(
    pitches: Pitches, facts: Sequence[NoteSketch], placed: dict[int, _Place], grid: Grid
) -> list[WrittenNote]:
    notes, holds = [], set(grid.holds)
    for n, note in enumerate(pitches.performance.notes):
        if (place := placed.get(n)) is None:
            tick = max(round(float(grid.timeline.ticks(note.onset)) / SIXTEENTH), 0) * SIXTEENTH
            place = _Place(tick, tick, 1, 0)
        written = WrittenNote(
            performed=note,
            pitch=pitches.pitches[n],
            name=pitches.names[n],
            start=Fraction(place.start, QUARTER),
            length=Fraction(place.end - place.start, QUARTER),
            fermata=place.end in holds and place.end > place.start,
            tuning=pitches.tunings[n],
            melody=pitches.melodies[n],
            phrase=pitches.phrases[n],
            staff=place.staff,
            lyric=facts[n].lyric or "",
            omitted=n not in placed,
            _staff_voice=place.voice,
        )
        notes.append(written)
    return notes


def _score_of(
    pitches: Pitches, keys: list[tuple[Fraction, str]], rhythm: Rhythm, sketch: Sketch
) -> Score:
    """All but its notes."""
    grid, band = rhythm.grid, pitches.performance._cues.band
    marks = tuple((Fraction(tick, QUARTER), tempo) for tick, tempo in grid.tempo_marks)
    tuning = float(semitones(pitches.a4)) - 69
    return Score(
        performance=pitches.performance,
        notes=(),
        title=sketch.title or "",
        key=keys[0][1],
        meter=str(grid.meter),
        tempo=marks[0][1] if len(marks) == 1 else 60 / grid.timeline.quarter_s,
        a4=pitches.a4,
        key_changes=tuple(keys[1:]),
        meter_changes=tuple((Fraction(t, QUARTER), str(m)) for t, m in grid.bars.changes.items()),
        tempo_marks=marks if len(marks) > 1 else (),
        swing=rhythm.swings,
        chords=place_chords(band, tuning, sketch, grid, keys, rhythm.has_new_beats),
        _grid=grid,
        _given=without_writing(sketch),
    )


def _keys(
    pitches: Pitches, firsts: dict[int, float], rhythm: Rhythm, sketch: Sketch
) -> list[tuple[Fraction, str]]:
    """From 0 on. Each takes over at the bar line nearest to its time, or else to its first tick."""
    grid, first_key = rhythm.grid, pitches.keys[0]
    changes = [(firsts[n], key) for n, key in pitches.keys.items() if n]
    if sketch.key is not None:
        first_key = Key.named(sketch.key).transposed(sketch.transpose)
        changes = [
            (float(grid.timeline.ticks(time)), Key.named(key).transposed(sketch.transpose))
            for time, key in sketch.key_changes
        ]
    last, _ = grid.bars.bar_at(int(rhythm.starts.max()))
    lines = ((max(grid.bars.nearest_line(tick), 0), tick, key) for tick, key in changes)
    keys = {min(line, last): key for line, tick, key in lines if tick < rhythm.releases.max()}
    return [(Fraction(line, QUARTER), str(key)) for line, key in ({0: first_key} | keys).items()]


def _with_lyrics(
    notes: list[WrittenNote], facts: Sequence[NoteSketch], text: str | None, parts: Sequence[Part]
) -> list[WrittenNote]:
    """The text is laid under the melody's highest notes, unless the notes know their syllables."""
    if not text or any(each.lyric is not None for each in facts):
        return notes
    staff = melody_staff(parts)
    sung = (n for n, x in enumerate(notes) if x.staff == staff and x.length and x._staff_voice != 2)
    tops = {notes[n].start: n for n in sorted(sung, key=lambda n: (notes[n].start, notes[n].pitch))}
    lyrics = lay_lyrics(text, list(tops.values()))
    return [replace(note, lyric=lyrics[n]) if n in lyrics else note for n, note in enumerate(notes)]


def _empty_score(pitches: Pitches, heard: Heard, sketch: Sketch, weights: WeightFiles) -> Score:
    """Without notes, it may still have a band's beats and chords."""
    layout = "parts" if sketch.layout == "auto" else sketch.layout
    keys, parts = [(Fraction(), str(pitches.keys[0]))], tuple(sketch.parts)
    if heard.pulse:
        stand_ins = [Note(time, time + 0.1, 440) for time in heard.pulse.span.clip(0).tolist()]
        rhythm = find_rhythm(stand_ins, heard, sketch, [UNKNOWN] * len(stand_ins), weights)
        return replace(_score_of(pitches, keys, rhythm, sketch), layout=layout, parts=parts)
    known = sketch._grid and 60 / sketch._grid.timeline.quarter_s
    tempo = sketch.tempo or known or USUAL_TEMPO
    meter = Meter.named(sketch.meter) if sketch.meter else COMMON_METERS[0]
    grid = Grid(Bars.of(meter), Timeline(np.zeros(1), np.zeros(1), 60 / tempo))
    band, tuning = pitches.performance._cues.band, float(semitones(pitches.a4)) - 69
    return Score(
        performance=pitches.performance,
        notes=(),
        title=sketch.title or "",
        key=keys[0][1],
        meter=str(meter),
        tempo=tempo,
        a4=pitches.a4,
        layout=layout,
        parts=parts,
        chords=place_chords(band, tuning, sketch, grid, keys, False),
        _grid=grid,
        _given=without_writing(sketch),
    )
