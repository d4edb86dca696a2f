"""Several outputs of one performance, with only as much notation as they need."""

from dataclasses import dataclass
from functools import cached_property

from cochlea.support.errors import ParameterError, require_choice
from transcription.formats import (
    beats_csv,
    chords_lab,
    f0_csv,
    json_file,
    labels,
    lilypond,
    midi,
    mpeg7,
    musicxml,
    notes_csv,
    resynthesis,
    svg,
    table,
)
from transcription.formats.engraver import PAPERS_MM, import_verovio
from transcription.notation.pitches import name_pitches, transpose
from transcription.notation.score import Score
from transcription.notation.sketch import NOTHING, Sketch, without_stale
from transcription.notation.voices import with_voices
from transcription.notation.writing import write_score
from transcription.notes import Note, Transcription
from transcription.recording.source import Recording, Selection, Source, open_recording

MIDI_FORMATS = ("mid", "midi")
PAGED_FORMATS = ("pdf", "ly")
PAPERS = tuple(PAPERS_MM)
SCORE_ENCODERS = {
    "notes.csv": notes_csv.encode,
    "csv": notes_csv.encode,
    "beats.csv": beats_csv.encode,
    "chords.lab": chords_lab.encode,
    "json": json_file.encode,
    "musicxml": musicxml.encode,
    "xml": musicxml.encode,
    "mp7.xml": mpeg7.encode,
    "svg": svg.encode,
}
NAME_ENCODERS = {"txt": table.encode, "labels.txt": labels.encode}  # these need no rhythm
FORMATS = (*MIDI_FORMATS, *SCORE_ENCODERS, *PAGED_FORMATS, *NAME_ENCODERS, "f0.csv", "wav")


@dataclass(frozen=True)
class Style:
    """The options that only some formats have."""

    quantize: bool = False
    pitch_bends: bool = False
    paper: str | None = None
    chord_track: bool = False

    def check(self, formats: tuple[str, ...], flags: bool = False) -> None:
        """Raises if none of the `formats` has an option. `flags` names it as the command does."""
        midi_options = "--quantize and --pitch-bends go" if flags else "quantize and pitch_bends go"
        if (self.quantize or self.pitch_bends) and set(formats).isdisjoint(MIDI_FORMATS):
            raise ParameterError(f"{midi_options} with MIDI output, not {', '.join(formats)}")
        if self.chord_track and set(formats).isdisjoint(MIDI_FORMATS):
            name = "--chord-track" if flags else "chord_track"
            raise ParameterError(f"{name} goes with MIDI output, not {', '.join(formats)}")
        if self.paper is not None:
            require_choice(name := "--paper" if flags else "paper", self.paper, PAPERS)
            if set(formats).isdisjoint(PAGED_FORMATS):
                raise ParameterError(f"{name} goes with pdf or ly output")
        if {"svg", "pdf"} & set(formats):
            import_verovio()


@dataclass
class Outputs:
    """The score is made when a format first needs it, unless `source` is one already."""

    source: Transcription | Score
    given: Sketch = NOTHING

    @cached_property
    def score(self) -> Score:
        if isinstance(self.source, Score):
            return self.source
        return write_score(self._performance, self.given)

    def encode(
        self, format: str, style: Style | None = None, original: Source | Recording | None = None
    ) -> bytes:
        style = style or Style()
        if format in NAME_ENCODERS:
            return NAME_ENCODERS[format](self._named_notes())
        if format == "f0.csv":
            return f0_csv.encode(transpose(self._performance, self.given.transpose))
        if format == "wav":
            return self._resynthesis(original)
        if format in MIDI_FORMATS:
            return midi.encode(self.score, style.quantize, style.pitch_bends, style.chord_track)
        if format == "ly":
            return lilypond.encode(self.score, style.paper)
        if format == "pdf":
            from transcription.formats import pdf  # it imports matplotlib

            return pdf.encode(self.score, style.paper or PAPERS[0])
        return SCORE_ENCODERS[format](self.score)

    @cached_property
    def _performance(self) -> Transcription:
        return (
            self.source.performance
            if isinstance(self.source, Score)
            else with_voices(self.source, self.given)
        )

    def _named_notes(self) -> list[tuple[Note, int, str]]:
        if isinstance(self.source, Score):
            return [(note.performed, note.pitch, note.name) for note in self.source.notes]
        named = name_pitches(self._performance, without_stale(self.given))
        return list(zip(named.performance.notes, named.pitches, named.names, strict=True))

    def _resynthesis(self, original: Source | Recording | None) -> bytes:
        performance = transpose(self._performance, self.given.transpose)
        end = performance.start + performance.duration
        selection = Selection(performance.start, end) if len(performance.times) > 1 else None
        recording = None if original is None else open_recording(original, selection)
        return resynthesis.encode(performance, recording)
