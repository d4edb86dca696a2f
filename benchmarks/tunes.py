"""The corpus's MIDI tunes and scores, with what they say of key and meter."""

from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from transcription.notation.gaps import STEP, STEPS
from transcription.notation.keys import Key
from transcription.notation.meters import Meter

DOWNBEAT_VELOCITY = 105  # abc2midi gives this to the first note of a bar and of a tune
TEST_EVERY, TUNING_EVERY = 10, 5  # Essen tunes numbered 0 and 5 modulo ten are never fitted on


@dataclass(frozen=True)
class Tune:
    starts: np.ndarray  # steps of transcription.notation.gaps
    ends: np.ndarray
    pitches: np.ndarray
    key: Key
    meter: tuple[int, int]
    pickup: int | None  # the first note's step in its bar, where accents show it


def essen_tunes(corpus: Path, share: str, most: int | None = None) -> list[Tune]:
    """The Essen folk songs of one `share`: "test", "tuning" or "fitting"."""
    paths = sorted((corpus / "tunes").glob("essen-*.mid"))
    shares = {"test": paths[::TEST_EVERY], "tuning": paths[TUNING_EVERY::TEST_EVERY]}
    shares["fitting"] = [path for number, path in enumerate(paths) if number % TUNING_EVERY]
    return [read_voices(path)[0] for path in shares[share][:most]]


def read_voices(path: Path) -> list[Tune]:
    midi = mido.MidiFile(path)
    messages = [message for track in midi.tracks for message in track]
    key = Key.named(next(each.key for each in messages if each.type == "key_signature"))
    signature = next(each for each in messages if each.type == "time_signature")
    meter = signature.numerator, signature.denominator
    voices = []
    for track in midi.tracks:
        now, down, rows = 0, {}, []
        for message in track:
            now += message.time * STEPS / midi.ticks_per_beat
            if message.type == "note_on" and message.velocity:
                down[message.note] = now, message.velocity
            elif message.type in ("note_on", "note_off") and message.note in down:
                rows.append((*down.pop(message.note), now, message.note))
        if rows:
            starts, velocities, ends, pitches = np.rint(sorted(rows)).astype(int).T
            bar = Meter(*meter).bar // STEP
            accented = (starts[0] - starts[1:][velocities[1:] == DOWNBEAT_VELOCITY]) % bar
            pickup = int(accented[0]) if len(set(accented)) == 1 else None
            voices.append(Tune(starts, ends, pitches, key, meter, pickup))
    return voices
