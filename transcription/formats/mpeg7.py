"""MPEG-7 melody descriptions (ISO/IEC 15938-4), written and read.

A MelodySequence has a starting note, and then a Note for each step to the next one: its Interval in
semitones, and its NoteRelDuration, the log2 of its length over that of the step before. The first
is measured against half a second. Rests, and the last note's length, are not kept.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from cochlea.support.errors import FileError, require_integer
from transcription.formats.text import add_element, plain_title
from transcription.frames import LATEST_S, Floats, hertz, semitones
from transcription.notation.engraving.symbols import Head
from transcription.notation.keys import Key, letter_and_alteration, pitch_of_name
from transcription.notation.lyrics import HELD, melody_staff
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.score import Score, WrittenNote

NAMESPACES = {
    "xmlns": "urn:mpeg:mpeg7:schema:2001",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
ACCIDENTALS = {-2: "doubleFlat", -1: "flat", 0: "natural", 1: "sharp", 2: "doubleSharp"}
REFERENCE_S = 0.5
DEEPEST = 100  # of the nesting; a description has about ten levels
USUAL_PITCH = 60  # where a description gives none
# A MelodyContour only says whether the tune stays, steps or leaps. These are typical semitones.
CONTOUR_SEMITONES = {-2: -4, -1: -2, 0: 0, 1: 2, 2: 4}


def encode(score: Score) -> bytes:
    """The highest notes of the melody's staff, as they are written."""
    root, meter, key = Element("Mpeg7", NAMESPACES), Meter.named(score.meter), Key.named(score.key)
    description = SubElement(root, "Description", {"xsi:type": "ContentEntityType"})
    content = SubElement(description, "MultimediaContent", {"xsi:type": "AudioType"})
    audio = SubElement(content, "Audio")
    if title := plain_title(score.title):
        add_element(SubElement(audio, "CreationInformation"), "Creation", Title=title)
    melody = SubElement(audio, "AudioDescriptionScheme", {"xsi:type": "MelodyType"})
    add_element(melody, "Meter", Numerator=meter.count, Denominator=meter.unit)
    letter, alteration = letter_and_alteration(key.tonic)
    add_element(melody, "Key", KeyNote=letter).attrib = {
        "accidental": ACCIDENTALS[alteration],
        "mode": key.mode,
    }
    rising = sorted(score._printed, key=lambda note: (note.start, note.pitch))
    staff = melody_staff(score.parts if score.layout == "parts" else ())
    notes = list({n.start: n for n in rising if n.staff == staff and n.length}.values())
    if len(notes) > 1:
        _add_sequence(melody, notes, 60 / score.tempo)
    else:  # a sequence needs at least one step, and a contour may be empty
        beats = " ".join(str(note.start * QUARTER // meter.beat + 1) for note in notes)
        add_element(melody, "MelodyContour", Contour="", Beat=beats)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _add_sequence(melody: Element, notes: list[WrittenNote], quarter_s: float) -> None:
    sequence, head = SubElement(melody, "MelodySequence"), Head.named(notes[0].name, 0)
    first = add_element(sequence, "StartingNote", StartingFrequency=f"{hertz(notes[0].pitch):.3f}")
    add_element(first, "StartingPitch", PitchNote=head.letter).attrib = {
        "accidental": ACCIDENTALS[head.alteration],
        "height": str(head.octave),
    }
    gaps = np.diff([float(note.start) for note in notes]) * quarter_s
    ratios = np.diff(np.log2(gaps), prepend=np.log2(REFERENCE_S))
    array = SubElement(sequence, "NoteArray")
    for (note, following), ratio in zip(pairwise(notes), ratios, strict=True):
        words = {"Lyric": plain_title(note.lyric)} if note.lyric.strip(HELD) else {}
        length = f"{round(ratio, 6) + 0:g}"
        add_element(
            array, "Note", Interval=following.pitch - note.pitch, NoteRelDuration=length, **words
        )


def is_mpeg7(path: Path) -> bool:
    """Whether an XML file's root is that of a description, whatever its name."""
    try:
        with path.open("rb") as file:
            return next(ElementTree.iterparse(file, ["start"]))[1].tag.rpartition("}")[2] == "Mpeg7"
    except (OSError, ElementTree.ParseError, LookupError, ValueError):
        return False


def read_melodies(path: Path) -> list[tuple[str, Floats]]:
    """Each melody's title, and its rows of onset (s), offset (s) and MIDI pitch."""
    try:
        return list(_melodies(ElementTree.parse(path).getroot(), "", 0))
    except (OSError, ElementTree.ParseError, LookupError, ValueError) as error:
        raise FileError(f"{path}: not readable as an MPEG-7 melody ({error})") from error


def _melodies(element: Element, title: str, depth: int) -> Iterator[tuple[str, Floats]]:
    """A melody has the title of the nearest element around it that has one."""
    if depth > DEEPEST:
        raise ValueError(f"its elements are nested over {DEEPEST} deep")
    title = element.findtext("{*}CreationInformation/{*}Creation/{*}Title") or title
    kinds = {"MelodySequence": _read_sequence, "MelodyContour": _read_contour}
    if read := kinds.get(element.tag.rpartition("}")[2]):
        with np.errstate(all="ignore"):  # what comes of an absurd number is refused at the end
            notes = read(element)
        yield title, notes
        return
    for child in element:
        yield from _melodies(child, title, depth + 1)


def _read_sequence(sequence: Element) -> Floats:
    steps = [
        [float(note.findtext(f"{{*}}{name}", "nan")) for name in ("Interval", "NoteRelDuration")]
        for note in sequence.iterfind("{*}NoteArray/{*}Note")
    ]
    intervals, ratios = np.reshape(steps, (-1, 2)).T
    gaps = REFERENCE_S * 2 ** ratios.cumsum().clip(-40, 40)
    return _notes(_starting_pitch(sequence), intervals, gaps)


def _starting_pitch(sequence: Element) -> float:
    if frequency := sequence.findtext("{*}StartingNote/{*}StartingFrequency"):
        return float(semitones(float(frequency))) if float(frequency) > 0 else np.nan
    if (pitch := sequence.find("{*}StartingNote/{*}StartingPitch")) is None:
        return USUAL_PITCH
    alteration = {name: each for each, name in ACCIDENTALS.items()}[
        pitch.get("accidental", "natural")
    ]
    height = require_integer("height", float(pitch.get("height", 4)), -1, 9)
    name = pitch.findtext("{*}PitchNote", "").strip() + str(height)
    return pitch_of_name(name) + alteration


def _read_contour(contour: Element) -> Floats:
    moves, beats = (_whole_numbers(contour, *each) for each in (("Contour", 2), ("Beat", LATEST_S)))
    if len(beats) != len(moves) + 1 and (beats or moves):
        raise ValueError(f"{len(moves)} steps of the contour need {len(moves) + 1} beats")
    _, firsts, counts = np.unique(beats, return_index=True, return_counts=True)
    shares = (np.arange(len(beats)) - firsts.repeat(counts)) / counts.repeat(counts)
    places = beats + shares  # notes on one beat share it evenly
    intervals = np.array([CONTOUR_SEMITONES[move] for move in moves])
    return _notes(USUAL_PITCH, intervals, REFERENCE_S * np.diff(places))


def _whole_numbers(contour: Element, name: str, most: float) -> list[int]:
    words = (
        w for part in contour.iterfind(f"{{*}}{name}") for w in " ".join(part.itertext()).split()
    )
    return [require_integer(name, float(word), -most, most) for word in words]


def _notes(first: float, intervals: Floats, gaps: Floats) -> Floats:
    pitches = np.cumsum([first, *intervals])
    edges = np.cumsum([0, *gaps, np.median(gaps) if len(gaps) else REFERENCE_S])
    if not ((pitches >= 0) & (pitches < 128)).all() or not (
        (gaps > 0).all() and edges[-1] < LATEST_S
    ):
        raise ValueError("a pitch or a length is missing, or beyond any music")
    return np.column_stack([edges[:-1], edges[1:], pitches])
