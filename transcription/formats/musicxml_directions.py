"""MusicXML's <direction>, which is a tempo mark, a dynamic or the pedal, and its <harmony>."""

from xml.etree.ElementTree import Element, SubElement

from transcription.formats.musicxml_notes import TYPES
from transcription.formats.text import add_element
from transcription.notation.chords.names import SILENCE_SYMBOL, Spelling
from transcription.notation.engraving.directions import PEDAL_CHANGE, TempoMark
from transcription.notation.facts import PEDAL_DOWN, PEDAL_UP
from transcription.notation.keys import letter_and_alteration

PEDAL_TYPES = {PEDAL_DOWN: "start", PEDAL_CHANGE: "change", PEDAL_UP: "stop"}
KINDS = {
    "maj": "major",
    "min": "minor",
    "7": "dominant",
    "maj7": "major-seventh",
    "min7": "minor-seventh",
    "dim": "diminished",
    "sus4": "suspended-fourth",
    "sus2": "suspended-second",
}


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


def harmony_of(chord: Spelling | None, offset: int) -> Element:
    """It stands `offset` divisions after the start of its bar."""
    harmony = Element("harmony")
    if chord is None:  # the schema wants a root even so, and an empty text hides it
        SubElement(SubElement(harmony, "root"), "root-step", text="").text = "C"
        SubElement(harmony, "kind", text=SILENCE_SYMBOL).text = "none"
    else:
        _add_step(harmony, "root", chord.root)
        SubElement(harmony, "kind", text=chord.suffix).text = KINDS[chord.quality]
        if chord.bass != chord.root:
            _add_step(harmony, "bass", chord.bass)
    if offset:
        SubElement(harmony, "offset", sound="yes").text = str(offset)
    return harmony


def _add_step(harmony: Element, name: str, place: int) -> None:
    letter, alteration = letter_and_alteration(place)
    altered = {f"{name}_alter": alteration} if alteration else {}
    add_element(harmony, name, **{f"{name}_step": letter}, **altered)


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
