"""A performance as written music."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from transcription.frames import Floats
from transcription.notation.bars import Bars
from transcription.notation.chords.names import Chord, Spelling
from transcription.notation.facts import NoteSketch, Part
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.sketch import YIELDING, Sketch, as_written
from transcription.notation.timeline import Grid
from transcription.notes import Note, Transcription


@dataclass(frozen=True)
class WrittenNote:
    """A note as it is written in a score, with the `performed` note that it stands for.

    `pitch` is a MIDI key and `name` its spelling, such as "Bb3". `start`, from the beginning of
    the first bar, and `length` are in quarter notes; a grace note has no length. `tuning` is the
    performer's A4 there, in Hz. `melody` and `phrase` count from 1, and a stray note's melody is 0.
    `staff` counts from 1 at the top. `lyric` is its syllable, which ends in a hyphen if the word
    goes on, or "_" if it holds the one before. A note that is `omitted` is not printed, and has no
    length: a song's score leaves out the singer's slides and the introduction's fills.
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
    lyric: str = ""
    omitted: bool = False
    _staff_voice: int = field(default=0, repr=False)  # as `staff_voices` numbers them

    @cached_property
    def _ticks(self) -> tuple[int, int]:
        return int(self.start * QUARTER), int((self.start + self.length) * QUARTER)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Score:
    """A `performance` as written music, with its `notes` in the same order.

    `key` is the first key, like "F# minor", and `meter` the first meter, like "6/8". `key_changes`
    and `meter_changes` have each later one, after the start of its bar in quarter notes. `tempo` is
    the mean, in quarter notes a minute. If it changes, `tempo_marks` has each tempo after its
    start, from the first on. `a4` is the mean tuning in Hz. With `swing`, even eighths are played
    long and short. `layout` is "parts", "piano" or "staff", and `parts` lists the known players.
    `chords` are those of the accompaniment, and a solo has none.
    """

    performance: Transcription
    notes: tuple[WrittenNote, ...]
    title: str
    key: str
    meter: str
    tempo: float
    a4: float
    key_changes: tuple[tuple[Fraction, str], ...] = ()
    meter_changes: tuple[tuple[Fraction, str], ...] = ()
    tempo_marks: tuple[tuple[Fraction, float], ...] = ()
    swing: bool = False
    layout: str = "parts"
    parts: tuple[Part, ...] = ()
    chords: tuple[Chord, ...] = ()
    _grid: Grid
    _given: Sketch  # what was known before it was written

    @property
    def beats(self) -> Floats:
        """The time of each beat in seconds, from the first bar's first beat on.

        That beat may lie before the start of the recording. 6/8 and 2/2 have two beats in a bar.
        """
        return self._grid.timeline.seconds(self._bars.beats(self._last_tick)[0])

    @property
    def pickup(self) -> Fraction:
        """The quarter notes from the first note to the first bar line, or 0 if it starts a bar."""
        first = min((note._ticks[0] for note in self._printed), default=0)
        line, meter = self._bars.bar_at(first)
        return Fraction((line - first) % meter.bar, QUARTER)

    @property
    def sketch(self) -> Sketch:
        """All that this score says. With it, `notate` keeps every note that has not changed."""
        given, seconds = self._given, self._grid.timeline.seconds
        notes = {
            n.performed: NoteSketch(
                name=n.name,
                tuning=n.tuning,
                start=None if n.omitted else n.start,
                length=None if n.omitted else n.length,
                omitted=n.omitted,
                staff=n.staff,
                lyric=n.lyric,
            )
            for n in self.notes
        }
        grid = replace(
            self._grid,
            bars=self._bars,
            holds=tuple(sorted({note._ticks[1] for note in self.notes if note.fermata})),
            tempo_marks=self._tempo_marks,
            span=tuple(seconds([0, self._last_tick]).tolist()),
        )
        sketch = replace(
            given,
            **{
                name: getattr(self, name)
                for name in ("title", "key", "meter", "swing", "layout", "parts", "chords")
            },
            key_changes=[
                (float(seconds(float(start * QUARTER))), key) for start, key in self.key_changes
            ],
            tempo=None,
            pickup=None,
            transpose=0,
            notes=notes,
            _grid=grid if notes or self._grid.span else None,
        )
        return as_written(sketch, self._estimated)

    @property
    def _estimated(self) -> list[str]:
        return [name for name in YIELDING if not self._given._is_given(name)]

    @cached_property
    def _printed(self) -> list[WrittenNote]:
        return [note for note in self.notes if not note.omitted]

    @cached_property
    def _chord_ticks(self) -> list[tuple[int, Spelling | None]]:
        return [(int((chord.start or 0) * QUARTER), chord._spelling) for chord in self.chords]

    @cached_property
    def _is_lead_sheet(self) -> bool:
        return bool(self.chords) and len({note.performed.voice for note in self.notes}) < 2

    @property
    def _shows_chords(self) -> bool:
        wish = self._given.chord_symbols
        return self._is_lead_sheet or self._given._is_given("chords") if wish is None else wish

    @property
    def _start(self) -> int:
        """The tick of the first note, or of a lead sheet's first chord but for a mere upbeat."""
        starts = [note._ticks[0] for note in self._printed]
        if self.chords and (self._is_lead_sheet or self._shows_chords):
            line, meter = self._bars.bar_at(tick := self._chord_ticks[0][0])
            starts.append(line + meter.bar if tick - line > meter.bar / 2 else tick)
        return min(starts, default=0)

    @property
    def _end(self) -> int:
        """The tick at which the last note ends, or a lead sheet's last chord."""
        end = max([1, *(note._ticks[1] for note in self._printed)])
        if not self.chords or not (self._is_lead_sheet or self._shows_chords):
            return end
        tick, chord = self._chord_ticks[-1]
        return max(end, max(tick + 1, self._last_tick - 3 * QUARTER // 2) if chord else tick)

    @cached_property
    def _bars(self) -> Bars:
        meters = ((Fraction(), self.meter), *self.meter_changes)
        return Bars.of({int(start * QUARTER): Meter.named(name) for start, name in meters})

    @property
    def _tempo_marks(self) -> tuple[tuple[int, float], ...]:
        marks = tuple((int(start * QUARTER), tempo) for start, tempo in self.tempo_marks)
        return marks or ((0, self.tempo),)

    @property
    def _last_tick(self) -> int:
        kept = self._grid.timeline.ticks(self._grid.span) + QUARTER / 32
        chords = (tick for tick, chord in self._chord_ticks if chord)
        return int(max([0, *kept, *chords, *(note._ticks[1] for note in self.notes)]))

    def __repr__(self) -> str:
        return f"<Score: {len(self.notes)} notes in {self.key}, {self.meter} at {self.tempo:.0f}>"
