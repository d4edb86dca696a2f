"""A MIDI file as notes, and as all that it says of their score."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from cochlea.support.errors import CochleaWarning, ParameterError
from transcription.formats import midi_events as events
from transcription.formats import midi_marks
from transcription.formats.instruments import instrument_name
from transcription.formats.midi_grid import declared_grid, follows_grid
from transcription.formats.midi_reading import MidiLine, MidiSong
from transcription.formats.titles import NO_TITLE, TitleDecoder
from transcription.frames import Floats, hertz
from transcription.notation.facts import LONGEST_TEXT, NoteSketch, Part
from transcription.notation.keys import Key
from transcription.notation.layouts import KEYBOARDS
from transcription.notation.limits import MOST_VOICES
from transcription.notation.sketch import Sketch
from transcription.notes import Note

HAND = re.compile(
    r"[ (,:-]*\b((right|left)( hand)?|[rl]\.?h\.?|upper|lower|hi(gh)?|low?)(?!\w)\)?", re.IGNORECASE
)
NUMBERED_VOICE = re.compile(r"Voice \d+")  # as this package names the tracks of unnamed parts
# Many programs write C major for any music. It is overruled if over this share of the notes lie
# outside it, and another signature has under half as many.
FOREIGN_SHARE = 0.04


def read_midi(path: Path) -> tuple[list[Note], Sketch]:
    song, decode = MidiSong(path), TitleDecoder().decode_quietly
    everything = song.lines()
    lines = [line for line in everything if not line.is_drums]
    has_conductor = len(song.tracks) == 1 or all(x.track is not song.tracks[0] for x in everything)
    title = song.title(decode) if has_conductor else ""
    if not lines:
        return [], Sketch(title=title or None)
    if len(lines) > MOST_VOICES:
        raise ParameterError(f"a score may have {MOST_VOICES} voices, not {len(lines):,}")
    by_height = sorted(lines, key=lambda line: -line.notes[:, 2].mean())
    voices = {line: voice for voice, line in enumerate(by_height, 1)}
    notes = {line: _notes(song, line, voices[line]) for line in lines}
    names = {line: _name(line, decode, everything, len(song.tracks)) for line in lines}
    players, parts, marks = _players(lines, names), [], []
    for own in players:
        numbers = sorted(voices[line] for line in own)
        name = HAND.sub("", names[own[0]]).strip() if len(own) > 1 else names[own[0]]
        is_unnamed = NUMBERED_VOICE.fullmatch(name)
        parts.append(Part("" if is_unnamed else name, own[0].program, tuple(numbers)))
        marks += midi_marks.dynamics(song, np.vstack([line.notes for line in own]), numbers[0])
        marks += midi_marks.pedalling(song, own, numbers[0])
    has_hands = len(lines) == 2 and not NUMBERED_VOICE.fullmatch(names[lines[0]])
    sung = midi_marks.lyrics(song, lines, decode)
    sketch = Sketch(
        title=title or None,
        a4=440,
        marks=marks,
        notes={notes[line][row]: NoteSketch(lyric=text) for (line, row), text in sung.items()},
    )
    sketch = _with_keys(_with_parts(sketch, parts, has_hands), song, lines, path)
    return [note for own in notes.values() for note in own], _with_grid(
        sketch, song, everything, path
    )


def _notes(song: MidiSong, line: MidiLine, voice: int) -> list[Note]:
    rows = np.hstack([song.seconds(line.notes[:, :2]).round(6), line.notes[:, 2:]]).tolist()
    return [
        Note(on, off, float(hertz(key)), voice, loudness=int(level)) for on, off, key, level in rows
    ]


def _name(
    line: MidiLine, decode: Callable[[bytes], str], lines: Sequence[MidiLine], tracks: int
) -> str:
    """That of its track, unless that is the piece's, or is shared with other instruments."""
    is_shared = any(x.track is line.track and x.program != line.program for x in lines)
    texts = line.track.texts(events.TRACK_NAME) * (tracks > 1) + line.track.texts(
        events.INSTRUMENT_NAME
    )
    names = (decode(text).strip()[:LONGEST_TEXT] for text in texts)
    return "" if is_shared else next((name for name in names if not NO_TITLE.fullmatch(name)), "")


def _players(lines: list[MidiLine], names: dict[MidiLine, str]) -> list[list[MidiLine]]:
    """The lines of each part. Neighbours on a keyboard are one, unless their names differ."""
    if (
        all(NUMBERED_VOICE.fullmatch(names[line]) for line in lines)
        and len({x.program for x in lines}) == 1
    ):
        return [lines]
    players = []
    for (program, name), run in groupby(
        lines, lambda x: (x.program, HAND.sub("", names[x]).strip())
    ):
        own = list(run)
        is_one = (program or 0) in KEYBOARDS and (len(own) == 2 or "piano" in name.lower())
        players += [own] if is_one else [[line] for line in own]
    return players


def _with_parts(sketch: Sketch, parts: list[Part], has_hands: bool) -> Sketch:
    """A part that is the only one keeps its voices apart only if it `has_hands`."""
    if len(parts) > 1:
        names = (part.name or instrument_name(part.program) for part in parts)
        staves = (2 if len(part.voices) > 1 else None for part in parts)
        rows = zip(parts, names, staves, strict=True)
        return replace(sketch, parts=[replace(p, name=name, staves=n) for p, name, n in rows])
    if has_hands:
        return replace(sketch, parts=parts, layout="piano")
    known = [replace(part, voices=()) for part in parts if part.name or part.program is not None]
    return replace(sketch, parts=known)


def _with_keys(sketch: Sketch, song: MidiSong, lines: list[MidiLine], path: Path) -> Sketch:
    """Where tracks disagree, as a clarinet's may, the keys that suit the notes are believed."""
    rows = np.vstack([line.notes for line in lines])
    if not (stated := song.key_signatures()):
        return sketch
    keys = min(stated, key=lambda each: _foreign_share(each, rows))
    if (
        set(keys.values()) == {Key(0, False)}
        and (share := _foreign_share(keys, rows)) > FOREIGN_SHARE
    ):
        best = min(_foreign_share({0: Key(sharps, False)}, rows) for sharps in range(-6, 6))
        if best < share / 2:
            _say(path, "its notes are not in the C major that it states, so the key is estimated")
            return sketch
    (_, first), *later = keys.items()
    changes = [
        (float(song.seconds(np.array(tick))), str(key))
        for (tick, key), before in zip(later, keys.values(), strict=False)
        if key != before
    ]
    return replace(sketch, key=str(first), key_changes=changes)


def _foreign_share(keys: dict[int, Key], rows: Floats) -> float:
    sections = (np.searchsorted(list(keys), rows[:, 0], "right") - 1).clip(0)
    scales = np.array([np.isin(range(12), key.scale) for key in keys.values()])
    return float(1 - scales[sections, rows[:, 2].astype(int) % 12].mean())


def _with_grid(sketch: Sketch, song: MidiSong, lines: list[MidiLine], path: Path) -> Sketch:
    rows = np.vstack([line.notes for line in lines if not line.is_drums])
    if not follows_grid(song, np.concatenate([line.notes[:, 0] for line in lines])):
        _say(path, "its notes do not keep to its beats, so the tempo and the bars are estimated")
        return sketch
    try:
        grid = declared_grid(song, rows[:, 0].min(), rows[:, 1].max())
    except ParameterError as error:
        _say(path, f"{error}, so the tempo and the bars are estimated")
        return sketch
    changes = [(float(grid.timeline.seconds(t)), str(m)) for t, m in grid.bars.changes.items()]
    return replace(sketch, meter=str(grid.meter), meter_changes=changes, _grid=grid)


def _say(path: Path, remark: str) -> None:
    warnings.warn(f"{path}: {remark}", CochleaWarning, stacklevel=3)
