"""Melodies played by fluidsynth on Debian's General MIDI sound fonts."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from benchmarks.material import RATE_HZ, Clip, track_of
from benchmarks.material.fonts import unpacked

FITTING_FONTS = (
    "/usr/share/sounds/sf2/FluidR3_GM.sf2",
    "/usr/share/sounds/sf3/MuseScore_General_Lite.sf3",
)
TEST_FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"  # the two above share samples; this one does not
TICKS_PER_S = 1000
DRUMS, DRUM_CHANNEL = 128, 9  # the program that stands for a drum kit, and its channel
EXPRESSION, ALL_SOUND_OFF = 11, 120  # controllers
BEND_RANGE = 2  # semitones, General MIDI's default
BEND_STEP_S = 0.01
PAUSE_S = 0.5  # between clips of one rendering
SILENT_SHARE = 0.02  # of a clip's RMS: fonts leave keys beyond an instrument's range empty

Part = tuple[int, np.ndarray]  # program and notes
Event = tuple[float, str, dict]  # a MIDI message's time, kind and fields

# Program (from 0): lowest and highest key. Presets that sound several pitches are left out.
FAMILIES: dict[str, dict[int, tuple[int, int]]] = {
    "bowed": {40: (55, 103), 41: (48, 88), 42: (36, 81), 43: (28, 60), 110: (55, 93), 48: (36, 96)},
    "plucked": {
        **dict.fromkeys((24, 25, 26, 27, 28, 29), (40, 86)),
        **dict.fromkeys((32, 33, 34, 35, 36, 37), (28, 62)),
        **{6: (29, 89), 45: (36, 88), 46: (28, 103), 105: (48, 84), 106: (50, 79), 107: (55, 84)},
    },
    "struck": {
        0: (21, 108), 1: (21, 108), 2: (28, 100), 4: (28, 100), 5: (36, 96), 7: (36, 84),
        8: (60, 108), 11: (53, 89), 12: (45, 96), 108: (60, 84),
    },
    "brass": {56: (52, 86), 57: (34, 74), 58: (28, 58), 59: (54, 82), 60: (35, 77), 61: (41, 84)},
    "reeds": {
        64: (56, 88), 65: (49, 81), 66: (44, 76), 67: (36, 69), 68: (58, 91), 69: (52, 81),
        70: (34, 75), 71: (50, 94), 20: (36, 84), 21: (53, 89), 22: (60, 96), 111: (60, 84),
    },
    "flute": {72: (74, 108), 73: (60, 98), 74: (60, 98), 75: (60, 96), 77: (55, 86), 79: (60, 89)},
    "whistle": {78: (72, 100)},
    "voice": {52: (43, 81), 53: (43, 81), 54: (43, 81), 85: (43, 84)},
    "synthesiser": {38: (28, 60), 39: (28, 60), 80: (36, 100), 81: (36, 96), 82: (48, 96)},
}  # fmt: skip


def instrument(random: Generator, family: str) -> tuple[int, int, int]:
    """A program, with its lowest and highest key."""
    program = int(random.choice(list(FAMILIES[family])))
    return program, *FAMILIES[family][program]


def play(random: Generator, parts: Sequence[Part], seconds: float, font: str) -> list[Clip]:
    """A clip for each part, less those in which the font leaves a note silent."""
    return [clip for clip in render(random, parts, seconds, font) if is_complete(clip)]


def is_complete(clip: Clip) -> bool:
    spans = (clip.notes[:, :2] * RATE_HZ).astype(int)
    softest = min(clip.samples[start:stop].std() for start, stop in spans)
    return softest > max(SILENT_SHARE * clip.samples.std(), 1e-5)


def render(random: Generator, parts: Sequence[Part], seconds: float, font: str) -> list[Clip]:
    played = [_midi_events(random, program, notes, seconds) for program, notes in parts]
    channels = [DRUM_CHANNEL * (program == DRUMS) for program, _ in parts]
    pieces = list(zip(channels, (events for events, _ in played), strict=True))
    return [
        Clip(samples, notes, pitch_track)
        for samples, (_, notes), (_, pitch_track) in zip(
            synthesise(pieces, seconds, font), parts, played, strict=True
        )
    ]


def synthesise(
    pieces: Sequence[tuple[int, list[Event]]], seconds: float, font: str, rate: int = RATE_HZ
) -> list[np.ndarray]:
    """The samples of each piece, which is a channel and its events. One may name its own.

    They are at RATE_HZ, but a lower `rate` of synthesis saves time.
    """
    stop = (seconds + PAUSE_S / 2, "control_change", {"control": ALL_SOUND_OFF})
    events = [
        (index * (seconds + PAUSE_S) + time, kind, {"channel": channel} | fields)
        for index, (channel, messages) in enumerate(pieces)
        for time, kind, fields in (*messages, stop)
    ]
    track, now = mido.MidiTrack(), 0
    for time, kind, fields in sorted(events, key=lambda event: event[0]):
        track.append(
            mido.Message(kind, skip_checks=True, time=round(time * TICKS_PER_S) - now, **fields)
        )
        now = round(time * TICKS_PER_S)
    with tempfile.TemporaryDirectory() as folder:
        midi, wave = Path(folder, "in.mid"), Path(folder, "out.wav")
        mido.MidiFile(ticks_per_beat=TICKS_PER_S // 2, tracks=[track]).save(midi)
        options = f"-niq -R 0 -C 0 -r {rate} -O float -o synth.dynamic-sample-loading=1".split()
        subprocess.run(
            ["fluidsynth", *options, "-F", wave, unpacked(font), midi],
            check=True,
            capture_output=True,
        )
        samples = soundfile.read(wave, dtype="float32")[0].mean(axis=1)
    samples = samples if rate == RATE_HZ else soxr.resample(samples, rate, RATE_HZ)
    starts = np.rint(np.arange(len(pieces)) * (seconds + PAUSE_S) * RATE_HZ).astype(int)
    return [samples[start:][: round(seconds * RATE_HZ)] for start in starts]


def _midi_events(
    random: Generator, program: int, notes: np.ndarray, seconds: float
) -> tuple[list[Event], np.ndarray | None]:
    """The events, and the pitch track, unless notes overlap."""
    kit = int(random.choice([0, 0, 8, 16, 24, 25, 32, 40]))
    events = [(0.0, "program_change", {"program": kit if program == DRUMS else program})]
    is_single = program != DRUMS and not (notes[1:, 0] < notes[:-1, 1] - BEND_STEP_S).any()
    loudness = random.uniform(60, 110)
    # A bend would move a whole chord, so only a single voice gets vibrato and slides.
    depth = random.choice([0, random.uniform(0.05, 0.6)], p=[0.55, 0.45]) * is_single
    vibrato_hz, sliding = (
        random.uniform(4.5, 7),
        random.choice([0, 0.4], p=[0.75, 0.25]) * is_single,
    )
    grid = np.arange(0, seconds, BEND_STEP_S)
    pitch = np.zeros(len(grid))
    for onset, offset, key in notes:
        times = np.arange(0, offset - onset, BEND_STEP_S)
        bend = depth * np.sin(2 * np.pi * vibrato_hz * times) * (times / 0.3).clip(0, 1)
        if random.random() < sliding:
            bend += random.uniform(-1.5, 0.7) * np.exp(-times / min(0.04, (offset - onset) / 6))
        for time, value in zip(times if bend.any() else [0], bend / BEND_RANGE, strict=False):
            events.append((onset + time, "pitchwheel", {"pitch": int(8191 * value.clip(-1, 1))}))
        velocity = int(np.clip(random.normal(loudness, 10), 35, 127))
        events.append((onset, "note_on", {"note": int(key), "velocity": velocity}))
        events.append((offset, "note_off", {"note": int(key)}))
        pitch[grid >= onset] = key + np.interp(grid[grid >= onset] - onset, times, bend)
    # Swells and dips within notes, which must not be taken for onsets.
    knots = np.cumsum([0, *random.uniform(0.15, 0.9, int(seconds / 0.15))])
    swell = random.choice([0, 55], p=[0.65, 0.35]) * is_single
    expression = np.interp(grid, knots, 127 - swell * random.random(len(knots)))
    for time, value in zip(grid[::2] if swell else [0], expression[::2], strict=False):
        events.append((time, "control_change", {"control": EXPRESSION, "value": int(value)}))
    return events, track_of(notes, grid, pitch) if is_single else None
