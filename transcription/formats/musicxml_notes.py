"""MusicXML's <note>. Its children are in the order that the schema requires."""

from xml.etree.ElementTree import Element, SubElement

from transcription.formats.text import add_element, plain_title
from transcription.notation.engraving.syllables import Syllable
from transcription.notation.engraving.symbols import SHORTEST_VALUE, Head, Symbol
from transcription.notation.meters import WHOLE

TYPES = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 32: "32nd"}
TYPES |= {value: f"{value}th" for value in (16, 64, 128, 256, 512, 1024)}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
# By whether a syllable starts its word, and whether it ends it.
SYLLABIC = {(True, True): "single", (True, False): "begin", (False, False): "middle"}


def add_symbol(
    measure: Element,
    symbol: Symbol,
    division: int,
    voice: int,
    details: dict[str, object],
    is_lower: bool,
) -> None:
    """A <note> for each head. `division` is in ticks, and `details` are its stem and its staff."""
    for head in symbol.heads or [None]:
        note = _add_note(measure, symbol, head, division, voice)
        if is_lower and not (head or symbol.tuplet):
            note.set("print-object", "no")
        for tag, text in details.items():
            SubElement(note, tag).text = str(text)
        is_first = head in (None, *symbol.heads[:1])
        _add_marks(note, symbol, is_first, is_lower)
        if is_first and symbol.syllable and symbol.syllable.text:
            _add_lyric(note, symbol.syllable)


def _add_note(
    measure: Element, symbol: Symbol, head: Head | None, division: int, voice: int
) -> Element:
    note = SubElement(measure, "note")
    if not symbol.ticks:
        SubElement(note, "grace", slash="yes")
    if head:
        note.set("id", f"note-{head.note}-{symbol.start}")
        if head != symbol.heads[0]:
            SubElement(note, "chord")
        alter = {"alter": head.alteration} if head.alteration else {}
        add_element(note, "pitch", step=head.letter, **alter, octave=min(max(head.octave, 0), 9))
    else:
        SubElement(note, "rest", {} if symbol.value else {"measure": "yes"})
    if symbol.ticks:
        SubElement(note, "duration").text = str(symbol.ticks // division)
    for tie in _ties(symbol):
        SubElement(note, "tie", type=tie)
    SubElement(note, "voice").text = str(voice)
    if symbol.value:
        SubElement(note, "type").text = TYPES[symbol.value]
    if symbol.dots:
        SubElement(note, "dot")
    if head and head.accidental:
        SubElement(note, "accidental").text = ACCIDENTALS[head.alteration]
    if tuplet := symbol.tuplet:
        unit = TYPES[min(WHOLE * tuplet.normal // tuplet.ticks, SHORTEST_VALUE)]
        ratio = {"actual_notes": tuplet.actual, "normal_notes": tuplet.normal}
        add_element(note, "time-modification", **ratio, normal_type=unit)
    return note


def _add_marks(note: Element, symbol: Symbol, is_first: bool, below: bool) -> None:
    """Every note of a chord has its ties, and only the first has the other marks."""
    if symbol.beam and is_first:
        SubElement(note, "beam", number="1").text = symbol.beam
    notations = Element("notations")
    for tie in _ties(symbol):
        SubElement(notations, "tied", type=tie)
    for kind, is_here in (("start", symbol.opens_tuplet), ("stop", symbol.closes_tuplet)):
        if is_here and is_first:
            SubElement(notations, "tuplet", type=kind)
    if symbol.fermata and is_first:
        SubElement(notations, "fermata", type="inverted" if below else "upright")
    if len(notations):
        note.append(notations)


def _add_lyric(note: Element, syllable: Syllable) -> None:
    kind = SYLLABIC.get((syllable.starts_word, syllable.ends_word), "end")
    lyric = add_element(note, "lyric", syllabic=kind, text=plain_title(syllable.text))
    lyric.set("number", "1")
    if syllable.is_held and syllable.ends_word:
        SubElement(lyric, "extend")


def _ties(symbol: Symbol) -> list[str]:
    return ["stop"] * symbol.tied_from + ["start"] * symbol.tied_to
