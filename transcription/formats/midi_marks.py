"""The dynamics, the pedalling and the lyrics of a MIDI file's lines."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from transcription.formats import midi_events as events
from transcription.formats.midi_events import Track
from transcription.formats.midi_reading import MidiLine, MidiSong
from transcription.frames import Floats, nearest
from transcription.grouping._viterbi import best_path
from transcription.notation.facts import DYNAMICS, LONGEST_TEXT, PEDAL_DOWN, PEDAL_UP, Mark
from transcription.notation.lyrics import HELD

VELOCITIES = np.array([33, 49, 64, 80, 96, 112])  # of DYNAMICS, as notation programs play them
STEP, WORST_STEPS = (
    16,
    2,
)  # from one to the next; a note counts for no more, so accents are no marks
# In notes that are a step off. A change costs more where the velocities scatter, for each step.
CHANGE_COST, SCATTER_COST = 2.5, 20.0
PEDAL_THRESHOLD = 64
KARAOKE_MARK = b"@"  # before a header
BREAK = re.compile(r"^[/\\]|[\r\n]")  # between two lines of the lyrics


def dynamics(song: MidiSong, notes: Floats, voice: int) -> list[Mark]:
    """Where the velocities of these rows change for long. If they never do, they say nothing."""
    ticks, chords = np.unique(notes[:, 0], return_inverse=True)
    loudest = np.zeros(len(ticks))
    np.maximum.at(loudest, chords, notes[:, 3])
    if np.ptp(loudest) == 0:
        return []
    scores = -np.square((np.abs(loudest[:, None] - VELOCITIES) / STEP).clip(0, WORST_STEPS))
    cost = CHANGE_COST + SCATTER_COST * np.abs(np.diff(loudest)).mean() / STEP
    path = best_path(scores[0], scores[1:, None] - cost * (1 - np.eye(len(VELOCITIES))))
    changes = np.flatnonzero(np.diff(path, prepend=-1))
    times = song.seconds(ticks[changes]).round(6).tolist()
    marks = [Mark(t, DYNAMICS[level], voice) for t, level in zip(times, path[changes], strict=True)]
    return marks if len(marks) > 1 else []


def pedalling(song: MidiSong, lines: Sequence[MidiLine], voice: int) -> list[Mark]:
    """That of the first of the lines that has any. It may stand in a track without notes."""
    for line in lines:
        silent = (t for t in song.tracks if all(m.kind != events.NOTE_ON for m in t.messages))
        wanted = events.CONTROL, line.channel, events.PEDAL
        moves = (m for track in (line.track, *silent) for m in track.messages if m[1:4] == wanted)
        marks, is_down = [], False
        for move in sorted(moves, key=lambda message: message.tick):
            if (move.second >= PEDAL_THRESHOLD) != is_down:
                is_down, time = not is_down, round(float(song.seconds(np.array(move.tick))), 6)
                marks.append(Mark(time, PEDAL_DOWN if is_down else PEDAL_UP, voice))
        if marks:
            return marks
    return []


def lyrics(
    song: MidiSong, lines: Sequence[MidiLine], decode: Callable[[bytes], str]
) -> dict[tuple[MidiLine, int], str]:
    """The syllable of each sung row of a line. A track without notes lends its words to another."""
    found: dict[tuple[MidiLine, int], str] = {}
    has_lyrics = any(any(track.texts(events.LYRIC)) for track in song.tracks)
    is_karaoke = any(
        text.startswith(KARAOKE_MARK) for t in song.tracks for text in t.texts(events.TEXT)
    )
    for track in song.tracks if has_lyrics or is_karaoke else ():
        if not (sung := _syllables(track, events.LYRIC if has_lyrics else events.TEXT, decode)):
            continue
        ticks = np.array([tick for tick, _ in sung], float)
        own = [line for line in lines if line.track is track] or lines
        line = min(own, key=lambda each, ticks=ticks: _misfit(each, ticks))  # type: ignore[misc]
        rising = np.lexsort((-line.notes[:, 2], line.notes[:, 0]))
        starts, firsts = np.unique(line.notes[rising, 0], return_index=True)
        for row, (_, text) in zip(
            rising[firsts[nearest(starts, ticks)]].tolist(), sung, strict=True
        ):
            before = found.get((line, row), "")
            joined = before[:-1] + text if before.endswith("-") else f"{before} {text}".strip()
            found[line, row] = joined[:LONGEST_TEXT]
    return found


def _misfit(line: MidiLine, ticks: Floats) -> tuple[float, int]:
    starts = np.unique(line.notes[:, 0])
    return float(np.abs(starts[nearest(starts, ticks)] - ticks).sum()), len(line.notes)


def _syllables(track: Track, kind: int, decode: Callable[[bytes], str]) -> list[tuple[int, str]]:
    """Files end their words with spaces, or start them so, or go on with hyphens, or do neither."""
    metas = [m for m in track.metas if m.kind == kind and not m.data.startswith(KARAOKE_MARK)]
    # An encoding is guessed better from the whole text.
    texts = decode(b"\0".join(meta.data.replace(b"\0", b"") for meta in metas)).split("\0")
    texts = [BREAK.sub(" ", text) for text in texts][: len(metas)]
    words = [text for text in texts if text.strip()]
    has_spaces = sum(text != text.strip() for text in words) > len(words) / 4
    sung = []
    for meta, text, following in zip(metas, texts, [*texts[1:], " "], strict=False):
        if (bare := text.strip()) in ("-", HELD):
            sung.append((meta.tick, HELD))
        elif bare:
            goes_on = has_spaces and not text.endswith((" ", "-")) and not following.startswith(" ")
            sung.append((meta.tick, bare.lstrip("-") + "-" * goes_on))
    return sung
