"""A performance as written music."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cochlea.support.errors import ParameterError, require_number
from transcription.frames import Floats, hertz, semitones
from transcription.notation import keys, phrases
from transcription.notation.keys import KEYS, Key
from transcription.notation.lengths import written_ends
from transcription.notation.meters import COMMON_METERS, QUARTER, SHORTEST_VALUES, Meter
from transcription.notation.rhythm import Rhythm, find_rhythm
from transcription.notation.timeline import Timeline
from transcription.notation.tuning import follow_tuning, intended_pitches, nearest_pitches
from transcription.notes import Note, Transcription

DEFAULT_SHORTEST = 16
USUAL_TEMPO = 120.0  # written for a recording without notes
TEMPO_RANGE = 20, 400  # quarter notes a minute
A4_RANGE_HZ = 300, 600  # wider than any historical pitch
CLEAR_SEMITONES = 0.35  # only notes this close to a semitone count towards the key
# Notes of different voices share an onset if they start within this share of a short gap (the lower
# quartile), limited to this range.
TOGETHER_SHARE, TOGETHER_RANGE_S = 0.4, (0.04, 0.16)


@dataclass(frozen=True)
class WrittenNote:
    """A note as it is written in a score, with the `performed` note that it stands for.

    `pitch` is a MIDI key and `name` its spelling, such as "Bb3". `start`, from the beginning of
    the first bar, and `length` are in quarter notes; a grace note has no length. `tuning` is the
    performer's A4 there, in Hz. `melody` and `phrase` count from 1, and a stray note's melody is 0.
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Score:
    """A `performance` as written music, with its `notes` in the same order.

    `key` is like "F# minor", and `meter` like "6/8". `tempo` is the mean, in quarter notes a
    minute, and `a4` the mean tuning in Hz.
    """

    performance: Transcription
    notes: tuple[WrittenNote, ...]
    title: str
    key: str
    meter: str
    tempo: float
    a4: float
    _timeline: Timeline
    _steady: bool  # the tempo was given

    @property
    def beats(self) -> Floats:
        """The time of each beat in seconds, from the first bar's first beat on.

        That beat may lie before the start of the recording.
        """
        end = max((note.start + note.length for note in self.notes), default=0) * QUARTER
        return self._timeline.seconds(np.arange(0, int(end) + 1, Meter.named(self.meter).beat))

    def __repr__(self) -> str:
        return f"<Score: {len(self.notes)} notes in {self.key}, {self.meter} at {self.tempo:.0f}>"


@dataclass(frozen=True)
class Overrides:
    tempo: float | None
    meter: Meter | None
    key: Key | None
    a4: float | None


def check_overrides(
    tempo: float | None, meter: str | None, key: str | None, a4: float | None, shortest: int
) -> Overrides:
    if shortest not in SHORTEST_VALUES:
        raise ParameterError(f"shortest must be 4, 8, 16 or 32, not {shortest!r}")
    return Overrides(
        None
        if tempo is None
        else require_number("tempo", tempo, *TEMPO_RANGE, "quarters a minute"),
        None if meter is None else Meter.named(meter),
        None if key is None else Key.named(key),
        None if a4 is None else require_number("a4", a4, *A4_RANGE_HZ, "Hz"),
    )


def notate(
    performance: Transcription | Sequence[Note],
    *,
    tempo: float | None = None,
    meter: str | None = None,
    key: str | None = None,
    a4: float | None = None,
    shortest: int = DEFAULT_SHORTEST,
    title: str = "",
) -> Score:
    """Turn performed notes into a score, estimating each option that is left at None.

    `tempo` is in quarter notes a minute, `meter` like "3/4", `key` like "Bb" or "F#m", and `a4`
    in Hz. `shortest` is the shortest note value: 4, 8, 16 or 32, with triplets from 16.

    >>> sung = [Note(0.5 * n, 0.5 * n + 0.45, hz) for n, hz in enumerate([349, 392, 440, 462, 349])]
    >>> score = notate(sung, meter="4/4")
    >>> score.key, round(score.tempo), [note.name for note in score.notes]
    ('F major', 120, ['F4', 'G4', 'A4', 'Bb4', 'F4'])
    """
    given = check_overrides(tempo, meter, key, a4, shortest)
    performance = Transcription._of(performance)
    notes = performance.notes
    by_voice = [
        np.flatnonzero([note.voice == voice for note in notes])
        for voice in sorted({note.voice for note in notes})
    ]
    if not notes:
        score_key, score_meter = given.key or Key(0, False), given.meter or COMMON_METERS[0]
        quarter_s, tunings = 60 / (given.tempo or USUAL_TEMPO), np.array([given.a4 or 440])
        timeline, written = Timeline(np.zeros(1), np.zeros(1), quarter_s), []
    else:
        melodies, phrase_numbers = _number_phrases(notes, by_voice)
        score_key, tunings, pitches = _written_pitches(
            notes, by_voice, melodies, phrase_numbers, given
        )
        rhythm, timeline = _written_rhythm(notes, given, shortest)
        score_meter, quarter_s = rhythm.meter, rhythm.quarter_s
        ends, places = np.zeros((2, len(notes)), int)
        for in_voice in by_voice:
            ends[in_voice] = written_ends(
                [notes[n] for n in in_voice], rhythm, in_voice, timeline, shortest
            )
            places[in_voice] = keys.spell_pitches(pitches[in_voice].tolist(), score_key)
        written = [
            WrittenNote(
                performed=note,
                pitch=int(pitches[n]),
                name=f"{keys.note_name(places[n])}{keys.octave(pitches[n], places[n])}",
                start=Fraction(int(rhythm.ticks[n]), QUARTER),
                length=Fraction(int(ends[n] - rhythm.ticks[n]), QUARTER),
                fermata=bool(rhythm.fermatas[n]),
                tuning=float(tunings[n]),
                melody=int(melodies[n]),
                phrase=int(phrase_numbers[n]),
            )
            for n, note in enumerate(notes)
        ]
    return Score(
        performance=performance,
        notes=tuple(written),
        title=str(title),
        key=str(score_key),
        meter=str(score_meter),
        tempo=given.tempo or 60 / quarter_s,
        a4=float(tunings.mean()),
        _timeline=timeline,
        _steady=given.tempo is not None,
    )


def _number_phrases(
    notes: Sequence[Note], by_voice: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    melodies, numbers = phrases.melody_numbers(notes), np.zeros(len(notes), int)
    for in_voice in by_voice:
        numbers[in_voice] = phrases.phrase_numbers([notes[n] for n in in_voice])
        melodies[in_voice] *= ~phrases.strays([notes[n] for n in in_voice])
    return melodies, numbers


def _written_pitches(
    notes: Sequence[Note],
    by_voice: list[np.ndarray],
    melodies: np.ndarray,
    phrase_numbers: np.ndarray,
    given: Overrides,
) -> tuple[Key, Floats, np.ndarray]:
    """The key, and each note's A4 and written pitch. The tuning is found before the key."""
    sung, durations = np.array([(note.pitch, note.duration) for note in notes]).T
    members = np.flatnonzero(melodies)
    if given.a4 is not None:
        tuning = np.full(len(notes), semitones(given.a4) - 69)
    else:
        top_phrases = np.maximum.accumulate(
            phrase_numbers * np.isin(range(len(notes)), by_voice[0])
        )
        along = sung[members], melodies[members], top_phrases[members]
        member_tunings = follow_tuning(*along, KEYS if given.key is None else [given.key])
        tuning = np.interp(np.arange(len(notes)), members, member_tunings)
    key = given.key
    if key is None:
        nearest = nearest_pitches(sung - tuning)
        # Strays, and notes between two semitones, say nothing about the key.
        clear = (melodies > 0) & (np.abs(sung - tuning - nearest) <= CLEAR_SEMITONES)
        evidence = [
            in_voice[clear[in_voice]] if clear[in_voice].any() else in_voice
            for in_voice in by_voice
        ]
        key = keys.likeliest_key(
            [(nearest[in_voice], durations[in_voice]) for in_voice in evidence]
        )
    return key, hertz(69 + tuning), intended_pitches(sung - tuning, key)


def _written_rhythm(
    notes: Sequence[Note], given: Overrides, shortest: int
) -> tuple[Rhythm, Timeline]:
    """The rhythm, with an entry for each note, and the timeline from ticks to seconds."""
    latest: dict[int, float] = {}
    gaps = []
    for note in notes:
        gaps.append(note.onset - latest.get(note.voice, note.onset - 1))
        latest[note.voice] = note.onset
    together_s = np.clip(TOGETHER_SHARE * np.quantile(gaps, 0.25), *TOGETHER_RANGE_S)
    chords: list[list[Note]] = []
    for note in notes:
        last = chords[-1] if chords else []
        if (
            last
            and note.onset - last[0].onset < together_s
            and all(note.voice != n.voice for n in last)
        ):
            last.append(note)
        else:
            chords.append([note])
    onsets = np.array([np.median([note.onset for note in chord]) for chord in chords])
    voices = [{note.voice for note in chord} for chord in chords]
    meters = COMMON_METERS if given.meter is None else [given.meter]
    by_chord = find_rhythm(onsets, voices, meters, shortest, given.tempo)
    sizes = [len(chord) for chord in chords]
    by_note = Rhythm(
        by_chord.meter,
        by_chord.ticks.repeat(sizes),
        by_chord.fermatas.repeat(sizes),
        by_chord.quarter_s,
    )
    return by_note, Timeline.through(by_chord.ticks, onsets, by_chord.quarter_s)
