"""MusicXML 4.0, partwise: a part for each voice."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from transcription.formats.text import plain_title
from transcription.notation.keys import Key
from transcription.notation.layout import Staff, Symbol, pickup_start, staves
from transcription.notation.meters import QUARTER, Meter
from transcription.notation.score import Score

PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
"""
TYPES = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd"}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
CLEFS = {"treble": ("G", 2), "bass": ("F", 4)}
OCTAVE_CHANGES = {"up": 1, "down": -1}


def encode(score: Score, tempo_in_words: bool = False) -> bytes:
    """The score as MusicXML. `tempo_in_words` avoids the metronome mark's music font."""
    root, parts = Element("score-partwise", version="4.0"), staves(score)
    if title := plain_title(score.title):
        _add(root, "work", work_title=title)
    _add(SubElement(root, "identification"), "encoding", software="cochlea-transcription")
    part_list = SubElement(root, "part-list")
    for staff in parts:
        name = f"Voice {staff.voice}" if len(parts) > 1 else ""
        _add(part_list, "score-part", part_name=name).set("id", f"P{staff.voice}")
        part = SubElement(root, "part", id=f"P{staff.voice}")
        for number, bar in enumerate(staff.bars, 0 if pickup_start(score) else 1):
            measure = SubElement(part, "measure", number=str(number))
            if number == 0:
                measure.set("implicit", "yes")
            if bar is staff.bars[0]:
                _add_attributes(measure, score, staff)
            if bar is parts[0].bars[0]:
                _add_tempo(measure, score, tempo_in_words)
            for symbol in bar:
                _add_note(measure, symbol)
        _add(measure, "barline", bar_style="light-heavy").set("location", "right")
    indent(root)
    return f"{PROLOGUE}{tostring(root, 'unicode')}\n".encode()


def _add(parent: Element, tag: str, **children: object) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name.replace("_", "-")).text = str(text)
    return element


def _add_attributes(measure: Element, score: Score, staff: Staff) -> None:
    key, meter = Key.named(score.key), Meter.named(score.meter)
    attributes = _add(measure, "attributes", divisions=QUARTER)
    _add(attributes, "key", fifths=key.signature, mode=key.mode)
    _add(attributes, "time", beats=meter.count, beat_type=meter.unit)
    name, _, shift = staff.clef.partition(" ")
    change = {"clef_octave_change": OCTAVE_CHANGES[shift]} if shift else {}
    _add(attributes, "clef", sign=CLEFS[name][0], line=CLEFS[name][1], **change)


def _add_tempo(measure: Element, score: Score, in_words: bool) -> None:
    beat = Meter.named(score.meter).beat
    direction = SubElement(measure, "direction", placement="above")
    dot = {"beat_unit_dot": ""} if beat != QUARTER else {}
    per_minute = round(score.tempo * QUARTER / beat)
    kind = SubElement(direction, "direction-type")
    if in_words:
        SubElement(
            kind, "words", {"font-style": "normal"}
        ).text = f"♩{'.' * len(dot)} = {per_minute}"
    else:
        _add(kind, "metronome", beat_unit="quarter", **dot, per_minute=per_minute)
        SubElement(direction, "sound", tempo=f"{score.tempo:.2f}")


def _add_note(measure: Element, symbol: Symbol) -> None:
    """Add a <note>. Its children are in the order that the schema requires."""
    note, head = SubElement(measure, "note"), symbol.head
    ties = ["stop"] * symbol.tied_from + ["start"] * symbol.tied_to
    if not symbol.ticks:
        SubElement(note, "grace", slash="yes")
    if head:
        alter = {"alter": head.alteration} if head.alteration else {}
        _add(note, "pitch", step=head.letter, **alter, octave=min(max(head.octave, 0), 9))
    else:
        SubElement(note, "rest", {} if symbol.value else {"measure": "yes"})
    if symbol.ticks:
        SubElement(note, "duration").text = str(symbol.ticks)
    for tie in ties:
        SubElement(note, "tie", type=tie)
    SubElement(note, "voice").text = "1"
    if symbol.value:
        SubElement(note, "type").text = TYPES[symbol.value]
    if symbol.dots:
        SubElement(note, "dot")
    if head and symbol.accidental:
        SubElement(note, "accidental").text = ACCIDENTALS[head.alteration]
    if symbol.triplet:
        _add(note, "time-modification", actual_notes=3, normal_notes=2, normal_type="eighth")
    if symbol.beam:
        SubElement(note, "beam", number="1").text = symbol.beam

    notations = Element("notations")
    for tie in ties:
        SubElement(notations, "tied", type=tie)
    for kind, tick in (("start", symbol.start), ("stop", symbol.start + symbol.ticks)):
        if symbol.triplet and tick % QUARTER == 0:
            SubElement(notations, "tuplet", type=kind)
    if symbol.fermata:
        SubElement(notations, "fermata", type="upright")
    if len(notations):
        note.append(notations)
