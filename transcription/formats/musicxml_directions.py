"""MusicXML's <direction>: a tempo mark, a dynamic or the pedal."""

from xml.etree.ElementTree import Element, SubElement

from transcription.formats.musicxml_notes import TYPES
from transcription.formats.text import add_element
from transcription.notation.engraving.directions import PEDAL_CHANGE, TempoMark
from transcription.notation.facts import PEDAL_DOWN, PEDAL_UP

PEDAL_TYPES = {PEDAL_DOWN: "start", PEDAL_CHANGE: "change", PEDAL_UP: "stop"}


def direction_of(
    sign: TempoMark | str, offset: int, staff: int | None, is_sung: bool, tempo_in_words: bool
) -> Element:
    """It stands `offset` divisions after the start of its bar. Dynamics keep clear of lyrics."""
    is_above = isinstance(sign, TempoMark) or (is_sung and sign not in PEDAL_TYPES)
    direction = Element("direction", placement="above" if is_above else "below")
    if isinstance(sign, TempoMark):
        _add_tempo(direction, sign, tempo_in_words)
    elif sign in PEDAL_TYPES:
        kind = SubElement(direction, "direction-type")
        SubElement(kind, "pedal", type=PEDAL_TYPES[sign], line="yes")
    else:
        SubElement(SubElement(SubElement(direction, "direction-type"), "dynamics"), sign)
    if offset:
        SubElement(direction, "offset", sound="yes").text = str(offset)
    if staff:
        SubElement(direction, "staff").text = str(staff)
    if isinstance(sign, TempoMark) and not tempo_in_words:
        sound = SubElement(direction, "sound", tempo=f"{sign.quarters:.2f}")
        if sign.swing:
            add_element(sound, "swing", first=2, second=1, swing_type="eighth")
    return direction


def _add_tempo(direction: Element, mark: TempoMark, in_words: bool) -> None:
    words = ["Swing"] * mark.swing
    if in_words:  # few fonts have a half note, so those are counted in quarters
        count = mark.per_minute if mark.value == 4 else round(mark.quarters)
        words.append(f"♩{'.' * mark.is_dotted} = {count}")
    if words:
        kind = SubElement(direction, "direction-type")
        SubElement(kind, "words", {"font-style": "normal"}).text = ", ".join(words)
    if not in_words:
        dot = {"beat_unit_dot": ""} if mark.is_dotted else {}
        kind = SubElement(direction, "direction-type")
        add_element(
            kind, "metronome", beat_unit=TYPES[mark.value], **dot, per_minute=mark.per_minute
        )
