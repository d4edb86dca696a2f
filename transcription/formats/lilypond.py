"""LilyPond source, in absolute pitches."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise, takewhile

from transcription.formats.instruments import INSTRUMENTS
from transcription.formats.text import plain_title
from transcription.notation.chords.names import Spelling
from transcription.notation.engraving.directions import PEDAL_CHANGE, TempoMark
from transcription.notation.engraving.staves import Bar, Staff, has_pickup_bar, staves
from transcription.notation.engraving.symbols import Head, Symbol
from transcription.notation.facts import PEDAL_DOWN, PEDAL_UP
from transcription.notation.keys import letter_and_alteration
from transcription.notation.meters import WHOLE, Meter
from transcription.notation.score import Score

VERSION = "2.24.0"
GRACE_DIVISOR = 16  # shortens grace notes unseen, as LilyPond's MIDI needs room for them
UNMARKED_OCTAVE = 3  # LilyPond writes this octave without ' or ,
PEDAL_SIGNS = {
    PEDAL_DOWN: "sustainOn",
    PEDAL_UP: "sustainOff",
    PEDAL_CHANGE: "sustainOff\\sustainOn",
}
STAFF_POINTS, STAVES_AT_FULL_SIZE = 20, 11  # LilyPond's usual size, and how many a page then holds


def encode(score: Score, paper: str | None = None) -> bytes:
    laid_out = staves(score)
    lines = [f'\\version "{VERSION}"', *[f'#(set-default-paper-size "{paper}")'] * bool(paper)]
    if (rows := len(laid_out) + sum(s.has_lyrics for s in laid_out) / 3) > STAVES_AT_FULL_SIZE:
        lines.append(f"#(set-global-staff-size {STAFF_POINTS * STAVES_AT_FULL_SIZE / rows:.1f})")
    lines.append(f"\\header {{ title = {_quoted(score.title)} tagline = ##f }}")
    # If any voice opens a bar with grace notes, all must, or its signatures are printed twice.
    graces = [
        max(_opening_graces(voice) for bar in bars for voice in (bar.upper, bar.lower))
        * any(bar.clef or bar.key or bar.meter for bar in bars)
        for bars in zip(*(staff.bars for staff in laid_out), strict=True)
    ]
    is_group = laid_out[-1].part_number > 1 and all(s.part.staves != 2 for s in laid_out)
    kind = "ChoirStaff" if any(staff.has_lyrics for staff in laid_out) else "StaffGroup"
    lines.append(f"\\new {kind} <<" if is_group else "<<")
    if any(bar.chords for bar in laid_out[0].bars):
        lines += _indented(_chord_names(laid_out[0]))
    for _, run in groupby(enumerate(laid_out, 1), lambda each: each[1].part_number):
        own = list(run)
        music = [line for n, staff in own for line in _staff(staff, n, graces, len(own) == 1)]
        grand = [f"\\new PianoStaff {_settings(own[0][1])}<<", *_indented(music), ">>"]
        lines += _indented(music if len(own) == 1 else grand)
    return "\n".join([*lines, ">>", ""]).encode()


def _quoted(text: str) -> str:
    return '"{}"'.format(plain_title(text).replace("\\", "\\\\").replace('"', '\\"'))


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _settings(staff: Staff) -> str:
    name, program = staff.part.name, staff.part.program
    given = [f"instrumentName = {_quoted(name)}"] * bool(name)
    given += [] if program is None else [f'midiInstrument = "{INSTRUMENTS[program]}"']
    return f"\\with {{ {' '.join(given)} }} " if given else ""


def _staff(staff: Staff, number: int, graces: list[int], is_alone: bool) -> list[str]:
    voices = {f"upper {number}": _upper_voice(staff, graces)}
    if any(bar.lower for bar in staff.bars):
        lower = (
            _bar(bar.lower, "s") if bar.lower else f"s{_lasting(bar.ticks)} |" for bar in staff.bars
        )
        voices[f"lower {number}"] = ["\\voiceTwo", *lower]
    if any(bar.directions for bar in staff.bars):
        voices[f"directions {number}"] = _directions(staff)
    lines = [f"\\new Staff {_settings(staff) if is_alone else ''}<<"]
    for name, music in voices.items():
        lines += _indented([f'\\new Voice = "{name}" {{', *_indented(music), "}"])
    lines.append(">>")
    for side in ("upper", "lower"):
        symbols = [symbol for bar in staff.bars for symbol in getattr(bar, side)]
        if any(symbol.syllable for symbol in symbols):
            words = " ".join(_words(symbols))
            lines.append(f'\\new Lyrics \\lyricsto "{side} {number}" {{ {words} }}')
    return lines


def _chord_names(staff: Staff) -> list[str]:
    lines = ['\\set majorSevenSymbol = \\markup "maj7"']
    for bar in staff.bars:
        chords, words = dict(bar.chords), []
        for start, stop in pairwise(sorted({bar.start, *chords, bar.start + bar.ticks})):
            length = _lasting(stop - start)
            words.append(_chord(chords[start], length) if start in chords else f"s{length}")
        lines.append(" ".join([*words, "|"]))
    return ["\\new ChordNames \\chordmode {", *_indented(lines), "}"]


def _chord(chord: Spelling | None, length: str) -> str:
    if chord is None:
        return f"r{length}"
    root, bass = (_pitch(*letter_and_alteration(each)) for each in (chord.root, chord.bass))
    return f"{root}{length}{f':{chord.suffix}' * bool(chord.suffix)}{f'/{bass}' * (bass != root)}"


def _opening_graces(symbols: list[Symbol]) -> int:
    return len(list(takewhile(lambda symbol: not symbol.ticks, symbols)))


def _upper_voice(staff: Staff, graces: list[int]) -> list[str]:
    lines, shared = ["\\numericTimeSignature"], False
    for bar, needed in zip(staff.bars, graces, strict=True):
        if bar.clef:
            lines.append(f'\\clef "{bar.clef.replace(" up", "^8").replace(" down", "_8")}"')
        if bar.key:
            lines.append(f"\\key {_pitch(*letter_and_alteration(bar.key.tonic))} \\{bar.key.mode}")
        if bar.meter:
            lines.append(_time(bar.meter))
        if bar is staff.bars[0] and has_pickup_bar([staff]):
            lines.append(f"\\partial {_lasting(bar.ticks)}")
        if (missing := needed - _opening_graces(bar.upper)) > 0:
            lines.append(f"\\grace s8*{missing}/{GRACE_DIVISOR}")
        if bool(bar.lower) != shared:
            shared = not shared
            lines.append("\\voiceOne" if shared else "\\oneVoice")
        lines.append(_bar(bar.upper, "r"))
    return [*lines, '\\bar "|."']


def _time(meter: Meter) -> str:
    counts = [length * meter.unit // WHOLE for _, length in meter.groups]
    return (
        f"\\time {','.join(map(str, counts))} {meter}"
        if len(set(counts)) > 1
        else f"\\time {meter}"
    )


def _directions(staff: Staff) -> list[str]:
    """A voice of silent rests that carry them, with a line for each bar."""
    signs = {sign for bar in staff.bars for _, sign in bar.directions}
    lines = ["\\set Staff.pedalSustainStyle = #'bracket"] * (PEDAL_DOWN in signs)
    lines += ["\\dynamicUp"] * staff.has_lyrics
    return lines + [" ".join([*_spacers(bar), "|"]) for bar in staff.bars]


def _spacers(bar: Bar) -> Iterator[str]:
    edges = sorted({bar.start, bar.start + bar.ticks, *(tick for tick, _ in bar.directions)})
    for start, stop in pairwise(edges):
        signs = [sign for tick, sign in bar.directions if tick == start]
        for mark in (sign for sign in signs if isinstance(sign, TempoMark)):
            swing = '"Swing" ' * mark.swing
            yield f"\\tempo {swing}{mark.value}{'.' * mark.is_dotted} = {mark.per_minute}"
        names = (PEDAL_SIGNS.get(sign, sign) for sign in signs if isinstance(sign, str))
        yield "\\".join([f"s{_lasting(stop - start)}", *names])


def _words(symbols: list[Symbol]) -> Iterator[str]:
    for symbol in symbols:
        if not symbol.heads or not symbol.ticks or symbol.tied_from:
            continue
        if (syllable := symbol.syllable) is None or not syllable.text:
            yield "\\skip 1" if syllable is None else "_"
        else:
            link = " --" if not syllable.ends_word else " __" * syllable.is_held
            yield _quoted(syllable.text) + link


def _bar(symbols: list[Symbol], rest: str) -> str:
    words = []
    for is_grace, run in groupby(symbols, lambda symbol: not symbol.ticks):
        text = " ".join(_symbol(symbol, rest) for symbol in run)
        words.append(f"\\grace {{ {text} }}" if is_grace else text)
    return " ".join([*words, "|"])


def _symbol(symbol: Symbol, rest: str) -> str:
    if symbol.value is None:
        return f"R{_lasting(symbol.ticks)}"
    text = " ".join(map(_head, symbol.heads)) or ("r" if symbol.tuplet else rest)
    text = f"<{text}>" if len(symbol.heads) > 1 else text
    text += f"{symbol.value}{'.' * symbol.dots}{'~' * symbol.tied_to}"
    text += f"*1/{GRACE_DIVISOR}" * (not symbol.ticks)
    text += "\\fermata" * symbol.fermata
    if symbol.tuplet and symbol.opens_tuplet:
        text = f"\\tuplet {symbol.tuplet.actual}/{symbol.tuplet.normal} {{ {text}"
    return text + " }" * symbol.closes_tuplet


def _head(head: Head) -> str:
    up = head.octave - UNMARKED_OCTAVE
    return _pitch(head.letter, head.alteration) + "'" * up + "," * -up


def _pitch(letter: str, alteration: int) -> str:
    return letter.lower() + "is" * alteration + "es" * -alteration


def _lasting(ticks: int) -> str:
    share = Fraction(ticks, WHOLE)
    return "1" if share == 1 else f"1*{share}"
