"""MusicXML 4.0, partwise: a part for each staff, or one part with a piano's two."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from transcription.formats.text import add_element, plain_title
from transcription.notation.engraving.staves import Bar, Staff, pickup_start, staves, tempo_mark
from transcription.notation.engraving.symbols import Head, Symbol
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
VOICES_PER_STAFF = 4  # notation programs number a second staff's voices from 5


def encode(
    score: Score,
    tempo_in_words: bool = False,
    laid_out: list[Staff] | None = None,
    bars: slice = slice(None),
) -> bytes:
    """The score, or some `bars` of it. `tempo_in_words` avoids the metronome mark's music font.

    A caller that takes several excerpts passes the staves as `laid_out`, to make them only once.
    """
    root, all_staves = Element("score-partwise", version="4.0"), laid_out or staves(score)
    parts = [all_staves] if score.layout == "piano" else [[staff] for staff in all_staves]
    if title := plain_title(score.title):
        add_element(root, "work", work_title=title)
    add_element(SubElement(root, "identification"), "encoding", software="cochlea-transcription")
    part_list = SubElement(root, "part-list")
    if len(parts) > 1:
        group = add_element(part_list, "part-group", group_symbol="bracket", group_barline="yes")
        group.set("type", "start")
    for own in parts:
        name, key = f"Voice {own[0].voice}" if len(parts) > 1 else "", f"P{own[0].voice}"
        add_element(part_list, "score-part", part_name=name).set("id", key)
        part = SubElement(root, "part", id=key)
        _add_measures(part, score, own, bars)
        if own is parts[0] and not bars.start:
            part[0].insert(1, _tempo(score, tempo_in_words))
    if len(parts) > 1:
        SubElement(part_list, "part-group", type="stop")
    indent(root)
    return f"{PROLOGUE}{tostring(root, 'unicode')}\n".encode()


def _add_measures(part: Element, score: Score, own: list[Staff], wanted: slice) -> None:
    first, count = wanted.start or 0, len(own[0].bars)
    first_number, meter = first + (not pickup_start(score)), Meter.named(score.meter)
    for index, bars in enumerate(zip(*(staff.excerpt(wanted) for staff in own), strict=True)):
        measure = SubElement(part, "measure", number=str(first_number + index))
        if first_number + index == 0:
            measure.set("implicit", "yes")
        _add_attributes(measure, bars, None if index else meter)
        _add_voices(measure, bars)
        if first + index == count - 1:
            add_element(measure, "barline", bar_style="light-heavy").set("location", "right")


def _add_attributes(measure: Element, bars: tuple[Bar, ...], meter: Meter | None) -> None:
    """What changes in this bar of each staff. Only the first bar has a `meter`."""
    if not any(bar.clef or bar.key for bar in bars):
        return
    attributes = add_element(measure, "attributes", **{"divisions": QUARTER} if meter else {})
    if key := bars[0].key:
        add_element(attributes, "key", fifths=key.signature, mode=key.mode)
    if meter:
        add_element(attributes, "time", beats=meter.count, beat_type=meter.unit)
    if meter and len(bars) > 1:
        SubElement(attributes, "staves").text = str(len(bars))
    for number, bar in enumerate(bars, 1):
        if bar.clef:
            name, _, shift = bar.clef.partition(" ")
            change = {"clef_octave_change": OCTAVE_CHANGES[shift]} if shift else {}
            clef = add_element(
                attributes, "clef", sign=CLEFS[name][0], line=CLEFS[name][1], **change
            )
            if len(bars) > 1:
                clef.set("number", str(number))


def _tempo(score: Score, in_words: bool) -> Element:
    value, dotted, per_minute = tempo_mark(score)
    direction = Element("direction", placement="above")
    words = ["Swing"] * score.swing
    if in_words:  # few fonts have a half note, so those are counted in quarters
        words.append(f"♩{'.' * dotted} = {per_minute if value == 4 else round(score.tempo)}")
    if words:
        kind = SubElement(direction, "direction-type")
        SubElement(kind, "words", {"font-style": "normal"}).text = ", ".join(words)
    if not in_words:
        dot = {"beat_unit_dot": ""} if dotted else {}
        kind = SubElement(direction, "direction-type")
        add_element(kind, "metronome", beat_unit=TYPES[value], **dot, per_minute=per_minute)
        sound = SubElement(direction, "sound", tempo=f"{score.tempo:.2f}")
        if score.swing:
            add_element(sound, "swing", first=2, second=1, swing_type="eighth")
    return direction


def _add_voices(measure: Element, bars: tuple[Bar, ...]) -> None:
    written = 0
    for staff, bar in enumerate(bars):
        for lower, symbols in enumerate(filter(None, (bar.upper, bar.lower))):
            if written:
                add_element(measure, "backup", duration=written)
            written = sum(symbol.ticks for symbol in symbols)
            voice, stem = VOICES_PER_STAFF * staff + 1 + lower, ("up", "down")[lower]
            place = {"staff": staff + 1} if len(bars) > 1 else {}
            for symbol in symbols:
                for head in symbol.heads or [None]:
                    note = _add_note(measure, symbol, head, voice)
                    if lower and not (head or symbol.triplet):
                        note.set("print-object", "no")
                    details = ({"stem": stem} if head and bar.lower else {}) | place
                    for tag, text in details.items():
                        SubElement(note, tag).text = str(text)
                    _add_marks(
                        note, symbol, is_first=head in (None, *symbol.heads[:1]), below=lower > 0
                    )


def _add_note(measure: Element, symbol: Symbol, head: Head | None, voice: int) -> Element:
    """Add a <note>, up to its stem. Its children are in the order that the schema requires."""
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
        SubElement(note, "duration").text = str(symbol.ticks)
    for tie in _ties(symbol):
        SubElement(note, "tie", type=tie)
    SubElement(note, "voice").text = str(voice)
    if symbol.value:
        SubElement(note, "type").text = TYPES[symbol.value]
    if symbol.dots:
        SubElement(note, "dot")
    if head and head.accidental:
        SubElement(note, "accidental").text = ACCIDENTALS[head.alteration]
    if symbol.triplet:
        add_element(note, "time-modification", actual_notes=3, normal_notes=2, normal_type="eighth")
    return note


def _add_marks(note: Element, symbol: Symbol, is_first: bool, below: bool) -> None:
    """Every note of a chord has its ties, and only the first has the other marks."""
    if symbol.beam and is_first:
        SubElement(note, "beam", number="1").text = symbol.beam
    notations = Element("notations")
    for tie in _ties(symbol):
        SubElement(notations, "tied", type=tie)
    for kind, tick in (("start", symbol.start), ("stop", symbol.start + symbol.ticks)):
        if symbol.triplet and is_first and tick % QUARTER == 0:
            SubElement(notations, "tuplet", type=kind)
    if symbol.fermata and is_first:
        SubElement(notations, "fermata", type="inverted" if below else "upright")
    if len(notations):
        note.append(notations)


def _ties(symbol: Symbol) -> list[str]:
    return ["stop"] * symbol.tied_from + ["start"] * symbol.tied_to
