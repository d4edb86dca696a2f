"""LilyPond source, in absolute pitches."""

from itertools import groupby, takewhile

from transcription.formats.text import plain_title
from transcription.notation.engraving.staves import Staff, pickup_start, staves, tempo_mark
from transcription.notation.engraving.symbols import Head, Symbol
from transcription.notation.keys import letter_and_alteration
from transcription.notation.meters import QUARTER, WHOLE, Meter
from transcription.notation.score import Score

VERSION = "2.24.0"
GRACE_DIVISOR = 16  # shortens grace notes unseen, as LilyPond's MIDI needs room for them
UNMARKED_OCTAVE = 3  # LilyPond writes this octave without ' or ,


def encode(score: Score, paper: str | None = None) -> bytes:
    title = plain_title(score.title).replace("\\", "\\\\").replace('"', '\\"')
    parts = staves(score)
    lines = [f'\\version "{VERSION}"', *[f'#(set-default-paper-size "{paper}")'] * bool(paper)]
    lines.append(f'\\header {{ title = "{title}" tagline = ##f }}')
    group = "PianoStaff" if score.layout == "piano" else "StaffGroup"
    lines.append(f"\\new {group} <<" if len(parts) > 1 else "<<")
    graces = max(_opening_graces(v) for s in parts for v in (s.bars[0].upper, s.bars[0].lower))
    for staff in parts:
        upper, lower = _upper_voice(score, staff, graces), _lower_voice(staff)
        if any(bar.lower for bar in staff.bars):
            lines.append("  \\new Staff <<")
            for voice in (upper, lower):
                lines += ["    \\new Voice {", *(f"      {line}" for line in voice), "    }"]
            lines.append("  >>")
        else:
            lines += ["  \\new Staff {", *(f"    {line}" for line in upper), "  }"]
    return "\n".join([*lines, ">>", ""]).encode()


def _opening_graces(symbols: list[Symbol]) -> int:
    return len(list(takewhile(lambda symbol: not symbol.ticks, symbols)))


def _upper_voice(score: Score, staff: Staff, graces: int) -> list[str]:
    """If any voice opens with `graces`, all must, or LilyPond prints the signatures twice."""
    meter, (value, dotted, per_minute) = Meter.named(score.meter), tempo_mark(score)
    lines, shared = list[str](), False
    for number, bar in enumerate(staff.bars):
        if bar.clef:
            lines.append(f'\\clef "{bar.clef.replace(" up", "^8").replace(" down", "_8")}"')
        if bar.key:
            lines.append(f"\\key {_pitch(*letter_and_alteration(bar.key.tonic))} \\{bar.key.mode}")
        if number == 0:
            swing = '"Swing" ' * score.swing
            lines.append(f"\\numericTimeSignature \\time {meter}")
            lines.append(f"\\tempo {swing}{value}{'.' * dotted} = {per_minute}")
            if first := pickup_start(score):
                lines.append(f"\\partial {_in_32nds(meter.bar - first)}")
            if missing := graces - _opening_graces(bar.upper):
                lines.append(f"\\grace s8*{missing}/{GRACE_DIVISOR}")
        if bool(bar.lower) != shared:
            shared = not shared
            lines.append("\\voiceOne" if shared else "\\oneVoice")
        lines.append(_bar(bar.upper, "r"))
    return [*lines, '\\bar "|."']


def _lower_voice(staff: Staff) -> list[str]:
    bars = (
        _bar(bar.lower, "s") if bar.lower else f"s{_in_32nds(sum(s.ticks for s in bar.upper))} |"
        for bar in staff.bars
    )
    return ["\\voiceTwo", *bars]


def _bar(symbols: list[Symbol], rest: str) -> str:
    words = []
    for is_grace, run in groupby(symbols, lambda symbol: not symbol.ticks):
        text = " ".join(_symbol(symbol, rest) for symbol in run)
        words.append(f"\\grace {{ {text} }}" if is_grace else text)
    return " ".join([*words, "|"])


def _symbol(symbol: Symbol, rest: str) -> str:
    if symbol.value is None:
        return f"R{_in_32nds(symbol.ticks)}"
    text = " ".join(map(_head, symbol.heads)) or ("r" if symbol.triplet else rest)
    text = f"<{text}>" if len(symbol.heads) > 1 else text
    text += f"{symbol.value}{'.' * symbol.dots}{'~' * symbol.tied_to}"
    text += f"*1/{GRACE_DIVISOR}" * (not symbol.ticks)
    text += "\\fermata" * symbol.fermata
    if symbol.triplet and symbol.start % QUARTER == 0:
        text = f"\\tuplet 3/2 {{ {text}"
    if symbol.triplet and (symbol.start + symbol.ticks) % QUARTER == 0:
        text += " }"
    return text


def _head(head: Head) -> str:
    up = head.octave - UNMARKED_OCTAVE
    return _pitch(head.letter, head.alteration) + "'" * up + "," * -up


def _pitch(letter: str, alteration: int) -> str:
    return letter.lower() + "is" * alteration + "es" * -alteration


def _in_32nds(ticks: int) -> str:
    return f"32*{ticks * 32 // WHOLE}"
