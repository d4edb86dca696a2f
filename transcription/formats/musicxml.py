"""MusicXML 4.0, partwise."""

from itertools import groupby
from math import gcd
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from transcription.formats.musicxml_directions import direction_of, harmony_of
from transcription.formats.musicxml_notes import add_symbol
from transcription.formats.text import add_element, plain_title
from transcription.notation.engraving.staves import Bar, Staff, has_pickup_bar, staves
from transcription.notation.gaps import STEP
from transcription.notation.meters import QUARTER
from transcription.notation.score import Score

PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" \
"http://www.musicxml.org/dtds/partwise.dtd">
"""
CLEFS = {"treble": ("G", 2), "bass": ("F", 4), "alto": ("C", 3), "tenor": ("C", 4)}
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
    parts = [list(own) for _, own in groupby(all_staves, lambda staff: staff.part_number)]
    if title := plain_title(score.title):
        add_element(root, "work", work_title=title)
    add_element(SubElement(root, "identification"), "encoding", software="cochlea-transcription")
    _add_part_list(SubElement(root, "part-list"), parts)
    first_number = (bars.start or 0) + (not has_pickup_bar(all_staves))
    for own in parts:
        part = SubElement(root, "part", id=f"P{own[0].part_number}")
        _add_measures(part, own, bars, first_number, tempo_in_words)
    indent(root)
    return f"{PROLOGUE}{tostring(root, 'unicode')}\n".encode()


def _add_part_list(listed: Element, parts: list[list[Staff]]) -> None:
    """Single staves that follow each other share a bracket, and a grand staff has its brace."""
    for count, run in groupby(parts, len):
        firsts = [own[0] for own in run]
        if is_group := count == 1 and len(firsts) > 1:
            joined = "no" if any(staff.has_lyrics for staff in firsts) else "yes"
            group = add_element(listed, "part-group", group_symbol="bracket", group_barline=joined)
            group.set("type", "start")
        for staff in firsts:
            name, key = plain_title(staff.part.name), f"P{staff.part_number}"
            (part := add_element(listed, "score-part", part_name=name)).set("id", key)
            if (program := staff.part.program) is not None:
                add_element(part, "score-instrument", instrument_name=name).set("id", f"{key}-I")
                add_element(part, "midi-instrument", midi_program=program + 1).set("id", f"{key}-I")
        if is_group:
            SubElement(listed, "part-group", type="stop")


def _add_measures(
    part: Element, own: list[Staff], wanted: slice, first_number: int, tempo_in_words: bool
) -> None:
    measures = list(zip(*(staff.excerpt(wanted) for staff in own), strict=True))
    every = [bar for bars in measures for bar in bars]
    division = gcd(
        STEP,
        *(symbol.ticks for bar in every for symbol in (*bar.upper, *bar.lower)),
        *(tick - bar.start for bar in every for tick, _ in (*bar.directions, *bar.chords)),
    )
    for index, bars in enumerate(measures):
        measure = SubElement(part, "measure", number=str(first_number + index))
        if first_number + index == 0:
            measure.set("implicit", "yes")
        _add_attributes(measure, bars, None if index else QUARTER // division)
        for number, (staff, bar) in enumerate(zip(own, bars, strict=True), 1):
            is_sung = bool(bar.directions) and staff.has_lyrics
            for tick, sign in bar.directions:
                place = (tick - bar.start) // division, number if len(own) > 1 else None
                measure.append(direction_of(sign, *place, is_sung, tempo_in_words))
        for tick, chord in bars[0].chords:
            measure.append(harmony_of(chord, (tick - bars[0].start) // division))
        _add_voices(measure, bars, division)
        if bars[0].start == own[0].bars[-1].start:
            add_element(measure, "barline", bar_style="light-heavy").set("location", "right")


def _add_attributes(measure: Element, bars: tuple[Bar, ...], divisions: int | None) -> None:
    """What changes in this bar of each staff. Only the first bar has the quarter's `divisions`."""
    if not any(bar.clef or bar.key or bar.meter for bar in bars):
        return
    attributes = add_element(measure, "attributes", **{"divisions": divisions} if divisions else {})
    if key := bars[0].key:
        add_element(attributes, "key", fifths=key.signature, mode=key.mode)
    if meter := bars[0].meter:
        add_element(attributes, "time", beats=meter.count, beat_type=meter.unit)
    if divisions and len(bars) > 1:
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


def _add_voices(measure: Element, bars: tuple[Bar, ...], division: int) -> None:
    for staff, bar in enumerate(bars):
        for lower, symbols in enumerate(filter(None, (bar.upper, bar.lower))):
            if staff or lower:
                add_element(measure, "backup", duration=bar.ticks // division)
            voice, stem = VOICES_PER_STAFF * staff + 1 + lower, ("up", "down")[lower]
            for symbol in symbols:
                details: dict[str, object] = {"stem": stem} if symbol.heads and bar.lower else {}
                details |= {"staff": staff + 1} if len(bars) > 1 else {}
                add_symbol(measure, symbol, division, voice, details, is_lower=bool(lower))
