"""From the lines of one ABC tune to the notes of its voices."""

import re
from dataclasses import replace

import numpy as np

from transcription.formats.abc import fields
from transcription.formats.abc.fields import FIELD, AbcError
from transcription.formats.abc.voice import Spelling, Voice
from transcription.frames import LATEST_S, Floats

USUAL_WHOLE_NOTE_S = 2.0  # 120 quarters a minute
MOST_VOICES, LONGEST_FIELD = 500, 2000
# Whatever needs a closing sign has a greatest length and gives nothing back, so that looking for
# that sign takes no longer in a long line.
LENGTH = r"\d{0,4}+(?:/\d{0,4}+){0,16}+"
MICROTONE = r"\d{0,4}+/\d{0,4}+"
NOTE = rf"(?:\^\^|__|[=^_](?:{MICROTONE})?)?[A-Ga-g][,']{{0,16}}+{LENGTH}"
NOTE_PARTS = re.compile(
    rf"(\^\^|__|[=^_])?(?:{MICROTONE}(?=[A-Ga-g]))?([A-Ga-g])([,']*+)({LENGTH})(-?)"
)
# A lone ! is an old line break, so a decoration must not hold a bar line or a space.
SILENT = r'"[^"]*+"?|![^!|\[\]\s:]*+!|\+[A-Ga-g,\'\d/=^_]*+[^+|\s]++\+|\+f{1,4}\+'
INLINE_FIELD = r"[A-Za-z]:[^\]]{0,300}+"
TOKEN = re.compile(
    rf"(?P<silent>{SILENT})"
    rf"|\[(?P<field>{INLINE_FIELD})\]"
    r"|(?P<bar>\[?:{0,8}+\|[|:\]]*+|::)"
    r"|\{(?P<grace>[^}|]{0,300}+)\}"
    rf'|(?P<chord>\[(?![\d|])(?:"[^"]{{0,300}}+"|[^\[\]|"]){{0,300}}+\]{LENGTH}|\+(?:{NOTE})++\+)'
    rf"|(?P<note>{NOTE})"
    rf"|[zx](?P<rest>{LENGTH})"
    r"|[ZX](?P<bars>\d{0,3})"
    r"|\((?P<tuplet>[2-9](?::\d{0,2}){0,2})"
    r"|(?P<broken>>{1,3}|<{1,3})"
    r"|(?P<tie>(?<![\d|\[])-|(?<=[\d|])-(?!\d))"
    r"|(?P<overlay>&)"
)
UNPLAYED = re.compile(rf"{SILENT}|\[{INLINE_FIELD}\]")
PROSE = re.compile(r"[i-rtw][a-hsuvx-z]*+[i-rtw]")  # a word with two letters that are no music
DRUMS = re.compile(r"MIDI\s*=?\s*channel\s+10\b")


class TuneReader:
    def __init__(self, lines: list[str]) -> None:
        self._header = self._voice = Voice("", {}, None, None, {}, "pitch")
        self._voices: dict[str, Voice] = {}
        self._declared: dict[str, str] = {}  # what the header says of each voice
        self._tempi: dict[float, float] = {}  # seconds per whole note, by time
        self._header_tempo, self._in_body = "", False
        for line in lines:
            self._read_line(line)
        if not self._in_body:
            raise AbcError("it has no K: line, which must come before the notes")

    def voices(self) -> list[tuple[str, Floats]]:
        layers = [
            (voice.name if not number else "accompaniment", np.array(rows))
            for voice in self._voices.values()
            for number, rows in enumerate(voice.layers)
            if rows and not voice.is_drums
        ]
        first = fields.whole_note_seconds(self._header_tempo, self._header.unit_length)
        tempi = dict(sorted(({0.0: first or USUAL_WHOLE_NOTE_S} | self._tempi).items()))
        times = np.array([*tempi, max(tempi) + LATEST_S])
        seconds = np.cumsum([0, *(np.diff(times) * list(tempi.values()))])
        for _, rows in layers:
            rows[:, :2] = np.interp(rows[:, :2], times, seconds)
            if rows[:, 1].max() > LATEST_S:
                raise AbcError("it is longer than any music")
        return layers

    def _read_line(self, line: str) -> None:
        if line.startswith("%%"):
            self._instruct(line[2:LONGEST_FIELD])
            return
        line = re.sub(r'("[^"]*")|(?<!\\)%.*', r"\1", line)
        if given := FIELD.match(line):
            self._set(given[1], given[2].strip()[:LONGEST_FIELD])
        elif self._in_body and not _is_prose(line):
            for token in TOKEN.finditer(line):
                self._take(token.lastgroup, token[token.lastgroup or 0])

    def _take(self, kind: str | None, text: str) -> None:
        voice = self._voice
        match kind:
            case "note" | "chord":
                inside, _, length = re.sub(SILENT, "", text).rpartition("]")
                notes = [_note(*parts) for parts in NOTE_PARTS.findall(inside or length)]
                if notes:
                    voice.play(notes, _units(length) if inside else 1)
            case "grace":  # silent, but their accidentals hold
                for parts in NOTE_PARTS.findall(text):
                    voice.pitch(_note(*parts)[0])
            case "bar":
                voice.end_bar()
            case "field":
                self._set(text[0], text[2:].strip())
            case "rest":
                voice.rest(_units(text))
            case "bars":
                voice.rest_bars(int(text or 1))
            case "tuplet":
                voice.start_tuplet(*(int(each or 0) for each in f"{text}::".split(":")[:3]))
            case "broken":
                voice.break_rhythm(text)
            case "tie":
                voice.tied = dict(voice.latest)
            case "overlay":
                voice.overlay()

    def _set(self, letter: str, value: str) -> None:
        voice = self._voice
        match letter:
            case "K":
                voice.key, voice.accidentals = fields.key_signature(value, voice.key), {}
                voice.moves |= fields.transpositions(value)
                if not self._in_body:
                    self._in_body, voice.unit = True, voice.unit_length
                    self._switch(next(iter(self._declared), "1"))
            case "M":
                voice.meter = fields.meter(value)
            case "L":
                voice.unit = fields.unit_length(value)
            case "Q" if not self._in_body:
                self._header_tempo = value  # the note length that it counts may follow it
            case "Q" if seconds := fields.whole_note_seconds(value, voice.unit_length):
                self._tempi[voice.time] = seconds
            case "V" if value and not self._in_body:
                self._declared[value.split()[0]] = value
            case "V" if value:
                self._switch(value.split()[0])
                self._describe(value)
            case "I":
                self._instruct(value)

    def _switch(self, number: str) -> None:
        is_new = number not in self._voices
        if is_new:
            if len(self._voices) == MOST_VOICES:
                raise AbcError(f"it has over {MOST_VOICES} voices")
            moves = dict(self._header.moves)
            self._voices[number] = replace(self._header, name=number, moves=moves, layers=[[]])
        self._voice = self._voices[number]
        if is_new:
            self._describe(self._declared.get(number, ""))

    def _describe(self, value: str) -> None:
        if name := re.search(r'\b(?:name|nm)\s*=\s*(?:"([^"]*)"|(\S+))', value):
            self._voice.name = name[1] or name[2] or ""
        self._voice.moves |= fields.transpositions(value)
        self._voice.is_drums |= bool(re.search(r"\s(clef=)?perc\b", value))

    def _instruct(self, text: str) -> None:
        if given := re.match(r"propagate-accidentals\s+(not|octave|pitch)", text):
            self._voice.accidentals_reach = given[1]
        elif given := re.match(r"MIDI\s*=?\s*transpose\s+([+-]?\d{1,2})", text):
            self._voice.moves["midi"] = int(given[1])
        elif re.match(r"MIDI\s+nobarlines", text):  # early music
            self._voice.accidentals_reach = "not"
        elif DRUMS.match(text) and self._in_body:
            self._voice.is_drums = True


def _is_prose(line: str) -> bool:
    played = UNPLAYED.sub("", line)
    return "|" not in played and bool(PROSE.search(played))


def _note(
    sign: str, letter: str, marks: str, length: str, tie: str
) -> tuple[Spelling, float, bool]:
    octave = letter.islower() + marks.count("'") - marks.count(",")
    return (sign, letter.upper(), octave), _units(length), bool(tie)


def _units(length: str) -> float:
    """A length such as 3, /, 3/2 or //."""
    count, *divisors = length.split("/")
    units = float(count or 1)
    for divisor in divisors[:8]:
        units /= int(divisor or 2) or 1
    return units
