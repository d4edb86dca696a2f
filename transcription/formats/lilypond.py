"""LilyPond source: a staff for each voice, in absolute pitches."""

from transcription.formats.text import plain_title
from transcription.notation.keys import Key, letter_and_alteration
from transcription.notation.layout import Staff, Symbol, pickup_start, staves
from transcription.notation.meters import QUARTER, WHOLE, Meter
from transcription.notation.score import Score

VERSION = "2.24.0"
UNMARKED_OCTAVE = 3  # LilyPond writes this octave without ' or ,


def encode(score: Score) -> bytes:
    title = plain_title(score.title).replace("\\", "\\\\").replace('"', '\\"')
    parts = staves(score)
    lines = [f'\\version "{VERSION}"', f'\\header {{ title = "{title}" tagline = ##f }}']
    lines.append("\\new StaffGroup <<" if len(parts) > 1 else "<<")
    for staff in parts:
        lines += ["  \\new Staff {", *(f"    {line}" for line in _staff(score, staff)), "  }"]
    return "\n".join([*lines, ">>", ""]).encode()


def _staff(score: Score, staff: Staff) -> list[str]:
    key, meter = Key.named(score.key), Meter.named(score.meter)
    beat = "4" if meter.beat == QUARTER else "4."
    lines = [
        f'\\clef "{staff.clef.replace(" up", "^8").replace(" down", "_8")}"',
        f"\\key {_pitch(*letter_and_alteration(key.tonic))} \\{key.mode}",
        f"\\numericTimeSignature \\time {meter}",
        f"\\tempo {beat} = {round(score.tempo * QUARTER / meter.beat)}",
    ]
    if first := pickup_start(score):
        lines.append(f"\\partial {_in_32nds(meter.bar - first)}")
    lines += [" ".join([*map(_symbol, bar), "|"]) for bar in staff.bars]
    return [*lines, '\\bar "|."']


def _symbol(symbol: Symbol) -> str:
    if symbol.value is None:
        return f"R{_in_32nds(symbol.ticks)}"
    text = "r"
    if head := symbol.head:
        up = head.octave - UNMARKED_OCTAVE
        text = _pitch(head.letter, head.alteration) + "'" * up + "," * -up
    text += f"{symbol.value}{'.' * symbol.dots}{'~' * symbol.tied_to}"
    text += "\\fermata" * symbol.fermata
    if symbol.triplet and symbol.start % QUARTER == 0:
        text = f"\\tuplet 3/2 {{ {text}"
    if symbol.triplet and (symbol.start + symbol.ticks) % QUARTER == 0:
        text += " }"
    return text if symbol.ticks else f"\\grace {text}"


def _pitch(letter: str, alteration: int) -> str:
    return letter.lower() + "is" * alteration + "es" * -alteration


def _in_32nds(ticks: int) -> str:
    return f"32*{ticks * 32 // WHOLE}"
