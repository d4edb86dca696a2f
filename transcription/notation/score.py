"""A performance as written music."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from transcription.frames import Floats
from transcription.networks.weights import SHIPPED, WeightFiles
from transcription.notation.layouts import choose_layout, choose_staves
from transcription.notation.lengths import write_staff
from transcription.notation.meters import COMMON_METERS, QUARTER, Meter
from transcription.notation.overrides import Layout, Overrides, check_overrides
from transcription.notation.pitches import Pitches, name_pitches
from transcription.notation.rhythm import Rhythm, find_rhythm
from transcription.notation.timeline import Timeline
from transcription.notation.voices import with_voices
from transcription.notes import Note, Transcription

USUAL_TEMPO = 120.0  # written for a recording without notes


@dataclass(frozen=True)
class WrittenNote:
    """A note as it is written in a score, with the `performed` note that it stands for.

    `pitch` is a MIDI key and `name` its spelling, such as "Bb3". `start`, from the beginning of
    the first bar, and `length` are in quarter notes; a grace note has no length. `tuning` is the
    performer's A4 there, in Hz. `melody` and `phrase` count from 1, and a stray note's melody is 0.
    `staff` counts from 1 at the top.
    """

    performed: Note
    pitch: int
    name: str
    start: Fraction
    length: Fraction
    fermata: bool
    tuning: float
    melody: int
    phrase: int
    staff: int = 1
    _staff_voice: int = field(default=0, repr=False)  # as `write_staff` numbers them


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Score:
    """A `performance` as written music, with its `notes` in the same order.

    `key` is the first key, like "F# minor". `key_changes` has each later one, after the start of
    its bar in quarter notes. `meter` is like "6/8". `tempo` is the mean, in quarter notes a minute,
    and `a4` the mean tuning in Hz. With `swing`, even eighths are played long and short. `layout`
    is "parts", "piano" or "staff".
    """

    performance: Transcription
    notes: tuple[WrittenNote, ...]
    title: str
    key: str
    meter: str
    tempo: float
    a4: float
    key_changes: tuple[tuple[Fraction, str], ...] = ()
    swing: bool = False
    layout: str = "parts"
    _timeline: Timeline
    _steady: bool  # the tempo was given

    @property
    def beats(self) -> Floats:
        """The time of each beat in seconds, from the first bar's first beat on.

        That beat may lie before the start of the recording. 6/8 and 2/2 have two beats in a bar.
        """
        end = max((note.start + note.length for note in self.notes), default=0) * QUARTER
        return self._timeline.seconds(np.arange(0, int(end) + 1, Meter.named(self.meter).beat))

    @property
    def pickup(self) -> Fraction:
        """The quarter notes from the first note to the first bar line, or 0 if it starts a bar."""
        first = min((note.start for note in self.notes), default=Fraction())
        return -first % Fraction(Meter.named(self.meter).bar, QUARTER)

    def __repr__(self) -> str:
        return f"<Score: {len(self.notes)} notes in {self.key}, {self.meter} at {self.tempo:.0f}>"


def notate(
    performance: Transcription | Sequence[Note],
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
) -> Score:
    """Turn performed notes into a score, estimating each option that is left at None.

    `tempo` is in quarter notes a minute, `meter` like "3/4", `key` like "Bb" or "F#m", and `a4`
    in Hz. `shortest` is the shortest note value: 4, 8, 16 or 32, with triplets from 16. `pickup`
    is the quarter notes from the first note to the first bar line. `transpose` moves the notes
    and the key by semitones; `key` is the key as it was played.

    `layout` is "parts" for a staff for each voice, "piano" for a grand staff, or "staff" for chords
    on one staff. "auto" keeps voices that you gave or counted as parts, and else picks what suits.
    Notes that overlap and are all in one voice are given voices first.

    >>> sung = [Note(0.5 * n, 0.5 * n + 0.45, hz) for n, hz in enumerate([349, 392, 440, 462, 349])]
    >>> score = notate(sung, meter="4/4", pickup=0, transpose=2)
    >>> score.key, round(score.tempo), [note.name for note in score.notes]
    ('G major', 120, ['G4', 'A4', 'B4', 'C5', 'G4'])
    """
    given = check_overrides(
        tempo=tempo,
        meter=meter,
        key=key,
        a4=a4,
        shortest=shortest,
        pickup=pickup,
        transpose=transpose,
        layout=layout,
    )
    return write_score(with_voices(Transcription._of(performance)), given, str(title))


def write_score(
    performance: Transcription, given: Overrides, title: str, weights: WeightFiles = SHIPPED
) -> Score:
    pitches = name_pitches(performance, given)
    if not performance.notes:
        return _empty_score(pitches, given, title)
    rhythm, keys = find_rhythm(performance, given, weights), np.array(pitches.pitches)
    layout = (
        choose_layout(performance, rhythm.starts, keys) if given.layout == "auto" else given.layout
    )
    staves = choose_staves(layout, pitches.performance.notes, rhythm.starts, keys)
    ends, staff_voices = np.zeros((2, len(keys)), int)
    for on_staff in (np.flatnonzero(staves == staff) for staff in np.unique(staves)):
        ends[on_staff], staff_voices[on_staff] = write_staff(rhythm, on_staff, keys)
    fermatas = np.isin(ends, rhythm.held) & (ends > rhythm.starts)
    written = tuple(
        WrittenNote(
            performed=note,
            pitch=pitches.pitches[n],
            name=pitches.names[n],
            start=Fraction(int(rhythm.starts[n]), QUARTER),
            length=Fraction(int(ends[n] - rhythm.starts[n]), QUARTER),
            fermata=bool(fermatas[n]),
            tuning=pitches.tunings[n],
            melody=pitches.melodies[n],
            phrase=pitches.phrases[n],
            staff=int(staves[n]),
            _staff_voice=int(staff_voices[n]),
        )
        for n, note in enumerate(pitches.performance.notes)
    )
    return Score(
        performance=pitches.performance,
        notes=written,
        title=title,
        key=str(pitches.keys[0]),
        meter=str(rhythm.meter),
        tempo=given.tempo or 60 / rhythm.timeline.quarter_s,
        a4=float(np.mean(pitches.tunings)),
        key_changes=_key_changes(pitches, rhythm),
        swing=rhythm.swings,
        layout=layout,
        _timeline=rhythm.timeline,
        _steady=given.tempo is not None,
    )


def _key_changes(pitches: Pitches, rhythm: Rhythm) -> tuple[tuple[Fraction, str], ...]:
    """Each key takes over at the bar line nearest to its first note."""
    bar = rhythm.meter.bar
    last = int(rhythm.starts.max()) // bar
    by_bar = {min(round(rhythm.starts[n] / bar), last): key for n, key in pitches.keys.items() if n}
    return tuple((Fraction(n * bar, QUARTER), str(key)) for n, key in by_bar.items() if n)


def _empty_score(pitches: Pitches, given: Overrides, title: str) -> Score:
    tempo = given.tempo or USUAL_TEMPO
    return Score(
        performance=pitches.performance,
        notes=(),
        title=title,
        key=str(pitches.keys[0]),
        meter=str(given.meter or COMMON_METERS[0]),
        tempo=tempo,
        a4=given.a4 or 440.0,
        layout="parts" if given.layout == "auto" else given.layout,
        _timeline=Timeline(np.zeros(1), np.zeros(1), 60 / tempo),
        _steady=given.tempo is not None,
    )
